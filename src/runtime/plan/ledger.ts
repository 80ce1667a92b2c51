import { checkLimit } from '../../language/limits';
import type { Value } from '../../language/values/value';
import {
  formatDeclaration,
  formatInstance,
  formatModule,
  formatResource,
  type InstanceAddress,
  type ModulePath,
  type ResourceAddress,
} from '../addresses/addresses';
import type { ProviderConfigAddress } from '../addresses/provider-address';
import type { DesiredInstance } from '../eval/glue';
import type { DeferralReason } from '../providers/provider';
import type { State } from '../state/state';
import type { DeferredChange, ResourceChange } from './plan';

/** What was seen of one instance of the configuration. */
export interface Visit {
  readonly provider: ProviderConfigAddress;
  readonly preventDestroy: boolean;
}

/** What a plan has decided so far, indexed for the questions that later instances ask. */
export class Ledger {
  readonly changes: ResourceChange[] = [];
  readonly deferred: DeferredChange[] = [];
  readonly drift: ResourceChange[] = [];
  /** An object gained a dependency, or its `create_before_destroy` changed. */
  relationsChanged = false;
  private readonly visits = new Map<string, Visit>();
  private readonly visitsByDeclaration = new Map<string, Visit>();
  private readonly modules = new Map([['', new Map<string, ModulePath>([['', []]])]]);
  private readonly byResource = new Map<string, Map<InstanceAddress['key'], ResourceChange>>();
  /** Declarations, and resources in one module instance, that have a change other than `no-op`. */
  private readonly pendingDeclarations = new Set<string>();
  private readonly pendingResources = new Set<string>();
  private readonly deferredDeclarations = new Set<string>();
  private lastVisitedModule: ModulePath | undefined;
  private size = 0;

  /** Instances share a large value cheaply, but a report or a saved plan spells it out for each. */
  weigh(before: Value, after: Value): void {
    checkLimit('planSize', (this.size += Math.max(before.size, after.size)));
  }

  visit({ address, resource, provider, preventDestroy }: DesiredInstance): void {
    const visit = { provider, preventDestroy };
    this.visits.set(formatInstance(address), visit);
    this.visitsByDeclaration.set(resource.node.address, visit);
    if (address.module === this.lastVisitedModule) return;
    this.lastVisitedModule = address.module;
    for (let path = address.module; path.length > 0 && this.addModule(path);) path = path.slice(0, -1);
  }

  visitOf(address: InstanceAddress): Visit | undefined {
    return this.visits.get(formatInstance(address));
  }

  /** That of any instance of the same block. */
  siblingVisit(address: ResourceAddress): Visit | undefined {
    return this.visitsByDeclaration.get(formatDeclaration(address));
  }

  /** The instances of a module that hold a resource instance, at any depth. */
  moduleInstances(calls: readonly string[]): ReadonlyMap<string, ModulePath> {
    return this.modules.get(calls.join('.')) ?? new Map();
  }

  record(change: ResourceChange, deferral?: DeferralReason): void {
    this.weigh(change.before, change.after);
    if (deferral) this.deferred.push({ reason: deferral, change });
    else this.changes.push(change);
    if (change.deposed !== undefined) return;
    const { address } = change;
    const resource = formatResource(address);
    if (!this.byResource.get(resource)?.set(address.key, change))
      this.byResource.set(resource, new Map([[address.key, change]]));
    if (deferral) this.noteDeferred(address);
    if (change.action === 'no-op') return;
    this.pendingResources.add(resource);
    this.pendingDeclarations.add(formatDeclaration(address));
  }

  noteDeferred(address: ResourceAddress): void {
    this.deferredDeclarations.add(formatDeclaration(address));
  }

  get hasDeferrals(): boolean {
    return this.deferredDeclarations.size > 0;
  }

  isDeferred(declaration: string): boolean {
    return this.deferredDeclarations.has(declaration);
  }

  /** By instance key, deferred ones included. */
  changesOf(address: ResourceAddress): ReadonlyMap<InstanceAddress['key'], ResourceChange> | undefined {
    return this.byResource.get(formatResource(address));
  }

  declarationChanges(declaration: string): boolean {
    return this.pendingDeclarations.has(declaration);
  }

  /** Also true where the state has an instance that the configuration, which is through with the resource, lacks. */
  resourceChanges(address: ResourceAddress, state: State): boolean {
    if (this.pendingResources.has(formatResource(address))) return true;
    return (state.resource(address)?.instances.size ?? 0) > (this.changesOf(address)?.size ?? 0);
  }

  /** Tells whether it is new. */
  private addModule(path: ModulePath): boolean {
    const calls = path.map(({ name }) => name).join('.');
    let instances = this.modules.get(calls);
    if (!instances) this.modules.set(calls, (instances = new Map<string, ModulePath>()));
    const text = formatModule(path);
    return !instances.has(text) && instances.set(text, path).size > 0;
  }
}
