import type { Diagnostic } from '../../language/diagnostics';
import type { Value } from '../../language/values/value';
import {
  formatDeclaration,
  formatInstance,
  formatResource,
  type InstanceAddress,
  type ResourceAddress,
} from '../addresses/addresses';
import type { Address } from '../addresses/parse-address';
import type { ProviderConfigAddress } from '../addresses/provider-address';
import type { ApplyOracle } from '../eval/apply-oracle';
import type { DeclaredResource, DesiredInstance, InstanceResult } from '../eval/glue';
import { isTargeted } from '../eval/targets';
import { Ephemerals } from '../plan/ephemeral';
import type { ResourceChange } from '../plan/plan';
import { storedInstances, storedValue } from '../plan/stored-objects';
import { Subject } from '../plan/subject';
import type { StateObject } from '../state/records';
import type { State } from '../state/state';
import { Journal } from './journal';
import type { ApplyRequest } from './request';

function dropDataSources(state: State, targets: readonly Address[]): void {
  for (const { address } of state.instances()) {
    if (address.mode === 'data' && (targets.length === 0 || isTargeted(targets, address)))
      state.removeInstance(address);
  }
}

/** What the steps of one apply share. */
export class ApplyContext {
  readonly state: State;
  readonly journal: Journal;
  readonly oracle: ApplyOracle;
  readonly ephemerals: Ephemerals;
  readonly diagnostics: Diagnostic[] = [];
  /** The key under which each object that was replaced by creating first now waits to be destroyed. */
  readonly deposedBy = new Map<ResourceChange, string>();
  /** The addresses of the instances that have yet to converge. */
  readonly outstanding = new Set<string>();
  /** The resources of which a declared instance turned out not to exist. */
  private readonly incomplete = new Set<string>();
  private readonly deferred: ReadonlyMap<string, Value>;

  constructor(readonly request: ApplyRequest) {
    const { plan, evaluator, now } = request;
    this.state = plan.priorState.clone();
    if (plan.mode === 'destroy') dropDataSources(this.state, plan.targets);
    this.journal = new Journal(request, this.state);
    this.ephemerals = new Ephemerals(now);
    for (const step of plan.steps) {
      if (step.kind === 'converge') this.outstanding.add(formatInstance(plan.changes[step.change]!.address));
    }
    this.deferred = new Map(plan.deferred.map(({ change }) => [formatInstance(change.address), change.after]));
    this.oracle = evaluator.applyOracle({
      finalValue: (address, resource) => this.finalValue(address, resource),
      existingInstances: (address, { schema }) =>
        this.isPassedOver(address) ? storedInstances(this.state, address, schema) : undefined,
      openEphemeral: (desired) => this.openEphemeral(desired),
    });
  }

  async subject(
    { address, deposed, provider }: { address: InstanceAddress; deposed?: string; provider: ProviderConfigAddress },
    desired?: DesiredInstance,
  ): Promise<Subject> {
    const { providers, evaluator } = this.request;
    const declaration = evaluator.resources.get(formatDeclaration(address))?.config;
    return new Subject(
      {
        address,
        deposed,
        providerAddress: provider,
        desired,
        declaration,
        onProgress: (event) => this.journal.report(event),
      },
      await providers.configured(provider, this.oracle, false),
    );
  }

  store(address: InstanceAddress, object: StateObject | undefined, deposed?: string): void {
    this.state.setObject(address, object, deposed);
    this.journal.stateChanged();
  }

  /** Whether the plan left the resource with other instances than those that are declared. */
  private isPassedOver(address: ResourceAddress): boolean {
    const { mode, targets } = this.request.plan;
    if (mode === 'refresh-only') return address.mode === 'managed';
    return targets.length > 0 && this.incomplete.has(formatResource(address));
  }

  /** A destroyed object keeps its last value, which a provider's configuration may still need. */
  private finalValue(address: InstanceAddress, { schema }: DeclaredResource): Value | 'failed' | undefined {
    const name = formatInstance(address);
    if (this.outstanding.has(name)) return 'failed';
    const object = this.state.object(address) ?? this.request.plan.priorState.object(address);
    if (!object && !this.deferred.has(name)) this.incomplete.add(formatResource(address));
    return this.deferred.get(name) ?? (object && storedValue(object, schema));
  }

  private async openEphemeral(desired: DesiredInstance): Promise<InstanceResult> {
    const subject = await this.subject(desired, desired);
    const value = await subject.attempt(() => this.ephemerals.open(subject, desired));
    return { value, diagnostics: subject.diagnostics };
  }
}
