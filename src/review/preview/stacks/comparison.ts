/** Holds the component instances of a deployment's head against those of its base. */
import type { Diagnostic } from '../../../language/diagnostics';
import { NULL, objectValue, stringValue, type Value } from '../../../language/values/value';
import type { JsonDeferredChange, JsonPlan, JsonResourceChange } from '../../../runtime/plan/json-plan';
import { emptyPlan } from '../../../runtime/plan/plan';
import { planToJson } from '../../../runtime/plan/to-json';
import { unclaimed } from '../../../runtime/stacks/eval/claims';
import type { ComponentInstance } from '../../../runtime/stacks/eval/instances';
import { asStored, outputChanges } from '../../../runtime/stacks/outputs';
import { instanceChange } from '../../../runtime/stacks/whole-plan';
import type { Caveats } from '../caveats';
import { compareSides, deletionPlan, type AppliedBase } from '../changes';
import { encodeWithTerms } from '../encode';
import { withRepetition } from '../provider/objects';
import { sameInput, withoutCredentials } from '../opaque-modules';
import type { OrderNode } from '../../result';
import { schemaFaults } from '../schema-check/check';
import { componentOrder } from './order';
import { componentDoubts } from './possible-destroys';
import type { WalkedSide } from './side';

/** A component instance of the base. One that is opaque, or could not be evaluated, has no `module`. */
export interface Existing {
  readonly instance: ComponentInstance;
  readonly module: AppliedBase | undefined;
}

export interface StackBase {
  readonly components: ReadonlyMap<string, Existing>;
  readonly outputs: ReadonlyMap<string, Value>;
}

interface Changes {
  readonly definite: readonly JsonResourceChange[];
  readonly deferred: readonly JsonDeferredChange[];
  readonly caveats?: Caveats;
}

/** With no `head`, the deployment is deleted. */
export function compareDeployment(
  base: StackBase,
  head: WalkedSide | undefined,
): { plan: JsonPlan; components: OrderNode[]; diagnostics: Diagnostic[]; caveats: Caveats } {
  const diagnostics: Diagnostic[] = [];
  const staying = (head?.claims.instances() ?? []).filter(({ fate }) => fate === 'keep');
  const kept = new Set(staying.map(({ address }) => address));
  const compared = [
    ...staying.map((instance) => ({
      ...instance,
      ...stayingChanges(instance, base.components.get(instance.address), head!),
    })),
    ...[...base.components.values()]
      .filter(({ instance }) => !kept.has(instance.address))
      .map((existing) => ({ ...existing.instance, ...leavingChanges(existing, head, diagnostics) })),
  ].sort((a, b) => a.address.localeCompare(b.address, 'en'));

  const stored = new Map(Array.from(base.outputs, ([name, value]) => [name, asStored(value)]));
  const outputs = outputChanges(stored, head?.outputs ?? new Map());
  const changed = ({ definite, deferred }: Changes): boolean => deferred.length > 0 || definite.some(isEffective);
  const deferred = compared.flatMap((entry) => entry.deferred);
  const plan = {
    ...planToJson({ ...emptyPlan('normal'), outputs }, { encodeChange: encodeWithTerms }),
    resource_changes: compared.flatMap(({ definite }) => definite),
    deferred_changes: deferred,
    applyable: true,
    complete: deferred.length === 0,
  };
  const within = compared.flatMap(({ caveats }) => caveats ?? []);
  const doubts = [
    ...within.flatMap(({ possibleDestroys }) => possibleDestroys),
    ...[...base.components.values()]
      .filter(({ instance }) => (head?.claims.get(instance.address)?.fate ?? 'keep') === 'keep')
      .flatMap(({ instance, module }) => componentDoubts(instance, module, staying)),
  ];
  return {
    plan,
    diagnostics,
    caveats: {
      possibleDestroys: [...new Map(doubts.map((doubt) => [doubt.address, doubt])).values()],
      unknownTypes: within.flatMap(({ unknownTypes }) => unknownTypes),
      diagnostics: within.flatMap((caveats) => caveats.diagnostics),
    },
    components: componentOrder(compared.map((entry) => ({ ...entry, changed: changed(entry) }))),
  };
}

