/** `state mv`. */
import { formatDeclaration, formatModule, type InstanceAddress, type ResourceAddress } from '../addresses/addresses';
import { formatAddress, type Address } from '../addresses/parse-address';
import { fault } from './fault';
import type { LockOptions } from './locking';
import { addressOf, existingState, isInside, selectInstances } from './select';
import { withState, type StateHandle } from './session';
import { State } from './state';

export interface StateMove {
  readonly from: string;
  readonly to: string;
  readonly dryRun: boolean;
}

type Pairs = readonly (readonly [from: InstanceAddress, to: InstanceAddress])[];

/** Locks the state, moves within it and saves it. Gives lines that say what was done. */
export function moveStateObjects(
  handle: StateHandle,
  move: StateMove,
  options: Omit<LockOptions, 'operation'> = {},
): Promise<string[]> {
  return withState(handle, { ...options, operation: 'state-mv' }, async (session) => {
    const log = moveInState(existingState(session), move);
    if (!move.dryRun) await session.save(session.state);
    return log;
  });
}

/** Moves a module instance, a resource or an instance. Nothing is changed if it throws, or in a dry run. */
export function moveInState(source: State, move: StateMove, destination = source): string[] {
  const from = addressOf(move.from);
  const to = addressOf(move.to);
  const pairs = from.resource
    ? resourcePairs(source, destination, { module: from.module, ...from.resource, key: from.key }, to)
    : modulePairs(source, destination, from, to);
  const moves = (from.resource ? [[formatAddress(from), formatAddress(to)]] : movedModules(pairs)).map((ends) =>
    ends.map((end) => JSON.stringify(end)).join(' to '),
  );
  if (move.dryRun) return moves.map((what) => `Would move ${what}`);

  // By way of a third state, since a module may be moved into itself.
  const moving = new State();
  for (const [old, fresh] of pairs) source.moveInstance(old, fresh, moving);
  for (const [, fresh] of pairs) moving.moveInstance(fresh, fresh, destination);
  forgetDependencies(destination, from);
  return [...moves.map((what) => `Move ${what}`), `Successfully moved ${moves.length} object(s).`];
}

function movedModules(pairs: Pairs): [from: string, to: string][] {
  return [...new Map(pairs.map(([old, fresh]) => [formatModule(old.module), formatModule(fresh.module)]))];
}

function invalidTarget(from: Address, to: Address, reason: string): Error {
  return fault('Invalid target address', `Cannot move ${formatAddress(from)} to ${formatAddress(to)}: ${reason}.`);
}

function invalidSource(from: Address, hint = ''): Error {
  return fault(
    'Invalid source address',
    `Cannot move ${formatAddress(from)}: the state has nothing at that address.${hint}`,
  );
}

function modulePairs(source: State, destination: State, from: Address, to: Address): Pairs {
  const candidates = selectInstances(source, from).map(({ address }) => address);
  const moved = candidates.filter((address) => isInside(address.module, from.module));
  if (moved.length === 0) {
    throw invalidSource(from, candidates.length > 0 ? ' That module has keys: move its instances one by one.' : '');
  }
  if (to.resource) throw invalidTarget(from, to, 'the target must also be a module');
  for (const { address } of destination.resources()) {
    if (isInside(address.module, to.module)) throw invalidTarget(from, to, 'the state has that module already');
  }
  return moved.map((old) => [old, { ...old, module: [...to.module, ...old.module.slice(from.module.length)] }]);
}

function resourcePairs(source: State, destination: State, old: InstanceAddress, to: Address): Pairs {
  const from: Address = { module: old.module, resource: old, key: old.key };
  const instances = selectInstances(source, from);
  if (instances.length === 0) throw invalidSource(from);
  if (!to.resource) throw invalidTarget(from, to, 'the target must also be a resource or a resource instance');
  if (to.resource.mode !== old.mode) throw invalidTarget(from, to, 'a data source and a resource cannot be exchanged');
  if (to.resource.type !== old.type) throw invalidTarget(from, to, "the resource types don't match");

  const target: ResourceAddress = { module: to.module, ...to.resource };
  if (instances.every(({ address }) => address.key === old.key)) {
    const fresh: InstanceAddress = { ...target, key: to.key };
    if (destination.instance(fresh)) throw invalidTarget(from, to, 'there is already a resource instance there');
    return [[old, fresh]];
  }
  if (to.key !== undefined) throw invalidTarget(from, to, 'a whole resource can only be moved to a whole resource');
  if (destination.resource(target)) throw invalidTarget(from, to, 'there is already a resource there');
  return instances.map(({ address }) => [address, { ...target, key: address.key }]);
}

/**
 * As Terraform does, whatever depended on what moved loses its whole list, and the next apply writes it anew.
 * Dependencies have no keys, so none is inside a module instance that has one.
 */
function forgetDependencies(state: State, { module, resource }: Address): void {
  const moved = resource ? formatDeclaration({ module, ...resource }) : `${formatModule(module)}.`;
  const isStale = (dependency: string): boolean => (resource ? dependency === moved : dependency.startsWith(moved));
  for (const { address, current } of state.instances()) {
    if (current?.dependencies.some(isStale)) state.setObject(address, { ...current, dependencies: [] });
  }
}
