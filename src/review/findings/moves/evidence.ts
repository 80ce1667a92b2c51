/** How well a destroyed object and a created one fit, given the pairs made so far. */
import { joinSteps, type Step } from '../../addresses';
import { compareArguments, isCosmetic, type Likeness } from './arguments';
import type { PlanNode } from './objects';
import { areApart } from './places';

export interface Evidence {
  readonly likeness: Likeness;
  /** Both refer to the same object. */
  readonly sharesTarget: boolean;
  /** The same object refers to both. */
  readonly sharesDependent: boolean;
  readonly sameName: boolean;
  /** Nothing could be compared, and the addresses share words at most. */
  readonly isGuess: boolean;
  readonly score: number;
}

/** An argument outweighs a reference, which outweighs all that addresses can say. */
const REFERENCE_WEIGHT = 1;
/** Beyond this many, more references say nothing new, and would cost time for every pair. */
export const MAX_NEIGHBOURS = 32;

export function moduleOf(node: PlanNode): string {
  return joinSteps(node.steps.slice(0, -1));
}

/** The resource that the object is an instance of. */
function resourceOf(node: PlanNode): string {
  return node.address.slice(0, node.address.length - node.steps.at(-1)!.key.length);
}

/** The innermost instance key, which tells an object from its siblings. */
export function keyOf(node: PlanNode): string {
  return node.steps.findLast((step) => step.key)?.key ?? '';
}

/** What earlier pairs suggest for their siblings: this module became that one, and likewise resources and keys. */
export function trendsOf(old: PlanNode, fresh: PlanNode): string[] {
  return [moduleOf, resourceOf, keyOf].map((part, index) => `${index} ${part(old)} ${part(fresh)}`);
}

/** `undefined` if the two are not plausibly one object. */
export function weigh(old: PlanNode, fresh: PlanNode, trends: ReadonlySet<string>): Evidence | undefined {
  const likeness = compareArguments(old.arguments, fresh.arguments);
  if (likeness.identity === 'different' || areApart(old.place, fresh.place)) return undefined;
  const targets = agreement(targetsOf(old), targetsOf(fresh));
  const dependents = agreement(dependentsOf(old), dependentsOf(fresh));
  const sameName = old.resource.name === fresh.resource.name;
  if (likeness.isExchange && likeness.identity !== 'same' && !sameName && dependents <= 0) return undefined;
  const [sameModule, sameResource, sameKey] = trendsOf(old, fresh).map((trend) => trends.has(trend));
  const isRelated = sameName || targets > 0 || dependents > 0 || sameResource === true;
  const evidence = {
    likeness,
    sharesTarget: targets > 0,
    sharesDependent: dependents > 0,
    sameName,
    isGuess: likeness.share === undefined && !isRelated && !(keyOf(old) !== '' && keyOf(old) === keyOf(fresh)),
    score:
      likeness.score +
      REFERENCE_WEIGHT * (targets + dependents) +
      addressAffinity(old, fresh) +
      (sameModule ? 0.2 : 0) +
      (sameResource ? 0.2 : 0) +
      (sameKey ? 0.1 : 0),
  };

  return isPlausible(likeness, isRelated, isKeySwap(old.steps, fresh.steps)) ? evidence : undefined;
}

function isPlausible({ share, identity, differing }: Likeness, isRelated: boolean, onlyKeyDiffers: boolean): boolean {
  // One entry of a `for_each` leaving as another arrives is ordinary, and they are alike by construction.
  if (onlyKeyDiffers && identity !== 'same') return differing.every(isCosmetic);
  return share === undefined || identity === 'same' || share >= (isRelated ? 0.25 : 0.5);
}

function isKeySwap(old: readonly Step[], fresh: readonly Step[]): boolean {
  const isSameKind = (step: Step, i: number): boolean =>
    step.name === fresh[i]!.name && step.key.startsWith('["') === fresh[i]!.key.startsWith('["');
  return old.length === fresh.length && old.every(isSameKind);
}

type Neighbours = { readonly node: PlanNode; readonly argument: string }[];

export function targetsOf(node: PlanNode): Neighbours {
  const found: Neighbours = [];
  for (const [argument, targets] of node.refersTo) {
    for (const target of targets.slice(0, MAX_NEIGHBOURS)) found.push({ node: target, argument });
  }
  return found;
}

export function dependentsOf(node: PlanNode): Neighbours {
  return node.dependents.slice(0, MAX_NEIGHBOURS);
}

/** From -1, if the neighbours that are paired already all lead elsewhere, to 1 if they correspond. */
function agreement(old: Neighbours, fresh: Neighbours): number {
  const paired = old.filter(({ node }) => node.partner);
  if (paired.length === 0 || fresh.length === 0) return 0;
  let sum = 0;
  for (const { node, argument } of paired) {
    const matches = fresh.filter((other) => other.node === node.partner);
    if (matches.length > 0) sum += matches.some((other) => other.argument === argument) ? 1 : 0.5;
  }
  return sum > 0 ? sum / paired.length : -1;
}

function wordsOf(node: PlanNode): Set<string> {
  const text = node.steps.map(({ name, key }) => name.slice(name.indexOf('.')) + key).join();
  return new Set(text.toLowerCase().match(/[a-z]+|\d+/g));
}

function addressAffinity(old: PlanNode, fresh: PlanNode): number {
  const [oldWords, words] = [wordsOf(old), wordsOf(fresh)];
  const shared = [...oldWords].filter((word) => words.has(word)).length;
  const overlap = shared / Math.max(1, oldWords.size + words.size - shared);
  const sameName = old.resource.name === fresh.resource.name;
  return 0.4 * overlap + (sameName ? 0.25 : 0) + (keyOf(old) === keyOf(fresh) ? 0.15 : 0);
}
