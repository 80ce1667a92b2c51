/** A value as the JSON plan gives it: its known parts, and two mirrors that flag the unknown and the sensitive. */
import { valueToJson } from '../../../language/values/json';
import { SENSITIVE, deepMarks, isMapping, isSequence, isWhollyKnown, type Value } from '../../../language/values/value';
import type { Json, JsonFlags } from '../json-plan';

/** An unknown attribute is left out; an unknown item is null, to keep the others in place. */
export function knownParts(value: Value): Json {
  if (isWhollyKnown(value) || value.kind === 'unknown') return valueToJson(value);
  if (isSequence(value)) return value.items.map(knownParts);
  const known = [...(isMapping(value) ? value.entries : [])].filter(([, entry]) => entry.kind !== 'unknown');
  return Object.fromEntries(known.map(([key, entry]) => [key, knownParts(entry)]));
}

function mirror(value: Value, flagOf: (value: Value) => JsonFlags | undefined): JsonFlags {
  const flag = flagOf(value);
  if (flag !== undefined) return flag;
  if (isSequence(value)) return value.items.map((item) => mirror(item, flagOf));
  if (!isMapping(value)) return false;
  const entries = Array.from(value.entries, ([key, entry]) => [key, mirror(entry, flagOf)] as const);
  return Object.fromEntries(entries.filter(([, inner]) => inner !== false));
}

export function unknownFlags(value: Value): JsonFlags {
  return mirror(value, ({ kind }) => (kind === 'unknown' ? true : undefined));
}

export function sensitiveFlags(value: Value): JsonFlags {
  return mirror(value, (part) => {
    if (part.kind !== 'unknown') return part.marks & SENSITIVE ? true : undefined;
    if (deepMarks(part) & SENSITIVE) return true;
    const { kind } = part.type;
    return kind === 'map' || kind === 'object'
      ? {}
      : kind === 'list' || kind === 'set' || kind === 'tuple'
        ? []
        : false;
  });
}
