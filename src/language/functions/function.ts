/** What a function declares. `callFunction` does the rest: conversion, nulls, unknowns, marks and terms. */
import type { Diagnostic } from '../diagnostics';
import type { Call } from '../syntax/ast';
import type { Type } from '../values/types';
import type { UnknownValue, Value } from '../values/value';

/** Each `allow` flag hands the function a kind of argument that `callFunction` would otherwise deal with. */
export interface Parameter {
  readonly name: string;
  readonly type: Type;
  /** Otherwise a null is an error. */
  readonly allowNull?: boolean;
  /** Otherwise an unknown gives an unknown result. An unknown inside a known collection is always passed on. */
  readonly allowUnknown?: boolean;
  /** Otherwise an unknown or null that has no type gives an unknown that has none. */
  readonly allowDynamic?: boolean;
  /** Otherwise the argument's marks, however deep, move to the result as a whole. */
  readonly allowMarked?: boolean;
}

export interface CallContext {
  /** The arguments as they were given, before conversion and with their marks. */
  readonly given: readonly Value[];
  /** Absent when the call is not written in a source file. */
  readonly call: Call | undefined;
}

export interface LanguageFunction {
  readonly parameters: readonly Parameter[];
  readonly variadic?: Parameter;
  /** The type of an unknown result. As a function it sees unknown arguments, and may throw `FunctionError`. */
  readonly returns: Type | ((args: readonly Value[]) => Type);
  /** Otherwise an unknown result is certain not to be null. */
  readonly mayReturnNull?: boolean;
  /** Throws `FunctionError` for a user's mistake, and `Suspension` to wait. */
  run(args: readonly Value[], context: CallContext): Value;
  /**
   * For a preview, where some argument is symbolic and the result would be one unknown: the result with whatever
   * structure is certain, or `undefined`. `whole` is the term of the call itself.
   */
  foresee?(args: readonly Value[], whole: UnknownValue): Value | undefined;
}

export type FunctionGroup = Readonly<Record<string, LanguageFunction>>;

export interface Functions {
  get(name: string): LanguageFunction | undefined;
  names(): Iterable<string>;
}

/** A call that cannot succeed. The message is a lower-case phrase with no full stop. */
export class FunctionError extends Error {
  constructor(
    message: string,
    /** The position of the argument at fault. */
    readonly argument?: number,
    /** Faults that have a place of their own, such as a template's line. */
    readonly diagnostics?: readonly Diagnostic[],
  ) {
    super(message);
  }
}

/** A fault whose message quotes what it was given. `discreet` replaces it when any argument is sensitive. */
export class QuotingError extends FunctionError {
  constructor(
    readonly discreet: string,
    quotation: string,
    argument?: number,
  ) {
    super(`${discreet}: ${quotation}`, argument);
  }
}

const LONGEST_QUOTATION = 120;

/** For the quotation of a `QuotingError`. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION)}…` : text);
}
