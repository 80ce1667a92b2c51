/** Plans for the objects in the state that are to go: orphans, deposed objects, and everything under `-destroy`. */
import { warning, type Diagnostic } from '../../language/diagnostics';
import {
  formatDeclaration,
  formatInstance,
  formatResource,
  isPlaceholder,
  type InstanceAddress,
} from '../addresses/addresses';
import { formatAddress } from '../addresses/parse-address';
import type { ProviderConfigAddress } from '../addresses/provider-address';
import type { DeclaredResource, Standing } from '../eval/glue';
import { forEachInLanes } from '../eval/graph-walk';
import { isTargeted } from '../eval/targets';
import type { DeferralReason } from '../providers/provider';
import type { StateObject } from '../state/records';
import type { StateInstance } from '../state/state';
import type { PlanContext } from './context';
import { planDeletion } from './difference';
import { refuseDestruction } from './managed';
import type { ActionReason } from './plan';
import { refreshObject, type Prior } from './refresh';
import type { Removals } from './removed';
import { decodeObject, providerOf } from './stored-objects';
import type { Subject } from './subject';

interface Leftover {
  readonly address: InstanceAddress;
  readonly object: StateObject;
  readonly deposed?: string;
  readonly standing: Standing;
  readonly resource: DeclaredResource | undefined;
}

export async function planLeftovers(
  context: PlanContext,
  standingOf: (address: InstanceAddress) => Standing,
  removals: Removals,
): Promise<Diagnostic[]> {
  const leftovers = findLeftovers(context, standingOf);
  const awaited = stillNeeded(context, leftovers);
  const diagnostics: Diagnostic[] = [];
  await forEachInLanes(leftovers, async (leftover) => {
    if (context.request.signal?.aborted) return;
    const { address, deposed, resource } = leftover;
    const subject = await context.subject({
      address,
      deposed,
      providerAddress: providerFor(context, leftover),
      declaration: resource?.config,
    });
    // As in Terraform, a destroy takes no notice of removed blocks.
    const forgets =
      (context.mode !== 'destroy' && removals.forgets(address)) || resource?.config.lifecycle.destroy === false;
    const waits = context.request.deferAll === true || awaited.has(formatDeclaration(address));
    await context.limiter.run(() => subject.attempt(() => planRemoval(context, subject, leftover, forgets, waits)));
    diagnostics.push(...subject.diagnostics);
  });
  return [...diagnostics, ...forgettingWarning(context)];
}

/** Data sources that are to go need no change: they are dropped from the state here. */
function findLeftovers(context: PlanContext, standingOf: (address: InstanceAddress) => Standing): Leftover[] {
  const { state, ledger, request, mode } = context;
  const instances = [...state.resources()].flatMap((resource) => [...resource.instances.values()]);
  const isSelected = selection(context, instances);
  const leftovers: Leftover[] = [];
  for (const { address, current, deposed } of instances) {
    const visited = ledger.visitOf(address) !== undefined;
    if (visited && deposed.size === 0 && mode !== 'destroy') continue;
    const standing: Standing = visited ? { kind: 'declared' } : standingOf(address);
    if (!isSelected(address, visited, standing)) continue;
    const goes = mode === 'destroy' || (standing.kind !== 'declared' && standing.kind !== 'unevaluated');
    if (address.mode !== 'managed') {
      // A destroy keeps those that are declared until its apply, where a provider's configuration may read them.
      if (goes && (mode === 'destroy' ? standing.kind !== 'declared' : standing.kind !== 'deferred'))
        state.removeInstance(address);
      continue;
    }
    const resource = request.evaluator.resources.get(formatDeclaration(address));
    if (current && goes) leftovers.push({ address, object: current, standing, resource });
    for (const [key, object] of deposed) leftovers.push({ address, object, deposed: key, standing, resource });
  }
  return leftovers;
}

/** A targeted destroy takes in what depends on the targets, and any other plan what they depend on. */
function selection(
  context: PlanContext,
  instances: readonly StateInstance[],
): (address: InstanceAddress, visited: boolean, standing: Standing) => boolean {
  const { targets = [], evaluator } = context.request;
  if (targets.length === 0) return () => true;
  if (context.mode !== 'destroy') {
    const narrowed = new Set(
      targets.filter(({ key }) => key !== undefined).map((target) => formatAddress({ ...target, key: undefined })),
    );
    return (address, visited, { kind }) =>
      visited || isTargeted(targets, address) || (kind === 'no-instance' && !narrowed.has(formatResource(address)));
  }
  const targeted = new Set(
    instances.filter(({ address }) => isTargeted(targets, address)).map(({ address }) => formatDeclaration(address)),
  );
  return (address) => {
    const declared = evaluator.resources.get(formatDeclaration(address));
    const dependencies = [
      ...(context.state.object(address)?.dependencies ?? []),
      ...(declared ? context.dependenciesOf(declared) : []),
    ];
    return isTargeted(targets, address) || dependencies.some((dependency) => targeted.has(dependency));
  };
}

