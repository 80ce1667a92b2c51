/** Reading and merging the values of blocks, any part of which may be a term. */
import { getAttribute, isDiagnostic } from '../../../language/expressions/access';
import { Mismatch, convert } from '../../../language/values/convert';
import { symbolic } from '../../../language/values/term';
import { BOOL, DYNAMIC, STRING } from '../../../language/values/types';
import {
  NOT_NULL,
  deepMarks,
  isMapping,
  isSequence,
  objectValue,
  tupleValue,
  withMarks,
  type Value,
} from '../../../language/values/value';

/** `undefined` for one that is not set, or is null. */
export function memberOf(object: Value | undefined, name: string): Value | undefined {
  const member = object && getAttribute(object, name);
  return member && !isDiagnostic(member) && member.kind !== 'null' ? member : undefined;
}

export function knownText(value: Value | undefined): string | undefined {
  const text = value && convert(value, STRING);
  return text && !(text instanceof Mismatch) && text.kind === 'string' ? text.value : undefined;
}

export function knownBool(value: Value | undefined): boolean | undefined {
  const flag = value && convert(value, BOOL);
  return flag && !(flag instanceof Mismatch) && flag.kind === 'bool' ? flag.value : undefined;
}

export function itemsOf(value: Value | undefined): readonly Value[] {
  return value && isSequence(value) ? value.items.map((item) => withMarks(item, value.marks)) : [];
}

/** The items that are known. */
export function knownTexts(value: Value | undefined): string[] {
  return itemsOf(value).flatMap((item) => knownText(item) ?? []);
}

export function entriesOf(value: Value | undefined): [string, Value][] {
  if (!value || !isMapping(value)) return [];
  return Array.from(value.entries, ([name, entry]) => [name, withMarks(entry, value.marks)]);
}

/** `later` wins. Objects are merged for `levels` levels, and when that is `Infinity` lists are joined too. */
export function mergeValues(earlier: Value | undefined, later: Value, levels: number): Value {
  if (!earlier || earlier.kind === 'null' || levels === 0) return later;
  if (isMapping(earlier) && isMapping(later)) {
    const entries = new Map(entriesOf(earlier));
    for (const [name, entry] of entriesOf(later)) entries.set(name, mergeValues(entries.get(name), entry, levels - 1));
    return objectValue(entries);
  }
  const isDeep = levels === Infinity;
  if (isDeep && isSequence(earlier) && isSequence(later)) return tupleValue([...itemsOf(earlier), ...itemsOf(later)]);
  const operands = [earlier, later];
  if (!operands.some(({ kind }) => kind === 'unknown') || !operands.every(mayBeCollection)) return later;
  const merged = symbolic({ kind: 'call', name: isDeep ? 'deep_merge' : 'merge', operands }, DYNAMIC, NOT_NULL);
  return withMarks(merged, deepMarks(earlier) | deepMarks(later));
}

function mayBeCollection(value: Value): boolean {
  return value.kind !== 'null' && !['string', 'number', 'bool'].includes(value.type.kind);
}

/** The parts of a term of the form `condition ? a : b`. */
export function choiceIn(
  value: Value,
): { condition: Value; branches: [whenTrue: Value, whenFalse: Value] } | undefined {
  const term = value.kind === 'unknown' ? value.term : undefined;
  if (term?.kind !== 'operator' || term.name !== '?:') return undefined;
  const [condition, whenTrue, whenFalse] = term.operands as [Value, Value, Value];
  return { condition, branches: [whenTrue, whenFalse] };
}
