import type { Call } from '../syntax/ast';
import { Mismatch, convert } from '../values/convert';
import { unmarkDeep } from '../values/marks';
import { explainUnknowns, refine } from '../values/refinements';
import { DYNAMIC, type Type } from '../values/types';
import { NOT_NULL, UNKNOWN, deepMarks, isSymbolic, unknownValue, withMarks, type Value } from '../values/value';
import { FunctionError, QuotingError, type CallContext, type LanguageFunction, type Parameter } from './function';

/** The caller has checked the number of arguments. Throws `FunctionError`, `LimitExceeded` or `Suspension`. */
export function callFunction(name: string, fn: LanguageFunction, args: readonly Value[], call?: Call): Value {
  const symbolic = args.some(isSymbolic);
  try {
    const result = invoke(fn, { given: args, call }, symbolic);
    return symbolic
      ? explainUnknowns(result, { kind: 'call', name: withoutCoreNamespace(name), operands: args })
      : result;
  } catch (fault) {
    if (!(fault instanceof QuotingError) || !args.some(deepMarks)) throw fault;
    throw new FunctionError(fault.discreet, fault.argument);
  }
}

export function withoutCoreNamespace(name: string): string {
  return name.startsWith('core::') ? name.slice('core::'.length) : name;
}

function invoke(fn: LanguageFunction, context: CallContext, symbolic: boolean): Value {
  let marks = 0;
  let untyped = false;
  let unknown = false;
  const args = context.given.map((given, index) => {
    const parameter = fn.parameters[index] ?? fn.variadic!;
    const value = accept(given, parameter, index);
    if (value.kind === 'unknown' || value.kind === 'null') {
      untyped ||= !parameter.allowDynamic && value.type.kind === 'dynamic';
      unknown ||= !parameter.allowUnknown && value.kind === 'unknown';
    }
    if (parameter.allowMarked) return value;
    marks |= deepMarks(value);
    return unmarkDeep(value);
  });

  const skipped = untyped || unknown;
  let result = untyped ? UNKNOWN : unknown ? unknownValue(resultType(fn, args, symbolic)) : fn.run(args, context);
  if (result.kind !== 'unknown') return withMarks(result, marks);
  if (symbolic && !result.term) {
    // The real value would carry these marks, and a term must be masked as its value would be.
    marks |= skipped ? args.reduce((all, arg) => all | arg.marks, 0) : result.marks;
    const foreseen = fn.foresee?.(args);
    if (foreseen) return withMarks(foreseen, marks);
    if (!fn.mayReturnNull) result = withMarks(unknownValue(result.type, { ...result.refinement, ...NOT_NULL }), marks);
  }
  return withMarks(fn.mayReturnNull ? result : refine(result, NOT_NULL), marks);
}

function accept(given: Value, parameter: Parameter, index: number): Value {
  const value = convert(given, parameter.type);
  if (value instanceof Mismatch) throw new FunctionError(value.message, index);
  if (value.kind === 'null' && !parameter.allowNull) throw new FunctionError('it must not be null', index);
  return value;
}

function resultType({ returns }: LanguageFunction, args: readonly Value[], symbolic: boolean): Type {
  if (typeof returns !== 'function') return returns;
  try {
    return returns(args);
  } catch (fault) {
    // A term's type is only partly known, and the real one may well fit.
    if (symbolic && fault instanceof FunctionError) return DYNAMIC;
    throw fault;
  }
}
