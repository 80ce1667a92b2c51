/** `moved` blocks that do not do what their author expects. Terraform is silent about both kinds. */
import { countOf } from '../../../language/text';
import type { JsonResourceChange } from '../../../runtime/plan/json-plan';
import { managedChanges } from '../moves/objects';
import { actionOf, isMoved } from '../../plans/actions';
import { containersOf, declarationOf, isImpliedMove, joinSteps, stepsOf } from '../../addresses';
import { groupBy } from '../../../language/groups';
import { listed } from '../../plans/wording';
import type { Hazard } from '../../result';
import type { DeclaredMove } from '../../preview/request';
import type { ProjectFacts } from './facts';

export function movesToDelete({ plan, addedMoves = [] }: ProjectFacts): Hazard[] {
  const doomed = (plan ? managedChanges(plan) : []).filter(
    (resource) =>
      actionOf(resource.change) === 'delete' &&
      isMoved(resource) &&
      !isImpliedMove(resource.previous_address!, resource.address),
  );
  const blocks = new Map(addedMoves.map((move) => [declarationOf(qualified(move, move.to)), move]));
  const blockOf = ({ address }: JsonResourceChange): DeclaredMove | undefined =>
    blocks.get(containersOf(declarationOf(address)).findLast((place) => blocks.has(place)) ?? '');
  return [...groupBy(doomed, blockOf)].map(([block, resources]) => ({
    kind: 'move-to-delete',
    title: `A moved block leads to the destruction of ${countOf(resources.length, 'resource')}`,
    detail:
      `It moves ${listed(
        resources.map((resource) => `${resource.previous_address} to ${resource.address}`),
        3,
      )}, ` + 'where nothing is declared. Check the name and the instance key after "to".',
    location: block?.location,
  }));
}

function qualified({ module }: DeclaredMove, address: string): string {
  return module ? `${module}.${address}` : address;
}

export function unmatchedMoves({ plan, addedMoves = [] }: ProjectFacts): Hazard[] {
  if (!plan || addedMoves.length === 0) return [];
  const changes = managedChanges(plan);
  const isNew = ({ change }: JsonResourceChange): boolean => actionOf(change) === 'create';
  return [...groupBy(addedMoves, ({ module }) => module)].flatMap(([module, moves]) => {
    const placesOf = (addresses: readonly string[]): Set<string> =>
      new Set(addresses.flatMap((address) => placesWithin(module, address)));
    const existing = placesOf(changes.flatMap((one) => (isNew(one) ? [] : [one.previous_address ?? '', one.address])));
    const created = placesOf(changes.filter(isNew).map(({ address }) => address));
    const chained = new Set(moves.map(({ to }) => to));
    // A block for a resource that has no instances here, as in a module's optional parts, does no harm.
    const isIdle = ({ from, to }: DeclaredMove): boolean =>
      !existing.has(from) && !existing.has(to) && !chained.has(from) && created.has(to);
    return moves.filter(isIdle).map(unmatched);
  });
}

/** The containers of an address, as a block in `module` would name them. */
function placesWithin(module: string, address: string): string[] {
  if (!module) return containersOf(address);
  if (!declarationOf(address).startsWith(`${module}.`)) return [];
  return containersOf(joinSteps(stepsOf(address).slice(stepsOf(module).length)));
}

function unmatched(move: DeclaredMove): Hazard {
  return {
    kind: 'unmatched-move',
    title: 'A moved block matches nothing',
    detail:
      `Nothing exists at ${qualified(move, move.from)}, so ${qualified(move, move.to)} is created rather than moved. ` +
      'Check the name and the instance key after "from".',
    location: move.location,
  };
}
