import { error, type Diagnostic } from '../diagnostics';
import type { SourceRange } from '../source';
import type { Expression, Reference } from '../syntax/ast';
import { Mismatch, convert } from '../values/convert';
import { describeType, type Type } from '../values/types';
import { UNKNOWN, type Marks, type Value } from '../values/value';
import type { Binding, Scope } from './scope';

/** A name that a `for` binds, with those of the loops around it. */
export interface LoopVariable {
  readonly name: string;
  readonly value: Value;
  /** Of the collections that this and the outer variables came from; the values themselves do not carry them. */
  readonly inheritedMarks: Marks;
  readonly depth: number;
  readonly outer: LoopVariable | undefined;
}

/** An error that may yet be discarded, by `try` or an unused branch. Its text is put together only if it is not. */
export interface Fault {
  /** `discreet` is set where even the unmarked values at hand came from a sensitive collection. */
  readonly describe: (discreet: boolean) => Diagnostic;
  /** The expression whose references help to explain it. */
  readonly subject: Expression | undefined;
  readonly variables: LoopVariable | undefined;
}

/** The state of evaluating one expression. Each form's own file does its work through this. */
export class Evaluation {
  readonly faults: Fault[] = [];
  variables: LoopVariable | undefined;
  /** Counts the steps so far that hung on a term, and so might fail once its value is known. */
  doubtfulSteps = 0;

  constructor(
    readonly scope: Scope,
    private readonly dispatch: (evaluation: Evaluation, expression: Expression) => Value,
  ) {}

  evaluate(expression: Expression): Value {
    return this.dispatch(this, expression);
  }

  /** Evaluates, and hands back the faults instead of keeping them. */
  attempt(expression: Expression): { value: Value; faults: Fault[] } {
    const before = this.faults.length;
    const value = this.dispatch(this, expression);
    return { value, faults: this.faults.splice(before) };
  }

  keep(faults: readonly Fault[]): void {
    for (const fault of faults) this.faults.push(fault);
  }

  /** Gives the unknown that stands in for the failed value. */
  report(describe: Fault['describe'], subject?: Expression): Value {
    this.faults.push({ describe, subject, variables: this.variables });
    return UNKNOWN;
  }

  fail(title: string, detail: string, subject: Expression, range: SourceRange = subject): Value {
    return this.report(() => error(title, detail, range), subject);
  }

  /** Converts the value of `subject`, which must not be null; `undefined` after a fault. `role` begins a sentence. */
  expect(value: Value, type: Type, subject: Expression, title: string, role: string): Value | undefined {
    const converted = value.kind === 'null' ? undefined : convert(value, type);
    if (converted && !(converted instanceof Mismatch)) return converted;
    const problem = converted ? `does not fit: ${converted.message}` : `is null, but must be a ${describeType(type)}`;
    this.fail(title, `${role} ${problem}.`, subject);
    return undefined;
  }

  bind(name: string, value: Value, marks: Marks): void {
    const outer = this.variables;
    this.variables = {
      name,
      value,
      inheritedMarks: marks | (outer?.inheritedMarks ?? 0),
      depth: (outer?.depth ?? 0) + 1,
      outer,
    };
  }

  resolve(reference: Reference): Binding | Diagnostic {
    for (let variable = this.variables; variable; variable = variable.outer) {
      if (variable.name === reference.root) return { value: variable.value, stepsUsed: 0 };
    }
    return this.scope.resolve(reference);
  }
}
