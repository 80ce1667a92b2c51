/** Turns what the planner made of two revisions into the plan that a review shows. */
import { NULL, isMapping, objectValue, stringValue, type Value } from '../../language/values/value';
import { isPlaceholder } from '../../runtime/addresses/addresses';
import {
  BUILTIN_PROVIDER,
  formatProviderConfig,
  type ProviderConfigAddress,
} from '../../runtime/addresses/provider-address';
import type { JsonPlan, JsonResourceChange } from '../../runtime/plan/json-plan';
import type { DeferredChange, Plan, ResourceChange } from '../../runtime/plan/plan';
import { providerOf } from '../../runtime/plan/stored-objects';
import { planToJson } from '../../runtime/plan/to-json';
import type { State } from '../../runtime/state/state';
import { encodeWithTerms } from './encode';
import { changesInside } from './opaque-contents';
import { sameArguments } from './provider/equivalence';
import type { ModuleChange } from './opaque-modules';
import { providerLabel } from './provider/provider-configs';
import type { PlannedSide } from './side';

export interface AppliedBase extends PlannedSide {
  readonly state: State;
}

export function comparisonPlan(base: AppliedBase | undefined, head: PlannedSide): JsonPlan {
  const settle = (change: ResourceChange): ResourceChange => {
    const settled = withoutNeedlessUpdate(change);
    return base ? withProviderSwitch(settled, base, head) : settled;
  };
  const isManaged = ({ address }: ResourceChange): boolean => address.mode === 'managed';
  const differs = ({ change, undecided }: DeferredChange): boolean =>
    isManaged(change) && (undecided === true || change.action !== 'no-op' || change.previousAddress !== undefined);
  const changes = head.plan.changes.filter(isManaged).map(settle);
  const deferred = head.plan.deferred.map((entry) => ({ ...entry, change: settle(entry.change) })).filter(differs);
  const providers = base ? head.providers.changesSince(base.providers) : [];
  return toJson({ ...head.plan, changes, deferred }, head.opaque.changes(), [
    ...providers,
    ...changesInside(base, head),
  ]);
}

/** For a project that the change deletes: everything that it managed. */
export function deletionPlan({ plan, state, opaque }: AppliedBase): JsonPlan {
  const deletions = state.instances().flatMap(({ address, current }): ResourceChange[] => {
    if (address.mode !== 'managed' || current?.content.kind !== 'value') return [];
    const [provider, before] = [providerOf(current), current.content.value];
    return [
      {
        address,
        provider,
        schemaVersion: 0,
        action: 'delete',
        reason: 'delete_because_no_resource_config',
        before,
        after: NULL,
      },
    ];
  });
  const changes = deletions.filter(({ address }) => !isPlaceholder(address));
  const deferred = deletions
    .filter(({ address }) => isPlaceholder(address))
    .map((change) => ({ reason: 'instance_count_unknown' as const, change }));
  return toJson({ ...plan, changes, deferred, outputs: new Map() }, opaque.deletions(), []);
}

function withoutNeedlessUpdate(change: ResourceChange): ResourceChange {
  const needless =
    change.action === 'update' &&
    change.provider.source !== BUILTIN_PROVIDER &&
    sameArguments(change.before, change.after);
  return needless ? { ...change, action: 'no-op', before: change.after } : change;
}

/** An object that passes to a provider configuration with other settings changes, although its arguments do not. */
function withProviderSwitch(change: ResourceChange, base: AppliedBase, head: PlannedSide): ResourceChange {
  const stored = base.state.object(change.previousAddress ?? change.address);
  if (!stored || change.after.kind === 'null' || stored.provider === formatProviderConfig(change.provider))
    return change;
  const previous = providerOf(stored);
  if (!head.providers.differs(base.providers, previous, change.provider)) return change;
  const naming = (object: Value, provider: ProviderConfigAddress): Value =>
    objectValue([...(isMapping(object) ? object.entries : []), ['provider', stringValue(providerLabel(provider))]]);
  const action = change.action === 'no-op' ? 'update' : change.action;
  return { ...change, action, before: naming(change.before, previous), after: naming(change.after, change.provider) };
}

function toJson(plan: Plan, modules: readonly ModuleChange[], others: readonly JsonResourceChange[]): JsonPlan {
  const json = planToJson({ ...plan, drift: [] }, { encodeChange: encodeWithTerms });
  const definite = modules.filter(({ placeholder }) => !placeholder).map(({ change }) => change);
  const changes = [...others, ...(json.resource_changes ?? []), ...definite];
  const deferred = [
    ...(json.deferred_changes ?? []),
    ...modules
      .filter(({ placeholder }) => placeholder)
      .map(({ change }) => ({ reason: 'instance_count_unknown', resource_change: change })),
  ];
  const hasWork =
    changes.some(
      ({ change, previous_address }) => change.actions[0] !== 'no-op' || previous_address || change.importing,
    ) || [...plan.outputs.values()].some(({ action }) => action !== 'no-op');
  return {
    ...json,
    resource_changes: changes,
    deferred_changes: deferred,
    applyable: hasWork,
    complete: deferred.length === 0,
    errored: false,
  };
}
