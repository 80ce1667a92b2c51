import { countOf } from '../../../language/text';
import type { JsonPlan, JsonResourceChange } from '../../../runtime/plan/json-plan';
import { actionOf, isDestructive } from '../../plans/actions';
import { declarationOf } from '../../addresses';
import { groupBy } from '../../../language/groups';
import { listed } from '../../plans/wording';
import type { Placements } from '../../preview/placements';
import type { Hazard, Move, SourceLocation, SuggestedMove } from '../../result';
import { relativeToModule } from './blocks';
import { withinComponent } from '../../addresses';
import { collapse, type Block } from './collapse';
import { managedChanges, sidesOf, type Sides } from './objects';
import { pairObjects, type Ambiguity, type Pair } from './pairing';
import { placeFinder } from './places';

type Locations = Readonly<Record<string, SourceLocation>>;

export interface SuggestOptions {
  readonly locations: Locations;
  readonly placements?: Placements;
  /** Plans again with these blocks in the root module; `null` if that fails. */
  readonly replan?: (moves: readonly Move[]) => Promise<JsonPlan | null>;
}

export interface Suggestions {
  readonly moves: SuggestedMove[];
  readonly hazards: Hazard[];
}

/** The `moved` blocks that a change seems to lack. Takes a plan that is not redacted, and quotes none of its values. */
export async function suggestMoves(plan: JsonPlan, options: SuggestOptions): Promise<Suggestions> {
  const { locations, placements, replan } = options;
  const sides = sidesOf(plan, placeFinder(plan, placements));
  if (!sides) return { moves: [], hazards: [] };
  const { pairs, ambiguities } = pairObjects(sides);
  const verified = replan && pairs.length > 0 ? await verifiedBlocks(pairs, sides, plan, replan) : undefined;
  const blocks = verified ?? collapse(pairs, sides, plan, 'module');
  const saved = new Set(blocks.flatMap((block) => [...block.kept.keys()]));
  const open = ambiguities.filter(({ old }) => !saved.has(old.resource.address));
  return {
    moves: blocks.map((block) => suggestion(block, verified !== undefined, locations)),
    hazards: [...groupBy(open, ({ old }) => old.resource.type).values()].map((group) => ambiguous(group, locations)),
  };
}

/** Tries ever narrower blocks until a plan accepts them, and notes what that plan keeps and what it replaces. */
async function verifiedBlocks(
  pairs: readonly Pair[],
  sides: Sides,
  plan: JsonPlan,
  replan: NonNullable<SuggestOptions['replan']>,
): Promise<Block[] | undefined> {
  let tried = '[]';
  for (const reach of ['module', 'resource', 'instance'] as const) {
    const blocks = collapse(pairs, sides, plan, reach);
    const moves = blocks.map(({ from, to }) => ({ from, to }));
    if (JSON.stringify(moves) === tried) continue;
    tried = JSON.stringify(moves);
    const result = await replan(moves);
    if (!result || result.errored) continue;
    const changes = new Map(managedChanges(result).map((resource) => [resource.address, resource]));
    // A preview leaves out a placeholder that is the same on both sides.
    const survives = ([from, to]: [string, string]): boolean => {
      const [left, landed] = [changes.get(from), changes.get(to)];
      return (
        !(left && isDestructive(left)) &&
        !(landed && (isDestructive(landed) || landed.change.actions.includes('create')))
      );
    };
    const replacedAmong = ({ kept }: Block): JsonResourceChange[] =>
      [...kept.values()].flatMap((to) => changes.get(to) ?? []).filter(({ change }) => actionOf(change) === 'replace');
    // A doubtful pair that would be replaced is most likely two objects.
    const isLikely = (block: Block): boolean => block.pairs.some((pair) => confidenceOf(pair) !== 'low');
    return blocks
      .map((block) => ({ ...block, kept: new Map([...block.kept].filter(survives)), replaced: replacedAmong(block) }))
      .filter((block) => block.kept.size > 0 || (block.replaced.length > 0 && isLikely(block)));
  }
  return undefined;
}

function suggestion(block: Block, verified: boolean, locations: Locations): SuggestedMove {
  const { from, to, pairs, kept, replaced = [] } = block;
  const levels = pairs.map(confidenceOf);
  // One sure pair vouches for those that the same block moves with it.
  const confidence = (['high', 'medium'] as const).find((level) => levels.includes(level)) ?? 'low';
  const isBesideTarget = declarationOf(withinComponent(relativeToModule({ from, to })).to).split('.').length === 2;
  const location = isBesideTarget ? locations[declarationOf(to)] : undefined;
  const saves = [...kept.keys()];
  const move: SuggestedMove = { from, to, confidence, reason: reasonFor(pairs), verified, saves, location };
  if (replaced.length === 0) return move;
  const replacedAnyway = replaced.map(({ address }) => address);
  const causes = new Set(replaced.flatMap(({ change }) => change.replace_paths ?? []).map(([name]) => String(name)));
  const subject = kept.size === 0 && replaced.length === 1 ? 'it' : listed(replacedAnyway, 3);
  const cause = causes.size > 0 ? `, because of ${listed([...causes], 3)}` : '';
  return { ...move, reason: `${move.reason}; ${subject} would be replaced anyway${cause}`, replacedAnyway };
}

function confidenceOf({ evidence, byAddress }: Pair): SuggestedMove['confidence'] {
  const { identity, share, hasEqualText } = evidence.likeness;
  const isReferenced = evidence.sharesTarget || evidence.sharesDependent;
  if (!byAddress && (identity === 'same' || (share === 1 && (hasEqualText || isReferenced)))) return 'high';
  return isReferenced || evidence.sameName || (share ?? 0) >= 0.65 ? 'medium' : 'low';
}

function reasonFor(pairs: readonly Pair[]): string {
  const evidence = pairs.map((pair) => pair.evidence);
  const differing = [...new Set(evidence.flatMap(({ likeness }) => likeness.differing))];
  const isCompared = evidence.some(({ likeness }) => likeness.share !== undefined);
  // The keys of terraform_data's input count as arguments, and may be part of a sensitive value.
  const canBeNamed = pairs.every(({ old }) => old.resource.type !== 'terraform_data');
  const exceptions = canBeNamed ? listed(differing, 3) : String(differing.length);
  return [
    isCompared ? `same arguments${differing.length > 0 ? ` except ${exceptions}` : ''}` : 'same type',
    evidence.some((one) => one.sharesTarget) && 'same references',
    evidence.some((one) => one.sharesDependent) && 'same dependents',
    pairs.every((pair) => pair.byAddress) && 'told from look-alikes by address',
  ]
    .filter(Boolean)
    .join('; ');
}

function ambiguous(group: readonly Ambiguity[], locations: Locations): Hazard {
  const from = group.map(({ old }) => old.address);
  const to = [...new Set(group.flatMap(({ candidates }) => candidates.map((node) => node.address)))];
  return {
    kind: 'ambiguous-rename',
    title: `${countOf(from.length, 'resource')} may have been renamed, but the match is ambiguous`,
    detail:
      `This change destroys ${listed(from)} and creates ${listed(to)}. Nothing tells them apart, so no move is ` +
      'suggested. If they are the same objects, write a moved block for each.',
    location: locations[declarationOf(to[0]!)],
  };
}
