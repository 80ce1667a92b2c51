import { lengthBounds } from './refinements';
import { fingerprint } from './term';
import { isCollectionType, typeEquals, typesCompatible } from './types';
import {
  isMapping,
  isSequence,
  isWhollyKnown,
  type MappingValue,
  type SequenceValue,
  type UnknownValue,
  type Value,
} from './value';

/** The language's `==`, marks aside: `undefined` where the answer hangs on an unknown. Equal terms are equal. */
export function equal(a: Value, b: Value): boolean | undefined {
  if (a.kind === 'unknown')
    return b.kind === 'unknown' ? (sameTerm(a, b) ? true : undefined) : excludes(a, b) ? false : undefined;
  if (b.kind === 'unknown') return excludes(b, a) ? false : undefined;
  if (a.kind !== b.kind) return false;
  if (!isSequence(a) && !isMapping(a)) return identical(a, b);
  if (isWhollyKnown(a) && isWhollyKnown(b)) return typeEquals(a.type, b.type) && identical(a, b);
  if (!typesCompatible(a.type, b.type)) return false;
  if (a.kind === 'set') return identical(a, b) || undefined;
  const pairs = memberPairs(a, b as typeof a);
  if (!pairs) return false;
  for (const [x, y] of pairs) {
    const answer = equal(x, y);
    if (answer !== true) return answer;
  }
  return true;
}

function memberPairs<V extends SequenceValue | MappingValue>(a: V, b: V): (readonly [Value, Value])[] | undefined {
  if (isSequence(a)) {
    const { items } = b as SequenceValue;
    return a.items.length === items.length ? a.items.map((item, index) => [item, items[index]!]) : undefined;
  }
  const { entries } = b as MappingValue;
  if (a.entries.size !== entries.size || [...a.entries.keys()].some((key) => !entries.has(key))) return undefined;
  return Array.from(a.entries, ([key, entry]) => [entry, entries.get(key)!]);
}

/** Whether what is certain about `unknown` rules out that it turns out as `known`. */
function excludes({ type, refinement }: UnknownValue, known: Value): boolean {
  if (known.kind === 'null') return refinement.notNull === true;
  if (!typesCompatible(type, known.type)) return true;
  if (known.kind === 'string')
    return !known.value.startsWith(refinement.prefix ?? '') || refinement.excluded?.has(known.value) === true;
  if (known.kind === 'number') {
    const { min, max } = refinement;
    const below = min !== undefined && known.value.compare(min.value) < (min.inclusive ? 0 : 1);
    return below || (max !== undefined && max.value.compare(known.value) < (max.inclusive ? 0 : 1));
  }
  if (!isCollectionType(known.type)) return false;
  const { min, max } = lengthBounds(known);
  return max < (refinement.minLength ?? 0) || min > (refinement.maxLength ?? Infinity);
}

function sameTerm(a: UnknownValue, b: UnknownValue): boolean {
  return a.term !== undefined && fingerprint(a) === fingerprint(b);
}

/**
 * Whether two values are certain to be the same, marks aside: what a planner means by "no change".
 * An unknown is identical to nothing, unless both are the same term.
 */
export function identical(a: Value, b: Value): boolean {
  if (a.kind !== b.kind) return false;
  if (a === b && isWhollyKnown(a)) return true;
  if (isSequence(a)) {
    const { items } = b as SequenceValue;
    if (a.items.length !== items.length) return false;
    return items.length === 0
      ? typesCompatible(a.type, b.type)
      : a.items.every((item, index) => identical(item, items[index]!));
  }
  if (isMapping(a)) {
    const { entries } = b as MappingValue;
    if (a.entries.size !== entries.size) return false;
    for (const [key, entry] of a.entries) {
      const other = entries.get(key);
      if (!other || !identical(entry, other)) return false;
    }
    return entries.size > 0 || typesCompatible(a.type, b.type);
  }
  if (a.kind === 'unknown') return sameTerm(a, b as UnknownValue);
  return a.kind === 'number' ? a.value.equals((b as typeof a).value) : a.value === (b as typeof a).value;
}
