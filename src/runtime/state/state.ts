import {
  compareInstances,
  formatInstance,
  formatResource,
  type InstanceAddress,
  type InstanceKey,
  type ResourceAddress,
} from '../addresses/addresses';
import type { CheckResult, ExtraFields, StateObject, StateOutput } from './records';

/** Has at least one object. */
export interface StateInstance {
  readonly address: InstanceAddress;
  readonly current: StateObject | undefined;
  /** Objects that were replaced and are not yet destroyed, by deposed key. */
  readonly deposed: ReadonlyMap<string, StateObject>;
}

/** Has at least one instance. */
export interface StateResource {
  readonly address: ResourceAddress;
  /** That of the object that was set last. */
  readonly provider: string;
  readonly instances: ReadonlyMap<InstanceKey, StateInstance>;
  readonly extra: ExtraFields | undefined;
  /** Rises with each change to it. */
  readonly revision: number;
}

interface MutableResource extends StateResource {
  provider: string;
  readonly instances: Map<InstanceKey, StateInstance>;
  extra: ExtraFields | undefined;
  revision: number;
}

const NO_DEPOSED: StateInstance['deposed'] = new Map();

/** What is known to exist. Objects and instances are immutable, and each look-up or change takes constant time. */
export class State {
  /** The root module's. */
  readonly outputs = new Map<string, StateOutput>();
  checkResults: readonly CheckResult[] | undefined;
  extra: ExtraFields | undefined;
  private readonly byAddress = new Map<string, MutableResource>();

  get isEmpty(): boolean {
    return this.byAddress.size === 0 && this.outputs.size === 0;
  }

  /** In no particular order. */
  resources(): Iterable<StateResource> {
    return this.byAddress.values();
  }

  resource(address: ResourceAddress): StateResource | undefined {
    return this.byAddress.get(formatResource(address));
  }

  /** A sorted snapshot. */
  instances(): StateInstance[] {
    return [...this.resources()]
      .flatMap((resource) => [...resource.instances.values()])
      .sort((a, b) => compareInstances(a.address, b.address));
  }

  instance(address: InstanceAddress): StateInstance | undefined {
    return this.resource(address)?.instances.get(address.key);
  }

  /** The current object, or a deposed one. */
  object(address: InstanceAddress, deposedKey?: string): StateObject | undefined {
    const instance = this.instance(address);
    return deposedKey === undefined ? instance?.current : instance?.deposed.get(deposedKey);
  }

  /** Sets the current object, or a deposed one. `undefined` removes it. */
  setObject(address: InstanceAddress, object: StateObject | undefined, deposedKey?: string): void {
    const instance = this.instance(address);
    if (deposedKey === undefined) {
      this.put({ address, current: object, deposed: instance?.deposed ?? NO_DEPOSED }, object?.provider);
      return;
    }
    const deposed = new Map(instance?.deposed);
    if (object) deposed.set(deposedKey, object);
    else deposed.delete(deposedKey);
    this.put({ address, current: instance?.current, deposed }, object?.provider);
  }

  /** Makes the current object a deposed one and gives its key, or `undefined` if there is no current object. */
  depose(address: InstanceAddress): string | undefined {
    const instance = this.instance(address);
    if (!instance?.current) return undefined;
    let key: string;
    do key = crypto.randomUUID().slice(0, 8);
    while (instance.deposed.has(key));
    this.setObject(address, instance.current, key);
    this.setObject(address, undefined);
    return key;
  }

  /** Forgets the current object and all deposed ones. */
  removeInstance(address: InstanceAddress): void {
    this.put({ address, current: undefined, deposed: NO_DEPOSED });
  }

  /** Moves all objects of an instance to a free address, in this state or in another. */
  moveInstance(from: InstanceAddress, to: InstanceAddress, destination: State = this): void {
    const resource = this.resource(from);
    const instance = resource?.instances.get(from.key);
    if (!resource || !instance || destination.instance(to)) {
      throw new Error(`Cannot move ${formatInstance(from)} to ${formatInstance(to)}`);
    }
    this.removeInstance(from);
    destination.put({ ...instance, address: to }, resource.provider);
    if (resource.extra && !destination.resource(to)?.extra) destination.setResourceExtra(to, resource.extra);
  }

  setResourceExtra(address: ResourceAddress, extra: ExtraFields | undefined): void {
    const resource = this.byAddress.get(formatResource(address));
    if (!resource) return;
    resource.extra = extra;
    resource.revision++;
  }

  /** A copy that shares the immutable parts. */
  clone(): State {
    const copy = new State();
    for (const [name, output] of this.outputs) copy.outputs.set(name, output);
    for (const [key, resource] of this.byAddress) {
      copy.byAddress.set(key, { ...resource, instances: new Map(resource.instances) });
    }
    copy.checkResults = this.checkResults;
    copy.extra = this.extra;
    return copy;
  }

  /** `provider` is needed when the instance gains an object. */
  private put(instance: StateInstance, provider?: string): void {
    const { module, mode, type, name, key } = instance.address;
    const text = formatResource(instance.address);
    const resource = this.byAddress.get(text);
    if (resource) resource.revision++;
    if (!instance.current && instance.deposed.size === 0) {
      resource?.instances.delete(key);
      if (resource?.instances.size === 0) this.byAddress.delete(text);
    } else if (resource) {
      resource.instances.set(key, instance);
      resource.provider = provider ?? resource.provider;
    } else {
      const instances = new Map<InstanceKey, StateInstance>([[key, instance]]);
      this.byAddress.set(text, {
        address: { module, mode, type, name },
        provider: provider!,
        instances,
        extra: undefined,
        revision: 0,
      });
    }
  }
}
