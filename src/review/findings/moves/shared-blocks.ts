/** A `moved` block holds in every project that reads its file. This works out what it would do in another one. */
import { groupBy } from '../../../language/groups';
import type { JsonPlan, JsonResourceChange } from '../../../runtime/plan/json-plan';
import { parentOf } from '../../../runtime/sources/paths';
import { containersOf, declarationOf, joinSteps, stepsOf } from '../../addresses';
import { actionOf, isDestructive } from '../../plans/actions';
import type { Move, ProjectResult, SuggestedMove } from '../../result';
import { relativeToModule } from './blocks';
import { managedChanges } from './objects';

/** A suggested move as it would be written. */
export interface WrittenBlock extends Move {
  /** The directory of the module that it goes in. */
  readonly dir: string;
  /** Absent if any file there will do. */
  readonly file?: string;
}

export interface Reader {
  readonly result: ProjectResult;
  readonly replan?: (moves: readonly Move[]) => Promise<JsonPlan | null>;
}

/** Follows symbolic links, through which environments may share a file. */
export type RealPath = (path: string) => string;

/** Beyond this many, blocks that fail together are not tried one by one. */
const MAX_SINGLE_TRIALS = 8;

export function moveKey({ from, to }: Move): string {
  return `${from} ${to}`;
}

/** Keys differ between environments, while a declaration that is renamed is renamed for all. */
export function hasKeys({ from, to }: Move): boolean {
  return `${from}${to}`.includes('[');
}

export function writtenBlock(move: SuggestedMove, { dir, locations }: ProjectResult): WrittenBlock {
  const { from, to, location } = move;
  if (location) return { ...relativeToModule(move), dir: parentOf(location.path), file: location.path };
  // The root module of a Terragrunt unit is not in the unit's directory.
  const root = Object.entries(locations).find(([address, { revision }]) => revision === 'head' && isTopLevel(address));
  return { from, to, dir: root ? parentOf(root[1].path) : dir };
}

function isTopLevel(address: string): boolean {
  return stepsOf(address).length === 1 && !address.startsWith('provider.');
}

/** The prefix of each of the reader's module instances in which the block would hold. The root's is empty. */
function prefixesFor({ dir, plan, locations }: ProjectResult, block: WrittenBlock, real: RealPath): string[] {
  const calls = new Set(real(dir) === real(block.dir) ? [''] : []);
  for (const [address, { path, revision }] of Object.entries(locations)) {
    const isBeside = real(parentOf(path)) === real(block.dir) || (block.file && real(path) === real(block.file));
    if (isBeside && revision === 'head' && !/(?:^|\.)provider\./.test(address)) {
      calls.add(joinSteps(stepsOf(address).slice(0, -1)));
    }
  }
  const prefixes = new Set(calls.has('') ? [''] : []);
  for (const { address } of plan ? managedChanges(plan) : []) {
    for (const container of containersOf(address)) {
      if (address[container.length] === '.' && calls.has(declarationOf(container))) prefixes.add(`${container}.`);
    }
  }
  return [...prefixes].filter((prefix) => !prefix.includes('[*]'));
}

function originOf({ address, previous_address: previous }: JsonResourceChange): string {
  return previous ?? address;
}

/** Those of `blocks` with which the reader fails, loses an object or hands one over. They are tried with its own. */
export async function harmfulBlocks(
  reader: Reader,
  blocks: readonly WrittenBlock[],
  real: RealPath,
): Promise<WrittenBlock[]> {
  const { result, replan } = reader;
  const own = result.suggestedMoves;
  const known = new Set(own.map(moveKey));
  const changes = result.plan ? managedChanges(result.plan) : [];
  const occupied = new Set(changes.flatMap((one) => [...containersOf(one.address), ...containersOf(originOf(one))]));
  const foreign = [...groupBy(blocks, ({ dir, file }) => file ?? dir).values()]
    .flatMap((neighbours) => {
      const prefixes = prefixesFor(result, neighbours[0]!, real);
      return neighbours.map((block) => {
        const moves = prefixes.map((prefix) => ({ from: prefix + block.from, to: prefix + block.to }));
        return { block, moves: moves.filter((move) => !known.has(moveKey(move))) };
      });
    })
    .filter(({ moves }) => moves.some(({ from, to }) => !result.plan || occupied.has(from) || occupied.has(to)));
  if (foreign.length === 0) return [];
  if (!replan) return foreign.map(({ block }) => block).filter(hasKeys);

  const saved = new Set(own.flatMap(({ saves }) => saves));
  const doomed = new Set(changes.filter((one) => isDestructive(one) && !saved.has(one.address)).map(originOf));
  const harms = async (tried: typeof foreign): Promise<boolean> => {
    const added = [...new Map(tried.flatMap(({ moves }) => moves).map((move) => [moveKey(move), move])).values()];
    const plan = await replan([...own, ...added].map(({ from, to }) => ({ from, to })));
    const sources = new Set(added.filter(hasKeys).map(({ from }) => from));
    const isHandedOver = (one: JsonResourceChange): boolean =>
      actionOf(one.change) === 'update' && containersOf(originOf(one)).some((place) => sources.has(place));
    const isLost = (one: JsonResourceChange): boolean => isDestructive(one) && !doomed.has(originOf(one));
    return !plan || managedChanges(plan).some((one) => isLost(one) || isHandedOver(one));
  };
  if (!(await harms(foreign))) return [];
  const guilty: typeof foreign = [];
  for (const one of foreign.length > 1 && foreign.length <= MAX_SINGLE_TRIALS ? foreign : []) {
    if (await harms([one])) guilty.push(one);
  }
  const rest = foreign.filter((one) => !guilty.includes(one));
  const isEnough = guilty.length > 0 && (rest.length === 0 || !(await harms(rest)));
  return (isEnough ? guilty : foreign).map(({ block }) => block);
}