/** The declarations that objects depend on whose own fate is deferred. They must outlive those objects. */
function stillNeeded({ ledger, state, request, mode }: PlanContext, leftovers: readonly Leftover[]): Set<string> {
  if (request.symbolic || mode !== 'normal') return new Set();
  const undecided = leftovers.filter(({ standing }) => standing.kind === 'deferred').map(({ object }) => object);
  const deferred = ledger.deferred.flatMap(({ change }) => state.object(change.address) ?? []);
  return new Set([...undecided, ...deferred].flatMap(({ dependencies }) => dependencies));
}

/** That of the resource's block while there is one, and otherwise the one that made the object. */
function providerFor({ ledger }: PlanContext, { address, object, resource }: Leftover): ProviderConfigAddress {
  const own = ledger.visitOf(address)?.provider;
  if (own && typeof own.key !== 'symbol') return own;
  if (resource?.providerConfig) return resource.providerConfig;
  const stored = providerOf(object);
  return resource && resource.provider !== stored.source ? { module: [], source: resource.provider } : stored;
}

async function planRemoval(
  context: PlanContext,
  subject: Subject,
  leftover: Leftover,
  forgets: boolean,
  waits: boolean,
): Promise<void> {
  const { address, deposed, standing } = leftover;
  const { ledger, mode } = context;
  const refreshed = deposed === undefined && ledger.visitOf(address) !== undefined;
  const prior: Prior = refreshed
    ? { object: await decodeObject(subject, leftover.object) }
    : await refreshObject(context, subject, leftover.object, !forgets);
  if (!prior.object || mode === 'refresh-only') return;
  const before = prior.object.value;
  const base = {
    ...context.changeOf(subject),
    before,
    createBeforeDestroy: deposed !== undefined || leftover.object.createBeforeDestroy,
  };
  if (standing.kind === 'deferred' && mode === 'normal') {
    ledger.deferred.push({
      reason: 'instance_count_unknown',
      change: { ...base, action: 'no-op', after: before },
      undecided: true,
    });
    return;
  }
  const deletion = forgets ? {} : await planDeletion(subject, prior.object);
  const deferral: DeferralReason | undefined = isPlaceholder(address)
    ? 'instance_count_unknown'
    : (prior.deferred ?? deletion.deferred ?? (waits ? 'deferred_prereq' : undefined));
  const reason = deposed === undefined && mode === 'normal' ? removalReason(context, leftover) : undefined;
  ledger.record(
    { ...base, action: forgets ? 'forget' : 'delete', reason, after: subject.absent, private: deletion.private },
    deferral,
  );
  if (!forgets && !deferral && deposed === undefined && isProtected(context, leftover)) refuseDestruction(subject);
}

function isProtected({ ledger }: PlanContext, { address, standing, resource }: Leftover): boolean {
  if (standing.kind === 'no-instance') return standing.preventDestroy;
  const setting = resource?.config.lifecycle.preventDestroy;
  if (setting?.kind === 'literal') return setting.value.kind === 'bool' && setting.value.value;
  return (ledger.visitOf(address) ?? ledger.siblingVisit(address))?.preventDestroy === true;
}

function removalReason(context: PlanContext, { address, standing, resource }: Leftover): ActionReason {
  if (!resource)
    return context.previousAddress(address) ? 'delete_because_no_move_target' : 'delete_because_no_resource_config';
  if (standing.kind !== 'no-instance') return 'delete_because_no_module';
  const { repetition } = standing;
  if (repetition === 'count' && typeof address.key === 'number') return 'delete_because_count_index';
  if (repetition === 'for_each' && typeof address.key === 'string') return 'delete_because_each_key';
  return repetition === 'enabled' && address.key === undefined
    ? 'delete_because_enabled_false'
    : 'delete_because_wrong_repetition';
}

function forgettingWarning({ ledger }: PlanContext): Diagnostic[] {
  const forgotten = ledger.changes.filter(({ action }) => action === 'forget' || action === 'forget-then-create');
  if (forgotten.length === 0) return [];
  const lines = forgotten.map(({ address }) => `\n  - ${formatInstance(address)}`).sort();
  const detail = `These objects will be dropped from the state but not destroyed. To manage them again, import them:${lines.join('')}`;
  return [warning('Some objects will no longer be managed by Terraform', detail)];
}
