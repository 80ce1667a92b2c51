/** Between the engine's objects and the fields of the wire messages. */
import { Mismatch } from '../../../language/values/convert';
import { memberType, typedValueFromJson } from '../../../language/values/json';
import { isJsonArray, isJsonObject, parseJson, stringifyJson, type Json } from '../../../language/values/json-text';
import type { Path } from '../../../language/values/paths';
import type { Type } from '../../../language/values/types';
import { nullValue, type Value } from '../../../language/values/value';
import type { EphemeralLease, ProviderDiagnostic, RemoteObject, StoredData } from '../provider';
import { blockType, type ResourceSchema } from '../schema';
import type { ResponseOf } from './calls';
import { SEVERITIES, type RAW_STATE, type WireDiagnostic, type WirePath, type WireValue } from './messages';
import { packValue, unpackValue } from './msgpack';
import type { Decoded } from './protobuf';

interface WireObject {
  readonly value?: WireValue;
  readonly private?: Buffer;
  readonly identity?: { readonly data?: WireValue };
}

export function toWire(value: Value, type: Type): WireValue {
  return { msgpack: packValue(value, type) };
}

/** Throws if the value does not have that type. */
export function fromWire({ msgpack, json }: WireValue = {}, type: Type): Value {
  if (msgpack?.length) return unpackValue(msgpack, type);
  const value = json?.length ? typedValueFromJson(parseJson(json.toString()), type) : nullValue(type);
  if (value instanceof Mismatch) throw new TypeError(value.message);
  return value;
}

export function privateToWire(base64: string | undefined): Buffer | undefined {
  return base64 ? Buffer.from(base64, 'base64') : undefined;
}

function privateFromWire(bytes: Buffer | undefined): string | undefined {
  return bytes?.length ? bytes.toString('base64') : undefined;
}

export function identityToWire(identity: Value | undefined, schema: ResourceSchema): WireObject['identity'] {
  if (!identity || identity.kind === 'null' || !schema.identity) return undefined;
  return { data: toWire(identity, blockType(schema.identity.block)) };
}

/** The fields that go with an object's value. */
export function notesToWire(object: RemoteObject, schema: ResourceSchema): Omit<WireObject, 'value'> {
  return { private: privateToWire(object.private), identity: identityToWire(object.identity, schema) };
}

export function objectFromWire({ value, private: notes, identity }: WireObject, schema: ResourceSchema): RemoteObject {
  return {
    value: fromWire(value, blockType(schema.block)),
    private: privateFromWire(notes),
    identity: identity?.data && schema.identity && fromWire(identity.data, blockType(schema.identity.block)),
  };
}

export function leaseFromWire({ private: notes, renewAt }: ResponseOf<'renewEphemeral'>): Partial<EphemeralLease> {
  return {
    private: privateFromWire(notes),
    renewAt: renewAt && (renewAt.seconds ?? 0) * 1000 + (renewAt.nanos ?? 0) / 1e6,
  };
}

export function storedToWire({
  json,
  flat,
}: Pick<StoredData, 'json'> & { readonly flat?: boolean }): Decoded<typeof RAW_STATE> {
  if (!flat) return { json: Buffer.from(stringifyJson(json)) };
  return { flatmap: Object.entries(json as Record<string, string>).map(([key, value]) => ({ key, value })) };
}

/** Providers drop attributes without raising the schema's version, and then refuse stored data that still has them. */
export function withoutDroppedAttributes(json: Json, type: Type | undefined): Json {
  if (!type || type.kind === 'dynamic') return json;
  if (isJsonArray(json)) return json.map((item, index) => withoutDroppedAttributes(item, memberType(type, index)));
  if (!isJsonObject(json)) return json;
  const kept = Object.entries(json).filter(([name]) => type.kind !== 'object' || type.attributes.has(name));
  return Object.fromEntries(kept.map(([name, item]) => [name, withoutDroppedAttributes(item, memberType(type, name))]));
}

export function pathFromWire({ steps = [] }: WirePath): Path {
  return steps.map(({ name, key, index }) => name ?? key ?? index ?? 0);
}

export function diagnosticFromWire({
  severity = 0,
  summary = '',
  detail = '',
  path,
}: WireDiagnostic): ProviderDiagnostic {
  return { severity: SEVERITIES[severity] ?? 'error', title: summary, detail, path: path && pathFromWire(path) };
}
