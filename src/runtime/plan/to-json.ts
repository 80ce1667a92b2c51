/** A plan in the form of `terraform show -json`: the parts that say what changes. */
import { watchMemory } from '../../language/memory';
import { valueToJson } from '../../language/values/json';
import { deepMarks, isWhollyKnown, type Value } from '../../language/values/value';
import { WILDCARD, formatInstance, formatModule, type InstanceAddress } from '../addresses/addresses';
import type { JsonChange, JsonPlan, JsonResourceChange } from './json-plan';
import { knownParts, sensitiveFlags, unknownFlags } from './json/values';
import { ACTIONS, type OutputChange, type Plan, type ResourceChange } from './plan';

export type EncodedValues = Pick<
  JsonChange,
  'before' | 'after' | 'after_unknown' | 'before_sensitive' | 'after_sensitive'
>;

/** `change` is absent for an output, whose sensitivity is then set as a whole. */
export type ChangeEncoder = (before: Value, after: Value, change?: ResourceChange) => EncodedValues;

const encodePlainly: ChangeEncoder = (before, after, change) => ({
  before: knownParts(before),
  ...(after.kind === 'unknown' ? undefined : { after: knownParts(after) }),
  after_unknown: isWhollyKnown(after) ? (change ? {} : false) : unknownFlags(after),
  before_sensitive: sensitiveFlags(before),
  after_sensitive: sensitiveFlags(after),
});

/** For printing, which has no use for flags that only mirror a value's structure. */
export const encodeBriefly: ChangeEncoder = (before, after) => ({
  before: knownParts(before),
  after: after.kind === 'unknown' ? undefined : knownParts(after),
  after_unknown: unknownFlags(after, true),
  before_sensitive: deepMarks(before) !== 0 && sensitiveFlags(before),
  after_sensitive: deepMarks(after) !== 0 && sensitiveFlags(after),
});

export function planToJson(
  plan: Plan,
  { encodeChange = encodePlainly }: { encodeChange?: ChangeEncoder } = {},
): JsonPlan {
  const convert = (change: ResourceChange): JsonResourceChange => resourceChange(change, encodeChange);
  const unlessEmpty = <T>(items: T[]): T[] | undefined => (items.length > 0 ? items : undefined);
  const outputs = Array.from(plan.outputs, ([name, output]) => [name, outputChange(output, encodeChange)] as const);
  return {
    format_version: '1.2',
    resource_drift: unlessEmpty(plan.drift.map(convert)),
    resource_changes: unlessEmpty(plan.changes.map(convert)),
    deferred_changes: unlessEmpty(
      plan.deferred.map(({ reason, change }) => ({ reason, resource_change: convert(change) })),
    ),
    output_changes: outputs.length > 0 ? Object.fromEntries(outputs) : undefined,
    applyable: plan.applyable,
    complete: plan.complete,
    errored: plan.errored,
  };
}

export function addressFields(
  address: InstanceAddress,
): Pick<JsonResourceChange, 'address' | 'mode' | 'type' | 'name' | 'index'> {
  const { mode, type, name, key } = address;
  return { address: formatInstance(address), mode, type, name, index: key === WILDCARD ? undefined : key };
}

function resourceChange(change: ResourceChange, encode: ChangeEncoder): JsonResourceChange {
  const { address, previousAddress, importing } = change;
  watchMemory(change.before.size + change.after.size);
  const { mode, type, name, key } = address;
  return {
    address: formatInstance(address),
    mode,
    type,
    name,
    index: key === WILDCARD ? undefined : key,
    previous_address: previousAddress && formatInstance(previousAddress),
    module_address: formatModule(address.module) || undefined,
    provider_name: change.provider.source,
    deposed: change.deposed,
    change: {
      actions: ACTIONS[change.action],
      ...encode(change.before, change.after, change),
      replace_paths: change.replacePaths,
      importing: importing && importSource(importing),
    },
    action_reason: change.reason,
  };
}

export function importSource({ id, identity }: NonNullable<ResourceChange['importing']>): JsonChange['importing'] {
  if (id?.kind === 'string') return { id: id.value };
  return identity && isWhollyKnown(identity) ? { identity: valueToJson(identity) } : { unknown: true };
}

function outputChange(
  { action, before, after, wasSensitive, sensitive }: OutputChange,
  encode: ChangeEncoder,
): JsonChange {
  const hidden = wasSensitive || sensitive;
  return { actions: [action], ...encode(before, after), before_sensitive: hidden, after_sensitive: hidden };
}
