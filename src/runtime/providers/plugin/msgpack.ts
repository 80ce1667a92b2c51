/** Values in the MessagePack form that providers exchange, which follows a type that both sides know. */
import { Decoder, Encoder, ExtData } from '@msgpack/msgpack';
import { normalizeText } from '../../../language/text';
import { Mismatch, convert } from '../../../language/values/convert';
import { memberType, typeFromJson, typeToJson } from '../../../language/values/json';
import type { Json } from '../../../language/values/json-text';
import { Num } from '../../../language/values/number';
import { formatPath, type Path } from '../../../language/values/paths';
import { refine } from '../../../language/values/refinements';
import { setValue } from '../../../language/values/set';
import { describeTypeWithArticle, hasDynamic, type CollectionType, type Type } from '../../../language/values/types';
import {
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
  unknownValue,
  type Bound,
  type Refinement,
  type Value,
} from '../../../language/values/value';

const PLAIN_UNKNOWN = 0;
const REFINED_UNKNOWN = 12;
const FIXMAP = 0x80;
const REFINEMENT_KEYS = { isNull: 1, prefix: 2, min: 3, max: 4, minLength: 5, maxLength: 6 } as const;

/** The library refuses `__proto__`, which is a fine key for a map, so each decoded key is given this prefix. */
const KEY_PREFIX = ':';

const encoder = new Encoder({ useBigInt64: true, maxDepth: Infinity });
const decoder = new Decoder({
  useBigInt64: true,
  keyDecoder: {
    canBeCached: () => true,
    decode: (bytes, offset, length) =>
      KEY_PREFIX + Buffer.from(bytes.buffer, bytes.byteOffset + offset, length).toString(),
  },
});

