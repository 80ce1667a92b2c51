/** Values and types as JSON data, in the notation of Terraform's state and plans. */
import { watchMemory } from '../memory';
import { normalizeText } from '../text';
import { Mismatch, convert } from './convert';
import { ExactNumber, isJsonArray, isJsonObject, type Json, type JsonObject } from './json-text';
import { FULL_PRECISION, Num } from './number';
import {
  BOOL,
  DYNAMIC,
  NUMBER,
  STRING,
  describeTypeWithArticle,
  hasDynamic,
  isCollectionType,
  isPrimitiveType,
  objectType,
  tupleType,
  type Type,
} from './types';
import {
  NULL,
  boolValue,
  isMapping,
  isSequence,
  listValue,
  mapValue,
  nullValue,
  numberValue,
  objectValue,
  stringValue,
  tupleValue,
  type Value,
} from './value';

/** An entry for which `toJson` gives `undefined` is left out. */
export function jsonObject<T, Member = Json>(
  entries: ReadonlyMap<string, T>,
  toJson: (item: T, key: string) => Member | undefined,
): Record<string, Member> {
  const object: Record<string, Member> = {};
  entries.forEach((item, key) => {
    const value = toJson(item, key);
    if (value === undefined) return;
    if (key !== '__proto__') object[key] = value;
    else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  });
  return object;
}

/** JSON has no infinity, so that is written as the string that converts back to it. */
function numberToJson(number: Num): Json {
  const integer = number.toInt();
  if (integer !== undefined) return integer;
  const text = number.toString();
  return number.isInfinite ? text : String(Number(text)) === text ? Number(text) : new ExactNumber(text);
}

/**
 * Marks are ignored and an unknown is null. Wherever `declared` is dynamic, the value is wrapped with its type, as
 * `{"value": ..., "type": ...}`.
 */
export function valueToJson(value: Value, declared?: Type): Json {
  if (declared?.kind === 'dynamic' && value.type.kind !== 'dynamic') {
    return { value: valueToJson(value, value.type), type: typeToJson(value.type) };
  }
  if (isSequence(value)) return value.items.map((item, index) => valueToJson(item, memberType(declared, index)));
  if (isMapping(value)) return jsonObject(value.entries, (entry, key) => valueToJson(entry, memberType(declared, key)));
  return value.kind === 'unknown' ? null : value.kind === 'number' ? numberToJson(value.value) : value.value;
}

export function memberType(type: Type | undefined, step: string | number): Type | undefined {
  if (type?.kind === 'object') return type.attributes.get(step as string);
  if (type?.kind === 'tuple') return type.elements[step as number];
  return type && isCollectionType(type) ? type.element : undefined;
}

/** With the type that the data implies, as `jsondecode` does: arrays are tuples, and objects are objects. */
export function valueFromJson(data: Json): Value {
  if (typeof data === 'string') return stringValue(data);
  if (typeof data === 'boolean') return boolValue(data);
  if (data === null) return NULL;
  if (typeof data === 'number' && Number.isSafeInteger(data)) return numberValue(Num.int(data, FULL_PRECISION));
  if (typeof data === 'number' || data instanceof ExactNumber) return numberValue(Num.parse(data.toString())!);
  if (isJsonArray(data)) return tupleValue(data.map(memberFromJson));
  const entries = new Map<string, Value>();
  for (const key of Object.keys(data)) entries.set(normalizeText(key), memberFromJson(data[key]!));
  return objectValue(entries);
}

function memberFromJson(data: Json): Value {
  watchMemory();
  return valueFromJson(data);
}

/** Undoes `valueToJson(value, type)`. An attribute that the data lacks is null; one that the type lacks is dropped. */
export function typedValueFromJson(data: Json, type: Type): Value | Mismatch {
  if (data === null) return nullValue(type);
  if (isPrimitiveType(type)) return convert(valueFromJson(data), type);
  if (type.kind === 'dynamic') return unwrap(data);
  const misfit = (): Mismatch => new Mismatch(`${describeTypeWithArticle(type)} is required`);
  if (type.kind === 'object' || type.kind === 'map') {
    if (!isJsonObject(data)) return misfit();
    const entries = new Map<string, Value>();
    for (const key of type.kind === 'object' ? type.attributes.keys() : Object.keys(data)) {
      const entry = typedValueFromJson(Object.hasOwn(data, key) ? (data[key] ?? null) : null, memberType(type, key)!);
      if (entry instanceof Mismatch) return entry.within(key);
      entries.set(normalizeText(key), entry);
    }
    if (type.kind === 'object') return objectValue(entries);
    return hasDynamic(type) ? convert(objectValue(entries), type) : mapValue(type.element, entries);
  }
  if (!isJsonArray(data) || (type.kind === 'tuple' && type.elements.length !== data.length)) return misfit();
  const items: Value[] = [];
  for (const member of data) {
    const item = typedValueFromJson(member, memberType(type, items.length)!);
    if (item instanceof Mismatch) return item.within(items.length);
    items.push(item);
  }
  if (type.kind === 'tuple') return tupleValue(items);
  return type.kind === 'list' && !hasDynamic(type) ? listValue(type.element, items) : convert(tupleValue(items), type);
}

function unwrap(data: Json): Value | Mismatch {
  const type = isJsonObject(data) && data.type !== undefined ? typeFromJson(data.type) : undefined;
  if (!type) return new Mismatch('an object with a "value" and its "type" is required');
  return typedValueFromJson((data as JsonObject).value ?? null, type);
}

/** `"string"`, `["list", "number"]`, `["object", {"a": "bool"}]`. */
export function typeToJson(type: Type): Json {
  if (type.kind === 'tuple') return ['tuple', type.elements.map(typeToJson)];
  if (type.kind !== 'object') return isCollectionType(type) ? [type.kind, typeToJson(type.element)] : type.kind;
  const attributes = jsonObject(type.attributes, typeToJson);
  return type.optional ? ['object', attributes, [...type.optional.keys()].sort()] : ['object', attributes];
}

const NAMED_TYPES = new Map<Json, Type>([
  ['string', STRING],
  ['number', NUMBER],
  ['bool', BOOL],
  ['dynamic', DYNAMIC],
]);

/** `undefined` if the data is not a type. */
export function typeFromJson(data: Json): Type | undefined {
  if (!isJsonArray(data)) return NAMED_TYPES.get(data);
  const [kind, inner = null, optional] = data;
  if (kind === 'list' || kind === 'set' || kind === 'map') {
    const element = typeFromJson(inner);
    return element && { kind, element };
  }
  if (kind === 'tuple' && isJsonArray(inner)) {
    const elements = inner.map(typeFromJson);
    return elements.every((element) => element !== undefined) ? tupleType(elements) : undefined;
  }
  if (kind !== 'object' || !isJsonObject(inner)) return undefined;
  const attributes = new Map<string, Type>();
  for (const name of Object.keys(inner)) {
    const type = typeFromJson(inner[name]!);
    if (!type) return undefined;
    attributes.set(normalizeText(name), type);
  }
  const names = isJsonArray(optional) ? optional.filter((name) => typeof name === 'string') : [];
  return objectType(attributes, new Map(names.map((name) => [name, undefined])));
}
