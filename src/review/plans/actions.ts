import { hasErrors, type Severity } from '../../language/diagnostics';
import { countOf } from '../../language/text';
import type { JsonChange, JsonPlan, JsonResourceChange } from '../../runtime/plan/json-plan';
import type { Outcome } from '../result';
import { hasFlag, isEqual, isObject, member } from './values';

export type Action =
  'no-op' | 'create' | 'read' | 'update' | 'replace' | 'delete' | 'forget' | 'create-and-forget' | 'unrecognized';

const ACTIONS: ReadonlyMap<string, Action> = new Map([
  ['no-op', 'no-op'],
  // OpenTofu lists the ephemeral resources that it opens. Nothing of them lasts.
  ['open', 'no-op'],
  ['create', 'create'],
  ['read', 'read'],
  ['update', 'update'],
  ['delete,create', 'replace'],
  ['create,delete', 'replace'],
  ['delete', 'delete'],
  ['forget', 'forget'],
  ['create,forget', 'create-and-forget'],
  ['forget,create', 'create-and-forget'],
]);

export function actionOf(change: JsonChange): Action {
  return ACTIONS.get(change.actions.join()) ?? 'unrecognized';
}

export function isMoved({ address, previous_address: previous }: JsonResourceChange): boolean {
  return previous !== undefined && previous !== address;
}

/** Whether applying does anything for this object, if only in the state. */
export function isEffective(resource: JsonResourceChange): boolean {
  const action = actionOf(resource.change);
  if (resource.mode === 'data' && action === 'delete') return false;
  return action !== 'no-op' || isMoved(resource) || resource.change.importing !== undefined;
}

/** An action that we do not know may destroy something, so it counts. */
export function isDestructive({ mode, change }: JsonResourceChange): boolean {
  const action = actionOf(change);
  return action === 'unrecognized' || (mode !== 'data' && (action === 'delete' || action === 'replace'));
}

/** The changes of this round, then the deferred ones. */
export function allChanges(plan: JsonPlan): JsonResourceChange[] {
  return [...(plan.resource_changes ?? []), ...(plan.deferred_changes ?? []).map((entry) => entry.resource_change)];
}

/** A refresh-only plan has its moves among the drift. */
export function movedResources(plan: JsonPlan): JsonResourceChange[] {
  const moved = [...(plan.resource_drift ?? []), ...allChanges(plan)].filter(isMoved);
  return [...new Map(moved.map((resource) => [resource.address, resource])).values()];
}

export function destructiveChanges(plan: JsonPlan): JsonResourceChange[] {
  return allChanges(plan).filter(isDestructive);
}

export function changedOutputs(plan: JsonPlan): [name: string, change: JsonChange][] {
  return Object.entries(plan.output_changes ?? {}).filter(([, change]) => actionOf(change) !== 'no-op');
}

/** As in Terraform's totals, a replacement also counts as one to add and one to destroy. */
export interface ChangeCounts {
  add: number;
  change: number;
  destroy: number;
  replace: number;
  move: number;
  import: number;
  forget: number;
  read: number;
  unrecognized: number;
  deferred: number;
  outputs: number;
  invoke: number;
}

const COUNTED_AS: Readonly<Record<Action, readonly (keyof ChangeCounts)[]>> = {
  'no-op': [],
  create: ['add'],
  read: ['read'],
  update: ['change'],
  replace: ['add', 'destroy', 'replace'],
  delete: ['destroy'],
  forget: ['forget'],
  'create-and-forget': ['add', 'forget'],
  unrecognized: ['unrecognized'],
};

export function countChanges(plan: JsonPlan): ChangeCounts {
  const counts: ChangeCounts = {
    ...{ add: 0, change: 0, destroy: 0, replace: 0, import: 0, forget: 0, read: 0, unrecognized: 0 },
    move: movedResources(plan).length,
    deferred: plan.deferred_changes?.length ?? 0,
    outputs: changedOutputs(plan).length,
    invoke: plan.action_invocations?.length ?? 0,
  };
  for (const resource of (plan.resource_changes ?? []).filter(isEffective)) {
    for (const count of COUNTED_AS[actionOf(resource.change)]) counts[count]++;

    if (resource.change.importing) counts.import++;
  }
  return counts;
}

/** `2 to add, 1 to destroy`, without the zeros. */
export function describeCounts(counts: ChangeCounts): string {
  const verbs = ['import', 'add', 'change', 'destroy', 'move', 'forget', 'read', 'invoke'] as const;
  const parts = verbs.filter((verb) => counts[verb] > 0).map((verb) => `${counts[verb]} to ${verb}`);
  if (counts.unrecognized > 0) parts.push(countOf(counts.unrecognized, 'unrecognized action'));
  if (counts.deferred > 0) parts.push(`${counts.deferred} deferred`);
  if (counts.outputs > 0) parts.push(countOf(counts.outputs, 'output change'));
  return parts.join(', ') || 'no changes';
}

export function planOutcome(plan: JsonPlan | null, diagnostics: readonly { readonly severity: Severity }[]): Outcome {
  if (!plan || plan.errored || hasErrors(diagnostics)) return 'failed';
  const counts = countChanges(plan);
  if (counts.deferred > 0) return 'deferred';
  if (counts.add + counts.change + counts.destroy + counts.unrecognized + counts.invoke > 0) return 'changes';
  // A refresh-only plan has nothing but drift, and applying it records that drift.
  const recordsDrift = plan.applyable === true && (plan.resource_drift?.length ?? 0) > 0;
  const touchesState = counts.move + counts.import + counts.forget + counts.outputs + counts.read > 0;
  return touchesState || recordsDrift ? 'state-only' : 'no-changes';
}

/** The top-level arguments whose values differ, or are no longer known. */
export function changedArguments({ before, after, after_unknown: unknown }: JsonChange): string[] {
  const names = new Set([before, after, unknown].flatMap((side) => (isObject(side) ? Object.keys(side) : [])));
  return [...names].filter(
    (name) => hasFlag(member(unknown, name)) || !isEqual(member(before, name) ?? null, member(after, name) ?? null),
  );
}
