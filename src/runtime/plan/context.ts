import { WILDCARD, formatInstance, isPlaceholder, type InstanceAddress } from '../addresses/addresses';
import { formatProviderConfig, type ProviderConfigAddress } from '../addresses/provider-address';
import { nearestResources, stateDependencies } from '../eval/dependencies';
import type { DeclaredResource, DesiredInstance, ProviderOracle } from '../eval/glue';
import { isTargeted } from '../eval/targets';
import { whenReady, type Eventually } from '../eventually';
import type { Started } from '../providers/pool';
import type { DeferralReason } from '../providers/provider';
import type { State } from '../state/state';
import { Ledger } from './ledger';
import { Limiter } from './limiter';
import type { MoveOutcome } from './moves/apply-moves';
import type { PlanMode, ResourceChange } from './plan';
import { DEFAULT_PARALLELISM, type PlanRequest } from './request';
import { Subject, type SubjectOptions } from './subject';

/** What the parts of the planner share while one plan is made. */
export class PlanContext {
  readonly ledger = new Ledger();
  readonly mode: PlanMode;
  /** No managed object is planned, so their arguments are not evaluated. A destroy checks them only while it refreshes. */
  readonly skipsArguments: boolean;
  readonly limiter: Limiter;
  /** Set once evaluation has begun. */
  oracle!: ProviderOracle;
  private readonly createdFirst: ReadonlySet<string>;
  private readonly started = new Map<string, Eventually<Started>>();
  private readonly replaced: ReadonlySet<string>;

  /** `state` has been moved, and is refreshed as the plan goes. */
  constructor(
    readonly request: PlanRequest,
    readonly state: State,
    readonly moved: MoveOutcome['moved'],
  ) {
    this.mode = request.mode ?? 'normal';
    this.skipsArguments = this.mode === 'refresh-only' || (this.mode === 'destroy' && request.refresh === false);
    this.limiter = new Limiter(request.parallelism ?? DEFAULT_PARALLELISM);
    this.createdFirst = spreadCreateBeforeDestroy(request);
    this.replaced = new Set(request.replace?.map(formatInstance));
  }

  subject(options: Omit<SubjectOptions, 'deferralAllowed' | 'onProgress'>): Eventually<Subject> {
    const { allowDeferral: deferralAllowed = false, onProgress } = this.request;
    const { address, deposed, providerAddress, desired, declaration } = options;
    const all = { address, deposed, providerAddress, desired, declaration, deferralAllowed, onProgress };
    return whenReady(this.startProvider(providerAddress), (started) => new Subject(all, started));
  }

  /** Once a provider has started, nothing has to wait for it. */
  private startProvider(address: ProviderConfigAddress): Eventually<Started> {
    const { providers, allowDeferral = false, symbolic } = this.request;
    const isDefault = address.module.length === 0 && address.alias === undefined && address.key === undefined;
    const name = isDefault ? address.source : formatProviderConfig(address);
    const known = this.started.get(name);
    if (known) return known;
    const starting =
      address.key === WILDCARD && !symbolic
        ? providers.unconfigured(address.source)
        : providers.configured(address, this.oracle, allowDeferral);
    const recorded = starting.then((started) => (this.started.set(name, started), started));
    this.started.set(name, recorded);
    return recorded;
  }

  previousAddress(address: InstanceAddress): InstanceAddress | undefined {
    return this.moved.size === 0 ? undefined : this.moved.get(formatInstance(address))?.from;
  }

  /** The fields that every change of the subject has. */
  changeOf(
    subject: Subject,
  ): Pick<ResourceChange, 'address' | 'previousAddress' | 'deposed' | 'provider' | 'schemaVersion'> {
    const { address, deposed, providerAddress } = subject.options;
    const schemaVersion = subject.schema?.version ?? 0;
    return {
      address,
      previousAddress: this.mode === 'destroy' ? undefined : this.previousAddress(address),
      deposed,
      provider: providerAddress,
      schemaVersion,
    };
  }

  createsBeforeDestroying({ node }: DeclaredResource): boolean {
    return this.createdFirst.has(node.address);
  }

  isReplacedByRequest(address: InstanceAddress): boolean {
    return this.replaced.size > 0 && this.replaced.has(formatInstance(address));
  }

  dependenciesOf(resource: DeclaredResource): readonly string[] {
    return recordedDependencies(resource, this.request.symbolic);
  }

  /** Why the instance must wait for another round, as far as that is known before asking its provider. */
  deferralOf({ address, provider, resource }: DesiredInstance): DeferralReason | undefined {
    if (isPlaceholder(address)) return 'instance_count_unknown';
    if (this.request.deferAll) return 'deferred_prereq';
    if (this.request.symbolic) return undefined;
    if (provider.key === WILDCARD) return 'provider_config_unknown';
    const waits =
      this.ledger.hasDeferrals && stateDependencies(resource.node).some((other) => this.ledger.isDeferred(other));
    return waits ? 'deferred_prereq' : undefined;
  }
}

/** A symbolic state is never written, so it makes do with the nearest ones, which keeps a long chain linear. */
export function recordedDependencies({ node }: DeclaredResource, symbolic: boolean | undefined): readonly string[] {
  return symbolic ? nearestResources(node).map((resource) => resource.node.address) : stateDependencies(node);
}

/** What such a resource requires must also be created first, or the steps would form a cycle. */
function spreadCreateBeforeDestroy({ evaluator, targets = [] }: PlanRequest): Set<string> {
  let nodes = evaluator.nodes;
  if (targets.length > 0) {
    const selected = new Set(
      nodes.filter(({ address, resource }) => resource && isTargeted(targets, anyInstanceOf(address, resource))),
    );
    for (const node of selected) for (const required of node.requires) selected.add(required);
    nodes = [...selected];
  }
  const reached = new Set(nodes.filter(({ resource }) => resource?.config.lifecycle.createBeforeDestroy));
  for (const node of reached) for (const required of node.requires) reached.add(required);
  return new Set(
    [...reached].filter(({ resource }) => resource?.config.mode === 'managed').map(({ address }) => address),
  );
}

function anyInstanceOf(declaration: string, { config: { mode, type, name } }: DeclaredResource): InstanceAddress {
  const words = declaration.split('.').slice(0, mode === 'managed' ? -2 : -3);
  const module = words.filter((_, at) => at % 2 === 1).map((call) => ({ name: call, key: WILDCARD }) as const);
  return { module, mode, type, name, key: WILDCARD };
}
