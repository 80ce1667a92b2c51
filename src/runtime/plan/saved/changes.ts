/** Resource changes as plain data, for saved plans. */
import type { Value } from '../../../language/values/value';
import { WILDCARD, type InstanceAddress, type InstanceKey, type ResourceMode } from '../../addresses/addresses';
import type { ResourceChange } from '../plan';
import type { Packed, ValuePacker } from './values';

/** `true` is the wildcard. */
export type PackedKey = null | true | number | string;
type PackedAddress = readonly [ResourceMode, string, string, PackedKey, ...(readonly [string, PackedKey])[]];

export interface PackedChange extends Omit<
  ResourceChange,
  'address' | 'previousAddress' | 'provider' | 'before' | 'after' | 'importing'
> {
  readonly address: PackedAddress;
  readonly previousAddress?: PackedAddress;
  readonly provider: readonly [source: string, alias: string | null, key: PackedKey, ...module: string[]];
  readonly before: Packed;
  /** Left out for a `no-op`. */
  readonly after?: Packed;
  readonly importing?: { readonly id?: Packed; readonly identity?: Packed };
}

export function packKey(key: InstanceKey): PackedKey {
  return key === WILDCARD ? true : (key ?? null);
}

export function unpackKey(key: PackedKey): InstanceKey {
  return key === true ? WILDCARD : (key ?? undefined);
}

function packAddress({ mode, type, name, key, module }: InstanceAddress): PackedAddress {
  return [mode, type, name, packKey(key), ...module.map((step) => [step.name, packKey(step.key)] as const)];
}

function unpackAddress([mode, type, name, key, ...module]: PackedAddress): InstanceAddress {
  return {
    module: module.map(([call, at]) => ({ name: call, key: unpackKey(at) })),
    mode,
    type,
    name,
    key: unpackKey(key),
  };
}

export function packChange(change: ResourceChange, values: ValuePacker): PackedChange {
  const { previousAddress, provider, importing } = change;
  return {
    ...change,
    address: packAddress(change.address),
    previousAddress: previousAddress && packAddress(previousAddress),
    provider: [provider.source, provider.alias ?? null, packKey(provider.key), ...provider.module],
    before: values.pack(change.before),
    after: change.action === 'no-op' ? undefined : values.pack(change.after),
    importing: importing && {
      id: importing.id && values.pack(importing.id),
      identity: importing.identity && values.pack(importing.identity),
    },
  };
}

export function unpackChange(packed: PackedChange, unpack: (packed: Packed) => Value): ResourceChange {
  const { previousAddress, importing } = packed;
  const [source, alias, key, ...module] = packed.provider;
  const optional = (value: Packed | undefined): Value | undefined => (value === undefined ? undefined : unpack(value));
  const before = unpack(packed.before);
  return {
    ...packed,
    address: unpackAddress(packed.address),
    previousAddress: previousAddress && unpackAddress(previousAddress),
    provider: { module, source, alias: alias ?? undefined, key: unpackKey(key) },
    before,
    after: optional(packed.after) ?? before,
    importing: importing && { id: optional(importing.id), identity: optional(importing.identity) },
  };
}
