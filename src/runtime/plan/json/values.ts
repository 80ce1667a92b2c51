/** A value as the JSON plan gives it: its known parts, and two mirrors that flag the unknown and the sensitive. */
import { jsonObject, valueToJson } from '../../../language/values/json';
import { SENSITIVE, deepMarks, isMapping, isSequence, isWhollyKnown, type Value } from '../../../language/values/value';
import type { Json, JsonFlags } from '../json-plan';

/** An unknown attribute is left out; an unknown item is null, to keep the others in place. */
export function knownParts(value: Value): Json {
  if (isWhollyKnown(value)) return valueToJson(value);
  if (isSequence(value)) return value.items.map(knownParts);
  if (!isMapping(value)) return null;
  return jsonObject(value.entries, (entry) => (entry.kind === 'unknown' ? undefined : knownParts(entry)));
}

function mirror(value: Value, flagOf: (value: Value) => JsonFlags | undefined): JsonFlags {
  const flag = flagOf(value);
  if (flag !== undefined) return flag;
  if (isSequence(value)) return value.items.map((item) => mirror(item, flagOf));
  if (!isMapping(value)) return false;
  return jsonObject(value.entries, (entry) => mirror(entry, flagOf) || undefined);
}

/** With `brief`, a part that is wholly known is `false`, and not mirrored. */
export function unknownFlags(value: Value, brief = false): JsonFlags {
  return mirror(value, (part) => (part.kind === 'unknown' ? true : brief && isWhollyKnown(part) ? false : undefined));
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