function stayingChanges(instance: ComponentInstance, existing: Existing | undefined, head: WalkedSide): Changes {
  const planned = head.modules.get(instance.address);
  const [before, after] = [existing ? summaryOf(existing.instance) : NULL, summaryOf(instance)];
  // A module that can be seen into tells of its own creation.
  const differs = existing ? !sameInput(before, after) : !planned;
  const whole = differs ? [wholeChange(instance, existing ? 'update' : 'create', before, after)] : [];
  if (!planned) return changesOf(instance, whole, undefined);
  const { plan, possibleDestroys, unknownTypes, diagnostics } = compareSides(existing?.module, planned);
  const caveats = {
    possibleDestroys: possibleDestroys.map((doubt) => ({ ...doubt, address: `${instance.address}.${doubt.address}` })),
    unknownTypes,
    diagnostics: [...schemaFaults(existing?.module, planned), ...diagnostics],
  };
  return { ...changesOf(instance, whole, plan), caveats };
}

function leavingChanges(
  { instance, module }: Existing,
  head: WalkedSide | undefined,
  diagnostics: Diagnostic[],
): Changes {
  const { address, path, undecided, callee } = instance;
  const whole = callee.opaque ? [wholeChange(instance, 'delete', summaryOf(instance), NULL)] : [];
  const deletions = changesOf(instance, whole, module && deletionPlan(module));
  const claim = head?.claims.get(address);
  if (claim?.fate === 'forget')
    return mapChanges(deletions, (entry) => ({
      ...entry,
      action_reason: undefined,
      change: { ...entry.change, actions: ['forget'] },
    }));
  if (!head || claim || deletions.definite.length + deletions.deferred.length === 0) return deletions;
  if (undecided.length > 0 && head.declares(path)) return deletions;
  if (!head.claims.isOpen(path)) diagnostics.push(unclaimed(address));
  return { definite: [], deferred: [deferral(wholeChange(instance, 'no-op', NULL, NULL))] };
}

/** What is compared of an instance as a whole: an unknown `for_each`, and all that an opaque one is given. */
function summaryOf({ callee: { opaque }, arguments: given, undecided }: ComponentInstance): Value {
  const entries = new Map(opaque && given?.inputs);
  if (opaque) entries.set('source', stringValue(withoutCredentials(opaque.source)));
  if (opaque?.version !== undefined) entries.set('version', stringValue(opaque.version));
  return objectValue(withRepetition(entries, undecided));
}

function wholeChange(
  { path }: ComponentInstance,
  action: 'create' | 'update' | 'delete' | 'no-op',
  before: Value,
  after: Value,
): JsonResourceChange {
  const plan = { ...emptyPlan('normal'), changes: [instanceChange(path, action, before, after)] };
  return {
    ...planToJson(plan, { encodeChange: encodeWithTerms }).resource_changes![0]!,
    mode: 'module',
    provider_name: undefined,
  };
}

/** Gives the module's changes their full addresses. Those of a placeholder are deferred, and listed only if they differ. */
function changesOf(
  { address, undecided }: ComponentInstance,
  whole: JsonResourceChange[],
  plan: JsonPlan | undefined,
): Changes {
  const inside = (local: string | undefined): string | undefined => local && `${address}.${local}`;
  const { definite, deferred } = mapChanges(
    { definite: plan?.resource_changes ?? [], deferred: plan?.deferred_changes ?? [] },
    (entry) => ({
      ...entry,
      address: inside(entry.address)!,
      previous_address: inside(entry.previous_address),
      module_address: inside(entry.module_address),
    }),
  );
  const all = [...whole, ...definite];
  if (undecided.length === 0) return { definite: all, deferred };
  return { definite: [], deferred: [...all.filter(isEffective).map(deferral), ...deferred] };
}

function isEffective({ change, previous_address }: JsonResourceChange): boolean {
  return change.actions[0] !== 'no-op' || previous_address !== undefined || change.importing !== undefined;
}

function deferral(change: JsonResourceChange): JsonDeferredChange {
  return { reason: 'instance_count_unknown', resource_change: change };
}

function mapChanges(
  { definite, deferred }: Changes,
  change: (entry: JsonResourceChange) => JsonResourceChange,
): Changes {
  return {
    definite: definite.map(change),
    deferred: deferred.map((entry) => ({ ...entry, resource_change: change(entry.resource_change) })),
  };
}
