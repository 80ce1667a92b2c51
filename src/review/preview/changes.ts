/** Turns what the planner made of two revisions into the plan that a review shows. */
import { identical } from '../../language/values/equality';
import { membersOf, valueAt } from '../../language/values/paths';
import {
  NULL,
  isMapping,
  isSymbolic,
  objectValue,
  stringValue,
  tupleValue,
  type Value,
} from '../../language/values/value';
import { WILDCARD, formatDeclaration, formatInstance } from '../../runtime/addresses/addresses';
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
import type { Caveats } from './caveats';
import { changedDataSources } from './data-sources';
import { findDoubts } from './destroys/possible-destroys';
import { removedProtections } from './destroys/protection';
import { encodeWithTerms } from './encode';
import { changesInside } from './opaque-contents';
import { sameArguments } from './provider/equivalence';
import type { ModuleChange } from './opaque-modules';
import { noLongerIgnored } from './provider/ignored-arguments';
import { memberFacts } from './provider/members';
import { originOf } from './provider/objects';
import { providerLabel } from './provider/provider-configs';
import { isTerraformData } from './provider/terraform-data';
import { ignoredBy } from './provider/updates';
import type { PlannedSide } from './side';

export interface AppliedBase extends PlannedSide {
  readonly state: State;
}

export interface Compared extends Caveats {
  readonly plan: JsonPlan;
}

export function compareSides(base: AppliedBase | undefined, head: PlannedSide): Compared {
  const { possibleDestroys = [], rekeyed = new Set<string>() } = base ? findDoubts(base, head) : {};
  const settle = (change: ResourceChange): ResourceChange => {
    const settled = withHeededArguments(withoutNeedlessUpdate(change), head);
    return base ? withProviderSwitch(settled, base, head) : settled;
  };
  const isManaged = ({ address }: ResourceChange): boolean => address.mode === 'managed';
  const differs = ({ change, undecided }: DeferredChange): boolean =>
    isManaged(change) && (undecided === true || change.action !== 'no-op' || change.previousAddress !== undefined);
  const unsettled = head.plan.deferred.map((entry) => ({ ...entry, change: settle(entry.change) })).filter(differs);
  const deferred = unsettled.filter(({ change }) => change.action !== 'delete');
  // However many instances a placeholder stood for, a real plan deletes them at once.
  const emptied = unsettled
    .filter(({ change }) => change.action === 'delete' && !rekeyed.has(formatInstance(change.address)))
    .map(({ change }) => withEmptiedReason(change, head));
  const changes = [...head.plan.changes.filter(isManaged).map(settle), ...emptied];
  const modules = head.opaque.changes().filter(({ change }) => !rekeyed.has(change.address));
  const plan = toJson({ ...head.plan, changes, deferred }, modules, [
    ...(base ? head.providers.changesSince(base.providers) : []),
    ...changesInside(base, head),
  ]);
  const unknownTypes = [...changes, ...deferred.map(({ change }) => change)]
    .filter((change) => change.action === 'update' && isBeyondFacts(change, head))
    .map(({ address }) => address.type);
  // A data source matters only through what reads it.
  const reads = base && (plan.applyable || !plan.complete) ? changedDataSources(base.standIn, head.standIn) : [];
  return {
    plan: { ...plan, resource_changes: [...plan.resource_changes!, ...reads] },
    possibleDestroys: [...possibleDestroys, ...head.opaque.partlyKept()],
    unknownTypes,
    diagnostics: removedProtections(head),
  };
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
  return toJson({ ...plan, changes: deletions, deferred: [], outputs: new Map() }, opaque.deletions(), []);
}

/** The planner takes the key of a placeholder for one of the wrong kind. */
function withEmptiedReason(change: ResourceChange, { evaluator }: PlannedSide): ResourceChange {
  if (change.reason !== 'delete_because_wrong_repetition' || change.address.key !== WILDCARD) return change;
  const { count, forEach } = evaluator.resources.get(formatDeclaration(change.address))!.config;
  const reason = count
    ? 'delete_because_count_index'
    : forEach
      ? 'delete_because_each_key'
      : 'delete_because_enabled_false';
  return { ...change, reason };
}

/** An argument that is no longer ignored changes the object if it has come to differ, which a term or a doubt suggests. */
function withHeededArguments(change: ResourceChange, { standIn }: PlannedSide): ResourceChange {
  const was = change.action === 'no-op' ? originOf(change.before)?.desired : undefined;
  if (!was || ignoredBy(was).length === 0) return change;
  const address = formatInstance(change.address);
  const desired = standIn.desired.get(address);
  const heeded = desired ? noLongerIgnored(ignoredBy(was), ignoredBy(desired), desired.config) : [];
  const mayDiffer =
    standIn.doubts.has(address) || heeded.some(([name = '']) => isSymbolic(valueAt(change.after, [name]) ?? NULL));
  if (heeded.length === 0 || !mayDiffer) return change;
  const names = tupleValue(heeded.map((steps) => stringValue(steps.join('.'))));
  return { ...change, action: 'update', before: withEntry(change.before, 'ignore_changes', names) };
}

function withEntry(object: Value, name: string, value: Value): Value {
  return objectValue([...(isMapping(object) ? object.entries : []), [name, value]]);
}

/** Whether no table has the whole type, or one of the edited arguments, as when it is of another version. */
function isBeyondFacts({ address, before, after }: ResourceChange, { standIn }: PlannedSide): boolean {
  const desired = standIn.desired.get(formatInstance(address))!;
  const facts = standIn.factsOf(desired);
  if (isTerraformData(desired)) return false;
  if (!facts?.readWhole) return true;
  const isEdited = (name: string): boolean =>
    !identical(valueAt(before, [name]) ?? NULL, valueAt(after, [name]) ?? NULL);
  const written = [originOf(before)?.desired, desired].flatMap((each) => (each ? [...membersOf(each.config)] : []));
  return written.some(([name]) => !memberFacts(facts.block).has(String(name)) && isEdited(String(name)));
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
    withEntry(object, 'provider', stringValue(providerLabel(provider)));
  const action = change.action === 'no-op' ? 'update' : change.action;
  return { ...change, action, before: naming(change.before, previous), after: naming(change.after, change.provider) };
}

function toJson(plan: Plan, modules: readonly ModuleChange[], others: readonly JsonResourceChange[]): JsonPlan {
  const json = planToJson({ ...plan, drift: [] }, { encodeChange: encodeWithTerms });
  const isDeferred = ({ placeholder, change }: ModuleChange): boolean =>
    placeholder && change.change.actions[0] !== 'delete';
  const definite = modules.filter((module) => !isDeferred(module)).map(({ change }) => change);
  const changes = [...others, ...(json.resource_changes ?? []), ...definite];
  const deferred = [
    ...(json.deferred_changes ?? []),
    ...modules.filter(isDeferred).map(({ change }) => ({ reason: 'instance_count_unknown', resource_change: change })),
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
