/** What the collection functions share: checking the kind of an argument, and reading parts of a term. */
import { getElement, isDiagnostic } from '../../expressions/access';
import { Mismatch, convert } from '../../values/convert';
import { elementOf } from '../../values/paths';
import { fingerprint } from '../../values/term';
import { DYNAMIC, isCollectionType, type Type } from '../../values/types';
import {
  isMapping,
  isSequence,
  isWhollyKnown,
  listValue,
  numberValue,
  tupleValue,
  withMarks,
  type SequenceValue,
  type UnknownValue,
  type Value,
} from '../../values/value';
import { FunctionError } from '../function';
import { wrongType } from '../parameters';

/** The kind of a value's type, without working out the whole type of a large structure. */
export function kindOf(value: Value): Type['kind'] {
  return isSequence(value) || isMapping(value) ? value.kind : value.type.kind;
}

export function isSequenceKind(value: Value): boolean {
  return kindOf(value) === 'set' || isOrderedKind(value);
}

export function isOrderedKind(value: Value): boolean {
  return kindOf(value) === 'list' || kindOf(value) === 'tuple';
}

export function isMappingKind(value: Value): boolean {
  return kindOf(value) === 'map' || kindOf(value) === 'object';
}

export function requireSequence(value: Value, argument: number): void {
  if (!isSequenceKind(value)) throw wrongType('a list, set or tuple', value, argument);
}

export function requireOrdered(value: Value, argument: number): void {
  if (isOrderedKind(value)) return;
  if (kindOf(value) !== 'set') throw wrongType('a list or tuple', value, argument);
  throw new FunctionError('a set has no order: convert it with tolist or sort first', argument);
}

export function requireMapping(value: Value, argument: number): void {
  if (!isMappingKind(value)) throw wrongType('a map or object', value, argument);
}

/** Items of a set that are unknown may turn out equal. */
export function hasOpenLength(sequence: SequenceValue): boolean {
  return sequence.kind === 'set' && sequence.items.length > 1 && !isWhollyKnown(sequence);
}

/** Equal for items of one type that are equal. */
export function identityOf(item: Value): string {
  return item.kind === 'number' && item.value.sign === 0 ? '0' : fingerprint(item);
}

export function elementTypeOf({ type }: Value): Type {
  return isCollectionType(type) ? type.element : DYNAMIC;
}

/** A tuple if `source` is one, otherwise a list, with the marks of `source`. */
export function sequenceLike(source: SequenceValue, items: readonly Value[]): Value {
  return withMarks(source.kind === 'tuple' ? tupleValue(items) : listValue(elementOf(source), items), source.marks);
}

export function convertArgument(value: Value, type: Type, argument: number): Value {
  const converted = convert(value, type);
  if (converted instanceof Mismatch) throw new FunctionError(converted.message, argument);
  return converted;
}

/** `list[index]`, for a list that is a term. */
export function itemOfTerm(list: UnknownValue, index: number): Value {
  const item = getElement(list, numberValue(index));
  if (isDiagnostic(item)) throw new FunctionError('a list or tuple with enough elements is required');
  return item;
}
