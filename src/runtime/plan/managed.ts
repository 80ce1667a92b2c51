/** Plans one declared instance of a managed resource. */
import { compareText } from '../../language/text';
import { UNKNOWN, stringValue, unknownValue, type Value } from '../../language/values/value';
import { WILDCARD, formatInstance, isPlaceholder } from '../addresses/addresses';
import type { DesiredInstance, ImportRequest } from '../eval/glue';
import { whenReady, type Eventually } from '../eventually';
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
export function planManaged(context: PlanContext, subject: Subject, desired: DesiredInstance): Eventually<Value> {
  const { address } = desired;
  const { state, request } = context;
  if (desired.provider.key === WILDCARD && !request.symbolic) return deferUnplanned(context, subject, desired);
  if (request.adopted && formatInstance(request.adopted.address) === subject.name)
    return adopt(context, subject, request.adopted.id);
  const stored = state.object(address);
  const importing = stored || context.mode !== 'normal' || isPlaceholder(address) ? undefined : desired.importing;
  const reading: Eventually<Prior> = stored
    ? refreshObject(context, subject, stored)
    : importing
      ? importObject(context, subject, importing)
      : {};
  return whenReady(reading, (prior) => {
    if (context.mode === 'normal') {
      const deciding = decide(context, subject, desired, prior, stored?.tainted === true);
      return whenReady(deciding, (decision) => recordChange(context, subject, desired, { prior, importing }, decision));
    }
    if (prior.object) recordRelations(context, desired, true);
    return prior.object?.value ?? (subject.schema ? unknownValue(subject.type) : UNKNOWN);
  });
}

/** For the `import` command. */
async function adopt(context: PlanContext, subject: Subject, id: string): Promise<Value> {
  const { object } = await importObject(context, subject, { id: stringValue(id), identity: undefined });
  if (object) context.state.setObject(subject.address, encodeObject(subject, object));
  return object?.value ?? UNKNOWN;
}

interface Decision {
  readonly difference: Difference;
  readonly reason?: ActionReason;
}

/** `prior` came from the state, unless `importing` is set. */
function recordChange(
  context: PlanContext,
  subject: Subject,
  desired: DesiredInstance,
  { prior, importing }: { readonly prior: Prior; readonly importing: ImportRequest | undefined },
  { difference, reason }: Decision,
): Value {
  const { address, resource } = desired;
  const { state, ledger } = context;

  const createBeforeDestroy = context.createsBeforeDestroying(resource);
  const { previousAddress, deposed, provider, schemaVersion } = context.changeOf(subject);
  const change: ResourceChange = {
    address,
    previousAddress,
    deposed,
    provider,
    schemaVersion,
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
  if (!importing && prior.object) recordRelations(context, desired, change.action !== 'no-op');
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

function decide(
  context: PlanContext,
  subject: Subject,
  desired: DesiredInstance,
  { object }: Prior,
  tainted: boolean,
): Eventually<Decision> {
  const triggered = isTriggered(context, subject, desired.replaceTriggers);
  const byTriggers = triggered ? 'replace_by_triggers' : undefined;
  if (!object) return whenReady(planCreation(subject, desired), (difference) => ({ difference, reason: byTriggers }));
  if (tainted) {
    return whenReady(planCreation(subject, desired, object), (creation): Decision => ({
      difference: { ...creation, action: 'replace' },
      reason: byTriggers ?? 'replace_because_tainted',
    }));
  }
  const requested = context.isReplacedByRequest(desired.address);
  const reason = byTriggers ?? (requested ? 'replace_by_request' : 'replace_because_cannot_update');
  return planUpdate(subject, desired, object, triggered || requested).then((difference) =>
    difference.action === 'replace' ? { difference, reason } : { difference },
  );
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