/** Marks are left out. */
export function packValue(value: Value, type: Type): Buffer {
  const bytes = encoder.encode(toData(value, type));
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function toData(value: Value, declared: Type | undefined): unknown {
  if (declared?.kind === 'dynamic' && value.type.kind !== 'dynamic') {
    return [Buffer.from(JSON.stringify(typeToJson(value.type))), toData(value, value.type)];
  }
  if (isSequence(value)) return value.items.map((item, index) => toData(item, memberType(declared, index)));
  if (isMapping(value)) {
    return Object.fromEntries(
      Array.from(value.entries, ([key, item]) => [key, toData(item, memberType(declared, key))]),
    );
  }
  if (value.kind === 'unknown') return unknownData(value.type.kind === 'dynamic' ? {} : value.refinement);
  return value.kind === 'number' ? numberData(value.value) : value.value;
}

/** An integer or a float where one is exact, and otherwise the digits. */
function numberData(number: Num): number | bigint | string {
  if (number.isInteger) {
    const whole = number.toBigInt();
    if (BigInt.asIntN(32, whole) === whole) return Number(whole);
    return BigInt.asIntN(64, whole) === whole ? whole : whole.toString();
  }
  const float = number.toFloat();
  return Num.fromFloat(float).compare(number) === 0 ? float : number.toString();
}

function unknownData({ notNull, prefix, min, max, minLength, maxLength }: Refinement): ExtData {
  const bound = (limit: Bound | undefined): unknown => limit && [numberData(limit.value), limit.inclusive];
  const facts = [
    [REFINEMENT_KEYS.isNull, notNull ? false : undefined],
    [REFINEMENT_KEYS.prefix, prefix || undefined],
    [REFINEMENT_KEYS.min, bound(min)],
    [REFINEMENT_KEYS.max, bound(max)],
    [REFINEMENT_KEYS.minLength, minLength || undefined],
    [REFINEMENT_KEYS.maxLength, Number.isFinite(maxLength) ? maxLength : undefined],
  ].filter(([, fact]) => fact !== undefined);
  if (facts.length === 0) return new ExtData(PLAIN_UNKNOWN, Uint8Array.of(0));
  // The library cannot write a map whose keys are integers.
  const pairs = facts.flat().map((part) => encoder.encode(part));
  return new ExtData(REFINED_UNKNOWN, Buffer.concat([Uint8Array.of(FIXMAP | facts.length), ...pairs]));
}

/** Throws if the bytes are not a value of that type. The message names the place, and quotes no value. */
export function unpackValue(bytes: Uint8Array, type: Type): Value {
  return fromData(decoder.decode(bytes), type, []);
}

function misfit(type: Type, path: Path): TypeError {
  return new TypeError(
    `${formatPath(path) || 'the value'} is not ${describeTypeWithArticle(type)} as the schema describes it`,
  );
}

function fromData(data: unknown, type: Type, path: Path): Value {
  if (data === null) return nullValue(type);
  if (data instanceof ExtData) return unknownFrom(data, type);
  const value = knownFrom(data, type, path);
  if (!value || value instanceof Mismatch) throw misfit(type, path);
  return value;
}

function knownFrom(data: unknown, type: Type, path: Path): Value | Mismatch | undefined {
  switch (type.kind) {
    case 'string':
      return typeof data === 'string' ? stringValue(data) : undefined;
    case 'bool':
      return typeof data === 'boolean' ? boolValue(data) : undefined;
    case 'number': {
      const number = numberFrom(data);
      return number && numberValue(number);
    }
    case 'dynamic': {
      if (!Array.isArray(data) || data.length !== 2) return undefined;
      const actual = typeFromJson(JSON.parse(Buffer.from(data[0] as Uint8Array).toString()) as Json);
      return actual && fromData(data[1], actual, path);
    }
    case 'map':
    case 'object':
      return typeof data === 'object' && Object.getPrototypeOf(data) === Object.prototype
        ? mappingFrom(data!, type, path)
        : undefined;
    default:
      return Array.isArray(data) ? sequenceFrom(data, type, path) : undefined;
  }
}

function mappingFrom(data: object, type: Type, path: Path): Value | Mismatch | undefined {
  const entries = new Map<string, Value>();
  for (const [prefixed, item] of Object.entries(data)) {
    const key = normalizeText(prefixed.slice(KEY_PREFIX.length));
    const member = memberType(type, key);
    if (!member) return undefined;
    entries.set(key, fromData(item, member, [...path, key]));
  }
  if (type.kind === 'object') return entries.size === type.attributes.size ? objectValue(entries) : undefined;
  return hasDynamic(type) ? convert(objectValue(entries), type) : mapValue((type as CollectionType).element, entries);
}

function sequenceFrom(data: readonly unknown[], type: Type, path: Path): Value | Mismatch | undefined {
  if (type.kind === 'tuple' && type.elements.length !== data.length) return undefined;
  const items = data.map((item, index) => fromData(item, memberType(type, index)!, [...path, index]));
  if (type.kind === 'tuple') return tupleValue(items);
  if (hasDynamic(type)) return convert(tupleValue(items), type);
  return (type.kind === 'set' ? setValue : listValue)((type as CollectionType).element, items);
}

function numberFrom(data: unknown): Num | undefined {
  if (typeof data === 'bigint') return Num.fromBigInt(data);
  if (typeof data === 'string') return Num.parse(data);
  if (typeof data !== 'number' || Number.isNaN(data)) return undefined;
  return Number.isSafeInteger(data) ? Num.int(data) : Num.fromFloat(data);
}

/** Every extension stands for an unknown, also those of later versions. */
function unknownFrom(extension: ExtData, type: Type): Value {
  const unknown = unknownValue(type);
  if (extension.type !== REFINED_UNKNOWN) return unknown;
  const facts = decoder.decode(extension.data as Uint8Array) as Record<number, unknown>;
  const isNull = facts[REFINEMENT_KEYS.isNull];
  if (isNull === true) return nullValue(type);
  const bound = (fact: unknown): Bound | undefined => {
    const value = Array.isArray(fact) ? numberFrom(fact[0]) : undefined;
    return value && { value, inclusive: (fact as unknown[])[1] === true };
  };
  const prefix = facts[REFINEMENT_KEYS.prefix];
  return refine(unknown, {
    notNull: isNull === false,
    prefix: typeof prefix === 'string' ? prefix : undefined,
    min: bound(facts[REFINEMENT_KEYS.min]),
    max: bound(facts[REFINEMENT_KEYS.max]),
    minLength: numberFrom(facts[REFINEMENT_KEYS.minLength])?.toInt(),
    maxLength: numberFrom(facts[REFINEMENT_KEYS.maxLength])?.toInt(),
  });
}
