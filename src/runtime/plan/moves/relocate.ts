/** Carries out move statements on a state. */
import {
  WILDCARD,
  formatInstance,
  formatModule,
  formatResource,
  type InstanceAddress,
  type InstanceKey,
  type ModulePath,
} from '../../addresses/addresses';
import type { Address } from '../../addresses/parse-address';
import type { State } from '../../state/state';
import { lastKey, movesWhole, type MoveStatement } from './statements';

export interface BlockedMove {
  readonly from: string;
  readonly to: string;
}

/** A module instance that has held objects. */
interface Place {
  readonly path: ModulePath;
  readonly calls: Map<string, Map<InstanceKey, Place>>;
  /** By the text of their address. Some may have left since. */
  readonly resources: Map<string, InstanceAddress>;
}

export class Relocation {
  /** By the address at which each moved object now is. */
  readonly moved = new Map<string, { readonly from: InstanceAddress; readonly to: InstanceAddress }>();
  readonly blocked: BlockedMove[] = [];
  private readonly root: Place = { path: [], calls: new Map(), resources: new Map() };

  constructor(private readonly state: State) {
    for (const { address } of state.resources()) this.remember({ ...address, key: undefined });
  }

  /** Tells whether the statement's source was there, or may be one of the instances that a placeholder stands for. */
  apply(statement: MoveStatement): boolean {
    const { from, to } = statement;
    let scopes = [this.root];
    for (const name of statement.scope) scopes = scopes.flatMap(({ calls }) => [...(calls.get(name)?.values() ?? [])]);
    const whole = movesWhole(statement);
    let matched = false;
    for (const { path } of scopes) {
      const source = { ...from, module: [...path, ...from.module] };
      const target = { ...to, module: [...path, ...to.module] };
      const found = from.resource
        ? this.moveResource(source, target, whole)
        : this.moveCall(source.module, target.module, whole);
      matched ||= found || this.mayBePlaceholder(source);
    }
    return matched;
  }

  private moveResource(source: Address, target: Address, whole: boolean): boolean {
    const from: InstanceAddress = { ...source.resource!, module: source.module, key: source.key };
    const to: InstanceAddress = { ...target.resource!, module: target.module, key: target.key };
    if (!(whole ? this.state.resource(from) : this.state.instance(from))) return false;
    if (formatInstance(from) === formatInstance(to)) return true;
    if (whole ? this.state.resource(to) : this.state.instance(to)) {
      this.blocked.push({ from: formatInstance(from), to: formatInstance(to) });
    } else if (whole) this.moveInstances(from, to);
    else this.moveInstance(from, to);
    return true;
  }

  private moveCall(source: ModulePath, target: ModulePath, whole: boolean): boolean {
    const { name, key } = source.at(-1)!;
    const instances = this.find(source.slice(0, -1))?.calls.get(name);
    const tops = whole ? [...(instances?.values() ?? [])] : [instances?.get(key) ?? []].flat();
    // All are listed first, since the destination may lie inside the source.
    const moves = tops.flatMap((top) => {
      const destination = whole ? target.with(-1, { name: target.at(-1)!.name, key: top.path.at(-1)!.key }) : target;
      return within(top).map((place) => ({ place, path: [...destination, ...place.path.slice(top.path.length)] }));
    });
    const occupied = moves.filter(({ place }) => this.resourcesIn(place).length > 0);
    // Deeper modules make way first when the tree moves down, and last when it moves up.
    if (target.length > source.length) occupied.reverse();
    for (const { place, path } of occupied) this.moveModule(place, path);
    return occupied.length > 0;
  }

  private moveModule(place: Place, module: ModulePath): void {
    const existing = this.find(module);
    if (existing === place) return;
    if (existing && this.resourcesIn(existing).length > 0) {
      this.blocked.push({ from: formatModule(place.path), to: formatModule(module) });
    } else for (const address of this.resourcesIn(place)) this.moveInstances(address, { ...address, module });
  }

  private moveInstances(from: InstanceAddress, to: InstanceAddress): void {
    for (const key of [...this.state.resource(from)!.instances.keys()])
      this.moveInstance({ ...from, key }, { ...to, key });
  }

  private moveInstance(from: InstanceAddress, to: InstanceAddress): void {
    this.state.moveInstance(from, to);
    this.remember(to);
    const left = formatInstance(from);
    const origin = this.moved.get(left)?.from ?? from;
    this.moved.delete(left);
    this.moved.set(formatInstance(to), { from: origin, to });
  }

  private mayBePlaceholder(source: Address): boolean {
    let places = [this.root];
    for (const { name, key } of source.module) {
      places = places.flatMap(({ calls }) =>
        [calls.get(name)?.get(key) ?? [], calls.get(name)?.get(WILDCARD) ?? []].flat(),
      );
    }
    return places.some(({ path }) => {
      const unsure = path.some(({ key }) => key === WILDCARD);
      if (!source.resource) return unsure;
      const instances = this.state.resource({ ...source.resource, module: path })?.instances;
      return instances !== undefined && (unsure || (lastKey(source) !== undefined && instances.has(WILDCARD)));
    });
  }

  private resourcesIn({ resources }: Place): InstanceAddress[] {
    return [...resources.values()].filter((address) => this.state.resource(address));
  }

  private find(path: ModulePath): Place | undefined {
    let place: Place | undefined = this.root;
    for (const { name, key } of path) place = place?.calls.get(name)?.get(key);
    return place;
  }

  private remember(address: InstanceAddress): void {
    let place = this.root;
    for (const step of address.module) {
      let instances = place.calls.get(step.name);
      if (!instances) place.calls.set(step.name, (instances = new Map<InstanceKey, Place>()));
      if (!instances.has(step.key))
        instances.set(step.key, { path: [...place.path, step], calls: new Map(), resources: new Map() });
      place = instances.get(step.key)!;
    }
    place.resources.set(formatResource(address), address);
  }
}

/** A module instance and all beneath it, shallower ones first. */
function within(top: Place): Place[] {
  const places = [top];
  for (const { calls } of places)
    for (const instances of calls.values()) for (const place of instances.values()) places.push(place);
  return places;
}
