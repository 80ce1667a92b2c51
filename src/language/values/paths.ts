import { isIdentifier } from '../syntax/characters';
import type { CollectionType } from './types';
import {
  isMapping,
  isSequence,
  listValue,
  mapValue,
  objectValue,
  orderedSet,
  replaceMarks,
  tupleValue,
  unknownValue,
  type Value,
} from './value';

/** A place inside a value: a string for an attribute or map key, a number for a position. */
export type PathStep = string | number;
export type Path = readonly PathStep[];

/** `.tags["a b"][0]`. */
export function formatPath(path: Path): string {
  return path
    .map((step) => (typeof step === 'string' && isIdentifier(step) ? `.${step}` : `[${JSON.stringify(step)}]`))
    .join('');
}

/** The values directly inside, with the step to each. */
export function membersOf(value: Value): Iterable<readonly [PathStep, Value]> {
  if (isSequence(value)) return value.items.entries();
  return (isMapping(value) ? value.entries : value.kind === 'unknown' ? value.members : undefined) ?? [];
}

/** `undefined` if nothing is there, or it lies inside an unknown or a null. The result lacks its parents' marks. */
export function valueAt(value: Value, path: Path): Value | undefined {
  let found: Value | undefined = value;
  for (const step of path) {
    if (isSequence(found)) found = found.items[Number(step)];
    else found = isMapping(found) ? found.entries.get(String(step)) : undefined;
    if (!found) return undefined;
  }
  return found;
}

/**
 * Rebuilds a value with each direct member replaced, keeping its kind and marks.
 * `change` must keep a collection's element type; for a set it must also keep items distinct and unmarked.
 */
export function mapMembers(value: Value, change: (member: Value, step: PathStep) => Value): Value {
  if (isSequence(value)) {
    const items = value.items.map(change);
    if (value.kind === 'set') return orderedSet(value.type, items, value.marks);
    return replaceMarks(value.kind === 'tuple' ? tupleValue(items) : listValue(elementOf(value), items), value.marks);
  }
  const source = isMapping(value) ? value.entries : value.kind === 'unknown' ? value.members : undefined;
  if (!source) return value;
  const entries = new Map<string, Value>();
  for (const [key, entry] of source) entries.set(key, change(entry, key));
  if (value.kind === 'unknown')
    return replaceMarks(unknownValue(value.type, value.refinement, value.term, entries), value.marks);
  const rebuilt = value.kind === 'object' ? objectValue(entries, value.rest) : mapValue(elementOf(value), entries);
  return replaceMarks(rebuilt, value.marks);
}

/** The element type of a list, set or map. */
export function elementOf(collection: Value): CollectionType['element'] {
  return (collection.type as CollectionType).element;
}
