/** Between the objects that state holds and those that a provider is handed. */
import { DiagnosticError, error } from '../../language/diagnostics';
import { Mismatch } from '../../language/values/convert';
import { typedValueFromJson, valueToJson } from '../../language/values/json';
import { markPaths, markedPaths } from '../../language/values/marks';
import { SENSITIVE, UNKNOWN, isWhollyKnown, type Value } from '../../language/values/value';
import type { InstanceKey, ResourceAddress } from '../addresses/addresses';
import { formatProviderConfig, parseProviderConfig, type ProviderConfigAddress } from '../addresses/provider-address';
import type { RemoteObject, StoredData } from '../providers/provider';
import { blockType, type ResourceSchema } from '../providers/schema';
import { markSensitive } from '../providers/schema-values';
import type { StateObject } from '../state/records';
import type { State } from '../state/state';
import { withEmptyBlocks, withoutWriteOnly } from './objects/proposed';
import type { Subject } from './subject';

export function providerOf(object: StateObject): ProviderConfigAddress {
  const address = parseProviderConfig(object.provider);
  if (address) return address;
  throw new DiagnosticError(
    error('Invalid provider address in state', `"${object.provider}" is not the address of a provider configuration.`),
  );
}

function storedData({
  content,
  schemaVersion,
  identity,
  identitySchemaVersion = 0,
  ...object
}: StateObject): StoredData {
  return {
    schemaVersion,
    json: content.kind === 'stored' ? content.json : valueToJson(content.value, content.type),
    flat: content.kind === 'stored' && content.flat,
    private: object.private,
    identity: identity === undefined ? undefined : { schemaVersion: identitySchemaVersion, json: identity },
  };
}

/** Reads a stored object, through the provider's upgrade. `sourceType` is the type that it had before any move. */
export async function decodeObject(
  subject: Subject,
  object: StateObject,
  sourceType = subject.address.type,
): Promise<RemoteObject> {
  const { content } = object;
  const { provider, request, schema } = subject;
  if (sourceType !== subject.address.type) {
    const value = content.kind === 'value' ? content.value : undefined;
    const move = {
      ...request,
      sourceProvider: providerOf(object).source,
      sourceType,
      stored: storedData(object),
      value,
    };
    const moved = settled(subject, subject.accept(await provider.moveState(move)).object, value !== undefined);
    const paths = content.kind === 'value' ? markedPaths(content.value, SENSITIVE) : content.sensitivePaths;
    return { ...moved, value: subject.markedAt(moved.value, paths) };
  }
  if (content.kind === 'value')
    return { value: content.value, private: object.private, identity: identityOf(subject, object) };
  if (schema && object.schemaVersion > schema.version) {
    subject.fail(
      'Resource instance managed by newer provider version',
      `${subject.name} was saved by a newer version of its provider than the one that is installed. Upgrade the provider.`,
    );
  }
  const answer = subject.accept(await provider.upgradeState({ ...request, stored: storedData(object) }));
  const upgraded = settled(subject, answer.object);
  return {
    value: subject.markedAt(upgraded.value, content.sensitivePaths),
    private: object.private,
    identity: upgraded.identity ?? identityOf(subject, object),
  };
}

/** Reads an object with no provider, which is possible if it was written for this very schema. */
export function storedValue(
  { content, schemaVersion }: StateObject,
  schema: ResourceSchema | undefined,
): Value | undefined {
  if (content.kind === 'value') return content.value;
  if (schema?.version !== schemaVersion || content.flat) return undefined;
  const value = typedValueFromJson(content.json, blockType(schema.block));
  return value instanceof Mismatch
    ? undefined
    : markSensitive(markPaths(value, content.sensitivePaths, SENSITIVE), schema.block);
}

/** The current objects of a resource, by key. One that cannot be read without its provider is unknown. */
export function storedInstances(
  state: State,
  address: ResourceAddress,
  schema: ResourceSchema | undefined,
): Map<InstanceKey, Value> {
  const values = new Map<InstanceKey, Value>();
  for (const [key, { current }] of state.resource(address)?.instances ?? []) {
    if (current) values.set(key, storedValue(current, schema) ?? UNKNOWN);
  }
  return values;
}

export function identityOf({ schema }: Subject, { identity }: StateObject): Value | undefined {
  if (!schema?.identity || identity === undefined) return undefined;
  const value = typedValueFromJson(identity, blockType(schema.identity.block));
  return value instanceof Mismatch ? undefined : value;
}

/** Checks and tidies an object that a provider says exists. `symbolic` lets it hold terms. */
export function settled(subject: Subject, object: RemoteObject | undefined, symbolic = false): RemoteObject {
  if (!object) subject.blame('Provider produced invalid object', 'the answer held no object');
  const block = subject.schema?.block;
  if (!block) return object;
  if (!symbolic && !isWhollyKnown(object.value)) {
    subject.blame('Provider produced invalid object', 'an existing object was said to have unknown values');
  }
  return { ...object, value: withoutWriteOnly(block, withEmptyBlocks(block, object.value)) };
}

/** `base` is what was stored before, whose status, dependencies and unknown fields are kept. */
export function encodeObject(subject: Subject, object: RemoteObject, base?: Partial<StateObject>): StateObject {
  const identity = subject.schema?.identity;
  return {
    dependencies: [],
    ...base,
    content: { kind: 'value', value: object.value, type: subject.type },
    provider: formatProviderConfig(subject.options.providerAddress),
    schemaVersion: subject.schema?.version ?? 0,
    private: object.private,
    ...(identity && object.identity && object.identity.kind !== 'null'
      ? { identity: valueToJson(object.identity, blockType(identity.block)), identitySchemaVersion: identity.version }
      : undefined),
  };
}
