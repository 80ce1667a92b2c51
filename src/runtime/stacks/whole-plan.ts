/** A deployment's plan in the form of one module's, which is what reports and events are made from. */
import { NULL, type Value } from '../../language/values/value';
import { BUILTIN_PROVIDER } from '../addresses/provider-address';
import { emptyPlan, type DeferredChange, type Plan, type ResourceChange } from '../plan/plan';
import { formatStackPath, type StackPath } from './addresses';
import type { ComponentPlan, StackPlan } from './plan';

/** For showing only: it has no steps to apply. */
export function wholePlan({ mode, components, outputs, applyable, complete }: StackPlan): Plan {
  const gather = (changesOf: (plan: Plan) => readonly ResourceChange[]): ResourceChange[] =>
    components.flatMap(({ address, plan }) => (plan ? changesOf(plan) : []).map((change) => changeIn(address, change)));
  return {
    ...emptyPlan(mode),
    changes: gather((plan) => plan.changes),
    drift: gather((plan) => plan.drift),
    deferred: components.flatMap(deferredChanges),
    outputs,
    errored: !applyable,
    applyable,
    complete,
  };
}

function changeIn(component: string, change: ResourceChange): ResourceChange {
  const { address, previousAddress } = change;
  return {
    ...change,
    address: { ...address, component },
    previousAddress: previousAddress && { ...previousAddress, component },
  };
}

/** An unchanged object that only waits for others is left out. The instance itself is listed where its objects do not tell all. */
export function deferredChanges({ address, path, action, plan, deferred }: ComponentPlan): DeferredChange[] {
  const listed = (plan?.deferred ?? [])
    .filter(({ change, reason }) => reason !== 'deferred_prereq' || change.action !== 'no-op' || change.previousAddress)
    .map((entry) => ({ ...entry, reason: deferred ?? entry.reason, change: changeIn(address, entry.change) }));
  if (!deferred || deferred === 'deferred_prereq') return listed;
  if (deferred === 'instance_count_unknown' && action === 'update') {
    return [{ reason: deferred, change: instanceChange(path, 'no-op'), undecided: true }, ...listed];
  }
  return listed.length > 0 ? listed : [{ reason: deferred, change: instanceChange(path, action) }];
}

/** A change of the instance as a whole, whose address is the instance's own. */
export function instanceChange(
  path: StackPath,
  action: ResourceChange['action'],
  before: Value = NULL,
  after: Value = NULL,
): ResourceChange {
  const { kind, name, key } = path.at(-1)!;
  const component = path.length > 1 ? formatStackPath(path.slice(0, -1)) : undefined;
  const address = { component, module: [], mode: 'managed', type: kind, name, key } as const;
  return { address, provider: { module: [], source: BUILTIN_PROVIDER }, schemaVersion: 0, action, before, after };
}
