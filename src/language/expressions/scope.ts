import type { Diagnostic } from '../diagnostics';
import type { Functions } from '../functions/function';
import type { TimeBudget } from '../limits';
import type { Reference } from '../syntax/ast';
import type { Value } from '../values/value';

/** The value that a reference begins with, and how many of its steps name it: one for `var.x`, two for `data.a.b`. */
export interface Binding {
  readonly value: Value;
  readonly stepsUsed: number;
}

/** What an expression can see. */
export interface Scope {
  /** Called for each reference that no enclosing `for` binds, possibly more than once. */
  resolve(reference: Reference): Binding | Diagnostic;
  /** Absent where calls are not allowed, as in a variable file. */
  readonly functions?: Functions;
  readonly budget?: TimeBudget;
}

/**
 * Thrown by a function that must first wait, for a provider's answer or a library to load. Expressions are
 * synchronous, so `evaluateAsync` waits for `ready` and starts again; the function must have its answer by then.
 */
export class Suspension extends Error {
  /** `isOneOfMany` says that other calls would each wait for an answer of their own, and are best started now. */
  constructor(
    readonly ready: Promise<unknown>,
    readonly isOneOfMany = false,
  ) {
    super('An expression that has to wait was evaluated synchronously');
  }
}

/** Lets a loop go on past the rounds that wait for a provider, so that it starts again once, and not once for each. */
export class SuspendedRounds {
  private readonly awaited: Promise<unknown>[] = [];

  /** Takes what a round threw, and throws it on unless the loop can go on. */
  add(thrown: unknown): void {
    if (!(thrown instanceof Suspension && thrown.isOneOfMany)) throw thrown;
    thrown.ready.catch(() => undefined); // A later round may end the loop before `finish`.
    this.awaited.push(thrown.ready);
  }

  /** Call it before using the rounds' results. */
  finish(): void {
    if (this.awaited.length > 0) throw new Suspension(Promise.all(this.awaited), true);
  }
}
