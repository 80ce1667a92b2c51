import type { Call } from '../syntax/ast';
import { Mismatch, convert } from '../values/convert';
import { unmarkDeep } from '../values/marks';
import { explainUnknowns, refine } from '../values/refinements';
import { symbolic, type TermForm } from '../values/term';
import { DYNAMIC, type Type } from '../values/types';
import {
  NOT_NULL,
  UNKNOWN,
  deepMarks,
  isSymbolic,
  stringValue,
  unknownValue,
  withMarks,
  type Marks,
  type UnknownValue,
  type Value,
} from '../values/value';
import { FileOutOfReach } from './environment';
import { FunctionError, QuotingError, type CallContext, type LanguageFunction, type Parameter } from './function';

interface Arguments {
  readonly values: readonly Value[];
  /** The marks that were taken off the values. */
  readonly marks: Marks;
  /** Why the function cannot be run, if so. */
  readonly obstacle: 'untyped' | 'unknown' | undefined;
}

/** The caller has checked the number of arguments. Throws `FunctionError`, `LimitExceeded` or `Suspension`. */
export function callFunction(name: string, fn: LanguageFunction, args: readonly Value[], call?: Call): Value {
  try {
    const prepared = prepare(fn, args);
    const context = { given: args, call };
    const result = args.some(isSymbolic)
      ? callOnTerms(name, fn, prepared, context)
      : callOnValues(fn, prepared, context);
    return withMarks(result, prepared.marks);
  } catch (fault) {
    if (fault instanceof FileOutOfReach) return unreadResult(name, args, fault);
    if (!(fault instanceof QuotingError) || !args.some(deepMarks)) throw fault;
    throw new FunctionError(fault.discreet, fault.argument);
  }
}

function unreadResult(name: string, operands: readonly Value[], { version, onUse }: FileOutOfReach): Value {
  onUse?.(operands.some(deepMarks));
  const call = symbolic({ kind: 'call', name: withoutCoreNamespace(name), operands });
  const result = symbolic({ kind: 'qualified', of: call, operands: [stringValue(version)] });
  return withMarks(
    result,
    operands.reduce((marks, operand) => marks | deepMarks(operand), 0),
  );
}

export function withoutCoreNamespace(name: string): string {
  return name.startsWith('core::') ? name.slice('core::'.length) : name;
}

function prepare(fn: LanguageFunction, args: readonly Value[]): Arguments {
  let marks = 0;
  let obstacle: Arguments['obstacle'];
  const values = args.map((given, index) => {
    const parameter = fn.parameters[index] ?? fn.variadic!;
    const value = accept(given, parameter, index);
    const absent = value.kind === 'unknown' || value.kind === 'null';
    if (absent && !parameter.allowDynamic && value.type.kind === 'dynamic') obstacle = 'untyped';
    else if (value.kind === 'unknown' && !parameter.allowUnknown) obstacle ??= 'unknown';
    if (parameter.allowMarked) return value;
    marks |= deepMarks(value);
    return unmarkDeep(value);
  });
  return { values, marks, obstacle };
}

function accept(given: Value, parameter: Parameter, index: number): Value {
  const value = convert(given, parameter.type);
  if (value instanceof Mismatch) throw new FunctionError(value.message, index);
  if (value.kind === 'null' && !parameter.allowNull) throw new FunctionError('argument must not be null', index);
  return value;
}

function callOnValues(fn: LanguageFunction, { values, obstacle }: Arguments, context: CallContext): Value {
  if (obstacle === 'untyped') return UNKNOWN;
  const result = obstacle ? unknownValue(resultType(fn, values)) : fn.run(values, context);
  return fn.mayReturnNull ? result : refine(result, NOT_NULL);
}

function callOnTerms(name: string, fn: LanguageFunction, { values, obstacle }: Arguments, context: CallContext): Value {
  const form: TermForm = { kind: 'call', name: withoutCoreNamespace(name), operands: context.given };
  const result = obstacle ? unknownInPlaceOfRun(fn, values) : fn.run(values, context);
  if (result.kind !== 'unknown' || result.term) return explainUnknowns(result, form);
  const whole = symbolic(
    form,
    result.type,
    fn.mayReturnNull ? result.refinement : { ...result.refinement, ...NOT_NULL },
  );
  const foreseen = fn.foresee?.(values, whole) ?? refine(whole, whole.refinement);
  return withMarks(explainUnknowns(foreseen, form), result.marks);
}

/** Has the marks that the real result would have, since a term must be masked as its value would be. */
function unknownInPlaceOfRun(fn: LanguageFunction, values: readonly Value[]): UnknownValue {
  const marks = values.reduce((all, value) => all | value.marks, 0);
  try {
    return withMarks(unknownValue(resultType(fn, values)), marks);
  } catch (fault) {
    // A term's type is only partly known, and the real one may well fit.
    if (!(fault instanceof FunctionError)) throw fault;
    return withMarks(unknownValue(DYNAMIC), marks);
  }
}

function resultType({ returns }: LanguageFunction, values: readonly Value[]): Type {
  return typeof returns === 'function' ? returns(values) : returns;
}
