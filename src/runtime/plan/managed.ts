/** Plans one declared instance of a managed resource. */
import { compareText } from '../../language/text';
import { UNKNOWN, stringValue, unknownValue, type Value } from '../../language/values/value';
import { WILDCARD, formatInstance, isPlaceholder } from '../addresses/addresses';
import type { DesiredInstance } from '../eval/glue';
import type { DeferralReason } from '../providers/provider';
import type { PlanContext } from './context';
import { planCreation, planUpdate, type Difference } from './difference';
import { withComputedUnknown, withoutWriteOnly } from './objects/proposed';
import type { Action, ActionReason, ResourceChange } from './plan';
import { importObject, refreshObject, type Prior } from './refresh';
import { decodeObject, encodeObject } from './stored-objects';
import type { Subject } from './subject';
import { isTriggered } from './triggers';

/** Gives the value that expressions see. */
export async function planManaged(context: PlanContext, subject: Subject, desired: DesiredInstance): Promise<Value> {
  const { address, resource } = desired;
  const { state, request, ledger } = context;
  if (desired.provider.key === WILDCARD && !request.symbolic) return deferUnplanned(context, subject, desired);
  const stored = state.object(address);
  if (request.adopted && formatInstance(request.adopted.address) === subject.name) {
    const { object } = await importObject(context, subject, {
      id: stringValue(request.adopted.id),
      identity: undefined,
    });
    if (object) state.setObject(address, encodeObject(subject, object));
    return object?.value ?? UNKNOWN;
  }
  const importing = stored || context.mode !== 'normal' || isPlaceholder(address) ? undefined : desired.importing;
  let prior: Prior = {};
  if (stored) prior = await refreshObject(context, subject, stored);
  else if (importing) prior = await importObject(context, subject, importing);
  if (context.mode !== 'normal') {
    if (prior.object) recordRelations(context, desired, true);
    return prior.object?.value ?? (subject.schema ? unknownValue(subject.type) : UNKNOWN);
  }

  const { difference, reason } = await decide(context, subject, desired, prior, stored?.tainted === true);
  const createBeforeDestroy = context.createsBeforeDestroying(resource);
  const change: ResourceChange = {
    ...context.changeOf(subject),
    action: difference.action === 'replace' ? replacement(desired, createBeforeDestroy) : difference.action,
    reason,
    before: prior.object?.value ?? subject.absent,
    after: difference.planned.value,
    replacePaths: difference.replacePaths.length > 0 ? difference.replacePaths : undefined,
    importing: importing && { id: importing.id, identity: importing.identity },
    createBeforeDestroy,
  };
  const deferral: DeferralReason | undefined = context.deferralOf(desired) ?? prior.deferred ?? difference.deferred;
  if (importing && prior.object && !deferral) {
    // An imported object that is yet to change gets its dependencies with that change.
    const dependencies = change.action === 'no-op' ? context.dependenciesOf(resource) : [];
    state.setObject(address, encodeObject(subject, prior.object, { dependencies }));
  }
  if (stored && prior.object) recordRelations(context, desired, change.action !== 'no-op');
  ledger.record(change, deferral);
  if (
    !deferral &&
    desired.preventDestroy &&
    difference.action === 'replace' &&
    change.action !== 'forget-then-create'
  ) {
    refuseDestruction(subject);
  }
  return change.after;
}

async function decide(
  context: PlanContext,
  subject: Subject,
  desired: DesiredInstance,
  { object }: Prior,
  tainted: boolean,
): Promise<{ difference: Difference; reason?: ActionReason }> {
  const triggered = isTriggered(context, subject, desired.replaceTriggers);
  const byTriggers = triggered ? 'replace_by_triggers' : undefined;
  if (!object) return { difference: await planCreation(subject, desired), reason: byTriggers };
  if (tainted) {
    const creation = await planCreation(subject, desired, object);
    return { difference: { ...creation, action: 'replace' }, reason: byTriggers ?? 'replace_because_tainted' };
  }
  const requested = context.isReplacedByRequest(desired.address);
  const difference = await planUpdate(subject, desired, object, triggered || requested);
  if (difference.action !== 'replace') return { difference };
  return { difference, reason: byTriggers ?? (requested ? 'replace_by_request' : 'replace_because_cannot_update') };
}

function replacement({ resource }: DesiredInstance, createBeforeDestroy: boolean): Action {
  if (!resource.config.lifecycle.destroy) return 'forget-then-create';
  return createBeforeDestroy ? 'create-then-delete' : 'delete-then-create';
}

/** An object that is yet to change also keeps its old dependencies, which still order its removal. */
function recordRelations(context: PlanContext, { address, resource }: DesiredInstance, keepOld: boolean): void {
  const object = context.state.object(address)!;
  let dependencies = context.dependenciesOf(resource);
  if (keepOld && object.dependencies.length > 0) {
    const merged = new Set([...dependencies, ...object.dependencies]);
    if (merged.size > dependencies.length) dependencies = [...merged].sort(compareText);
  }
  const createBeforeDestroy = context.createsBeforeDestroying(resource);
  context.ledger.relationsChanged ||=
    dependencies.length !== object.dependencies.length || createBeforeDestroy !== (object.createBeforeDestroy ?? false);
  context.state.setObject(address, { ...object, dependencies, createBeforeDestroy });
}

/** With no provider instance to ask, all that can be said comes from the configuration. */
async function deferUnplanned(context: PlanContext, subject: Subject, desired: DesiredInstance): Promise<Value> {
  const stored = context.state.object(desired.address);
  const before = stored ? (await decodeObject(subject, stored)).value : subject.absent;
  const after = unplannedValue(subject, desired);
  context.ledger.record(
    { ...context.changeOf(subject), action: stored ? 'update' : 'create', before, after },
    context.deferralOf(desired),
  );
  return after;
}

export function unplannedValue(subject: Subject, { config }: DesiredInstance): Value {
  const block = subject.schema?.block;
  return block ? subject.markedAt(withComputedUnknown(block, withoutWriteOnly(block, config)), []) : UNKNOWN;
}

export function refuseDestruction(subject: Subject): never {
  subject.fail(
    'Instance cannot be destroyed',
    `${subject.name} has lifecycle.prevent_destroy set, but this plan would destroy it. Remove that setting, or leave the instance out with -target.`,
  );
}
