/** `moved` blocks that do not do what their author expects. Terraform is silent about both kinds. */
import { countOf } from '../../../language/text';
import { nearestName } from '../../../language/suggestions';
import type { JsonResourceChange } from '../../../runtime/plan/json-plan';
import { managedChanges } from '../moves/objects';
import { actionOf, isMoved } from '../../plans/actions';
import { containersOf, declarationOf, isImpliedMove, joinSteps, stepsOf } from '../../addresses';
import { groupBy } from '../../../language/groups';
import { listed } from '../../plans/wording';
import type { Hazard, ProjectResult, SuggestedMove } from '../../result';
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
  return [...groupBy(doomed, blockOf)].map(([block, resources]) => {
    const correction = block && correctionOf(block, 'to', managedChanges(plan!));
    const moves = resources.map((resource) => `${resource.previous_address} to ${resource.address}`);
    return {
      kind: 'move-to-delete',
      title: `A moved block leads to the destruction of ${countOf(resources.length, 'resource')}`,
      detail: `It moves ${listed(moves, 3)}, where nothing is declared. ${adviceOn('to', correction)}`,
      location: block?.location,
      correction,
    };
  });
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
    return moves.filter(isIdle).map((move) => unmatched(move, correctionOf(move, 'from', changes)));
  });
}

/** The containers of an address, as a block in `module` would name them. */
function placesWithin(module: string, address: string): string[] {
  if (!module) return containersOf(address);
  if (!declarationOf(address).startsWith(`${module}.`)) return [];
  return containersOf(joinSteps(stepsOf(address).slice(stepsOf(module).length)));
}

function unmatched(move: DeclaredMove, correction: Hazard['correction']): Hazard {
  return {
    kind: 'unmatched-move',
    title: 'A moved block matches nothing',
    detail:
      `Nothing exists at ${qualified(move, move.from)}, so ${qualified(move, move.to)} is created rather than moved. ` +
      adviceOn('from', correction),
    location: move.location,
    correction,
  };
}

function adviceOn(argument: 'from' | 'to', correction: Hazard['correction']): string {
  return correction
    ? `Did you mean ${correction.address} after "${argument}"?`
    : `Check the name and the instance key after "${argument}".`;
}

/**
 * What the author most likely meant: for `from` something that is destroyed, for `to` something that is created. It
 * has nearly the name that was written or, failing that, is the only one of its type.
 */
function correctionOf(
  move: DeclaredMove,
  argument: 'from' | 'to',
  changes: readonly JsonResourceChange[],
): Hazard['correction'] {
  const wanted = argument === 'from' ? 'delete' : 'create';
  const placesOf = (some: readonly JsonResourceChange[]): string[] =>
    some.flatMap(({ address }) => placesWithin(move.module, address));
  const isWanted = (one: JsonResourceChange): boolean => actionOf(one.change) === wanted && !isMoved(one);
  // A module or a resource with instances is a candidate only if all of it goes, or all of it is new.
  const partly = new Set(placesOf(changes.filter((one) => !isWanted(one) && !isMoved(one))));
  const shapeOf = (address: string): string => {
    const { name, key } = stepsOf(address).at(-1)!;
    return `${name.split('.')[0]} ${key !== ''}`;
  };
  const candidates = [...new Set(placesOf(changes.filter(isWanted)))].filter((place) => !partly.has(place));
  const other = move[argument === 'from' ? 'to' : 'from'];
  const alike = candidates.filter((place) => [move[argument], other].map(shapeOf).includes(shapeOf(place)));
  const address = nearestName(move[argument], candidates) ?? (alike.length === 1 ? alike[0] : undefined);
  if (address === undefined) return undefined;
  const mended = { ...move, [argument]: address };
  return { argument, address, move: { from: qualified(move, mended.from), to: qualified(move, mended.to) } };
}

/** The suggested moves, less those that a block of the author's will make once its typing mistake is mended. */
export function unmendedMoves({ suggestedMoves, hazards }: ProjectResult): SuggestedMove[] {
  const mended = hazards.flatMap(({ correction }) => correction?.move ?? []);
  const isWithin = (address: string, outer: string): boolean =>
    [address, declarationOf(address)].some((form) => containersOf(form).includes(outer));
  return suggestedMoves.filter(({ to }) => !mended.some((move) => isWithin(to, move.to)));
}
