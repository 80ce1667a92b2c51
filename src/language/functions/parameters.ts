/** Shorthands for declaring functions and reading their arguments. */
import type { Num } from '../values/number';
import { refine } from '../values/refinements';
import { DYNAMIC, NUMBER, STRING, describeTypeWithArticle, type Type } from '../values/types';
import {
  NOT_NULL,
  listValue,
  stringValue,
  type NumberValue,
  type SequenceValue,
  type StringValue,
  type Value,
} from '../values/value';
import { FunctionError, type LanguageFunction, type Parameter } from './function';

type Allowances = Omit<Parameter, 'name' | 'type'>;

export const MARKED: Allowances = { allowMarked: true };
/** Any value at all, though without its marks. */
export const NULL_OR_UNKNOWN: Allowances = { allowNull: true, allowUnknown: true, allowDynamic: true };
export const ANYTHING: Allowances = { ...NULL_OR_UNKNOWN, ...MARKED };

export function parameter(name: string, type: Type, allowances?: Allowances): Parameter {
  return { name, type, ...allowances };
}

export function stringParameter(name: string, allowances?: Allowances): Parameter {
  return parameter(name, STRING, allowances);
}

export function numberParameter(name: string, allowances?: Allowances): Parameter {
  return parameter(name, NUMBER, allowances);
}

export function anyParameter(name: string, allowances?: Allowances): Parameter {
  return parameter(name, DYNAMIC, allowances);
}

/** A function whose arguments are all known strings. */
export function ofStrings(
  names: readonly string[],
  returns: Type,
  run: (...texts: string[]) => Value,
): LanguageFunction {
  return {
    parameters: names.map((name) => stringParameter(name)),
    returns,
    mayReturnNull: returns.kind === 'dynamic',
    run: (args: readonly StringValue[]) => run(...args.map((arg) => arg.value)),
  };
}

/** A function from known strings to a string. */
export function textFunction(names: readonly string[], run: (...texts: string[]) => string): LanguageFunction {
  return ofStrings(names, STRING, (...texts) => stringValue(run(...texts)));
}

/** For a function that never returns null, though Terraform does not know that of its unknown results. */
export function unrefined(fn: LanguageFunction): LanguageFunction {
  return { ...fn, mayReturnNull: true, foresee: (_, whole) => refine(whole, NOT_NULL) };
}

export function stringList(texts: readonly string[]): SequenceValue {
  return listValue(STRING, texts.map(stringValue));
}

/** The texts of a wholly known list of strings. */
export function textsOf(list: Value, argument: number): string[] {
  return (list as SequenceValue).items.map((item, index) => {
    if (item.kind !== 'string') throw new FunctionError(`element ${index} is null, and must be a string`, argument);
    return item.value;
  });
}

export function wholeNumber(number: Num, argument: number): bigint {
  if (!number.isInteger) throw new FunctionError('a whole number is required', argument);
  return number.toBigInt();
}

/** A known number argument that must fit 64 bits. It is exact as far as any length or position can go. */
export function integerAt(args: readonly Value[], argument: number): number {
  const { value } = args[argument] as NumberValue;
  const small = value.toInt();
  if (small !== undefined) return small;
  const integer = wholeNumber(value, argument);
  if (BigInt.asIntN(64, integer) !== integer) throw new FunctionError('the number does not fit in 64 bits', argument);
  return Number(integer);
}

/** `wanted` reads like `a list or a tuple`. */
export function wrongType(wanted: string, value: Value, argument: number): FunctionError {
  return new FunctionError(`${wanted} is required, but this is ${describeTypeWithArticle(value.type)}`, argument);
}
