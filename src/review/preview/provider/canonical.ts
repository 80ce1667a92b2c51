/** Arguments as a provider sees them: converted to their types, with sets in one order and defaults left out. */
import { compareText } from '../../../language/text';
import { Mismatch, convert } from '../../../language/values/convert';
import { valueFromJson } from '../../../language/values/json';
import { JsonSyntaxError, parseJson } from '../../../language/values/json-text';
import { unmarkDeep } from '../../../language/values/marks';
import { fingerprint } from '../../../language/values/term';
import { DYNAMIC, isCollectionType, isPrimitiveType, type Type } from '../../../language/values/types';
import {
  isMapping,
  isSequence,
  objectValue,
  stringValue,
  tupleValue,
  type Value,
} from '../../../language/values/value';
import type { BlockFacts, TypeFacts } from '../../../runtime/providers/facts/model';
import { convertedToSet, operandsOf } from '../terms/forms';
import { memberFacts, type MemberFacts } from './members';

/**
 * Equal for two spellings of one configuration, and only for comparing: it has no marks. Every collection in it is a
 * tuple or an object, and nested objects are a tuple even where there can be only one. What the facts do not name, or
 * what does not fit them, stays as it is written, so that it is still compared.
 */
export function canonicalArguments(object: Value, { block, legacySdk }: TypeFacts): Value {
  return canonicalBlock(unmarkDeep(object), block, legacySdk);
}

function canonicalBlock(object: Value, block: BlockFacts, legacySdk: boolean): Value {
  if (!isMapping(object)) return object;
  const members = memberFacts(block);
  const entries = new Map<string, Value>();
  for (const [name, given] of object.entries) {
    const member = members.get(name);
    const value = member && given.kind !== 'null' ? canonicalMember(given, member, legacySdk) : given;
    if (value.kind !== 'null' && !(member && isAsIfUnset(value, member, legacySdk))) entries.set(name, value);
  }
  return objectValue(entries);
}

function canonicalMember(value: Value, { objects, type, normalized }: MemberFacts, legacySdk: boolean): Value {
  if (!objects) return normalize(converted(value, type ?? DYNAMIC), normalized);
  const each = (object: Value): Value => canonicalBlock(object, objects.block, legacySdk);
  if (isSequence(value)) return sequence(value.items.map(each), objects.nesting === 'set');
  if (!isMapping(value)) return value;
  if (objects.nesting !== 'map') return tupleValue([each(value)]);
  return objectValue(Array.from(value.entries, ([key, object]) => [key, each(object)]));
}

function converted(value: Value, type: Type): Value {
  if (value.kind === 'unknown') return (type.kind === 'set' ? convertedToSet(value) : undefined) ?? value;
  if (isPrimitiveType(type)) {
    const result = convert(value, type);
    return result instanceof Mismatch ? value : result;
  }
  const typeOf = (key: string): Type =>
    isCollectionType(type) ? type.element : (type.kind === 'object' && type.attributes.get(key)) || DYNAMIC;
  if (isSequence(value)) {
    const items = value.items.map((item) => converted(item, typeOf('')));
    return sequence(items, type.kind === 'set');
  }
  if (!isMapping(value)) return value;
  const entries = [...value.entries].filter(([, entry]) => type.kind !== 'object' || entry.kind !== 'null');
  return objectValue(entries.map(([key, entry]) => [key, converted(entry, typeOf(key))]));
}

function sequence(items: readonly Value[], isSet: boolean): Value {
  if (!isSet) return tupleValue(items);
  const distinct = new Map(items.map((item) => [fingerprint(item), item]));
  return tupleValue([...distinct].sort(([a], [b]) => compareText(a, b)).map(([, item]) => item));
}

function normalize(value: Value, normalized: MemberFacts['normalized']): Value {
  if (normalized === 'case' && value.kind === 'string') return stringValue(value.value.toLowerCase());
  if (normalized === 'case-and-spaces' && value.kind === 'string')
    return stringValue(value.value.toLowerCase().replaceAll(' ', ''));
  // Whatever else a provider disregards in a JSON document, it disregards its layout.
  const document = normalized === 'json' || normalized === 'other' ? decodedJson(value) : undefined;
  return document && (isMapping(document) || isSequence(document)) ? converted(document, DYNAMIC) : value;
}

/** What a JSON text holds, also if it is a `jsonencode` term. `undefined` if that cannot be told. */
export function decodedJson(text: Value): Value | undefined {
  if (text.kind !== 'string') return operandsOf(text, 'jsonencode')?.[0];
  try {
    return valueFromJson(parseJson(text.value));
  } catch (cause) {
    if (cause instanceof JsonSyntaxError) return undefined;
    throw cause;
  }
}

function isAsIfUnset(value: Value, member: MemberFacts, legacySdk: boolean): boolean {
  if (member.default !== undefined) return fingerprint(value) === fingerprint(defaultOf(member)!);
  if (member.defaultLetters !== undefined && value.kind === 'string')
    return value.value.toLowerCase().replace(/[^a-z0-9]/g, '') === member.defaultLetters;
  if (member.keptWhenOmitted || member.unresolvedDefault) return false;
  return isEmpty(value) && (legacySdk || member.type === undefined);
}

export function defaultOf(member: MemberFacts): Value | undefined {
  return member.default === undefined ? undefined : canonicalMember(valueFromJson(member.default), member, false);
}

function isEmpty(value: Value): boolean {
  if (isSequence(value)) return value.items.length === 0;
  if (isMapping(value)) return value.entries.size === 0;
  return value.kind === 'number' ? value.value.sign === 0 : value.kind !== 'unknown' && !value.value;
}
