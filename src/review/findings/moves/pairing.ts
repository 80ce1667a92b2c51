/** Pairs destroyed objects with created ones. Each pair is evidence for its neighbours, until nothing new matches. */
import { CandidateIndex, featuresOf } from './candidates';
import { dependentsOf, targetsOf, trendsOf, weigh, type Evidence } from './evidence';
import type { PlanNode, Sides } from './objects';
import { Successors } from './successors';

export interface Pair {
  readonly old: PlanNode;
  readonly fresh: PlanNode;
  readonly evidence: Evidence;
  /** Only the addresses told it from a rival. */
  readonly byAddress: boolean;
}

/** A destroyed object that fits several created ones equally well, or shares its only fit with another. */
export interface Ambiguity {
  readonly old: PlanNode;
  readonly candidates: readonly PlanNode[];
}

export interface Pairing {
  readonly pairs: readonly Pair[];
  readonly ambiguities: readonly Ambiguity[];
}

/** The lead that a pair needs over its rivals. Clear cases go first, so that they inform the close ones. */
const CLEAR_LEAD = 0.95;
const SLIGHT_LEAD = 0.05;
const LEADS = [CLEAR_LEAD, 0.3, SLIGHT_LEAD, SLIGHT_LEAD, SLIGHT_LEAD];

interface Fit {
  readonly node: PlanNode;
  readonly evidence: Evidence;
}

export function pairObjects(sides: Sides): Pairing {
  const matcher = new Matcher(sides);
  for (const lead of LEADS) {
    const found = matcher.sweep(lead);
    if (found === 0 && lead === SLIGHT_LEAD) break;
  }
  const successors = new Successors(sides);
  const ambiguities = sides.destroyed.flatMap((old) => (old.partner ? [] : matcher.ambiguityOf(old, successors)));
  return { pairs: withoutUnfounded(matcher.pairs, successors), ambiguities };
}

class Matcher {
  readonly pairs = new Map<PlanNode, Pair>();
  private readonly trends = new Set<string>();
  private readonly destroyed: ReadonlySet<PlanNode>;
  private readonly oldIndex: CandidateIndex;
  private readonly newIndex: CandidateIndex;

  constructor({ destroyed, created }: Sides) {
    const features = featuresOf(destroyed, created);
    this.destroyed = new Set(destroyed);
    this.oldIndex = new CandidateIndex(destroyed, features);
    this.newIndex = new CandidateIndex(created, features);
  }

  /** Tries every unpaired object, and after each success first the neighbours that it may have decided. */
  sweep(lead: number): number {
    const before = this.pairs.size;
    const pending = [...this.destroyed].reverse();
    for (let old; (old = pending.pop());) {
      if (old.partner || !this.tryToPair(old, lead)) continue;
      for (const { node } of [...dependentsOf(old), ...targetsOf(old)]) pending.push(node);
    }
    return this.pairs.size - before;
  }

  ambiguityOf(old: PlanNode, successors: Successors): Ambiguity[] {
    const fits = this.fitsFor(old).filter(
      ({ node, evidence }) => evidence.likeness.differing.length === 0 && !successors.mayBeAnother(old, node),
    );
    const best = fits.filter(({ evidence }) => fits[0]!.evidence.score - evidence.score < CLEAR_LEAD);
    const isFounded = targetsOf(old).every(({ node }) => node.partner);
    return best.length > 0 && isFounded ? [{ old, candidates: best.map(({ node }) => node) }] : [];
  }

  private tryToPair(old: PlanNode, lead: number): boolean {
    const fits = this.fitsFor(old);
    const [best] = fits;
    if (!best || leadOf(fits, best.node) < lead) return false;
    const fresh = best.node;
    const margin = Math.min(leadOf(fits, fresh), leadOf([{ ...best, node: old }, ...this.fitsFor(fresh)], old));
    if (margin < lead || (margin < CLEAR_LEAD && best.evidence.isGuess)) return false;
    [old.partner, fresh.partner] = [fresh, old];
    this.pairs.set(old, { old, fresh, evidence: best.evidence, byAddress: margin < CLEAR_LEAD });
    this.oldIndex.remove(old);
    this.newIndex.remove(fresh);
    for (const trend of trendsOf(old, fresh)) this.trends.add(trend);
    return true;
  }

  /** Best first. */
  private fitsFor(subject: PlanNode): Fit[] {
    const isOld = this.destroyed.has(subject);
    return (isOld ? this.newIndex : this.oldIndex)
      .candidatesFor(subject)
      .flatMap((node) => {
        const evidence = isOld ? weigh(subject, node, this.trends) : weigh(node, subject, this.trends);
        return evidence ? [{ node, evidence }] : [];
      })
      .sort((a, b) => b.evidence.score - a.evidence.score);
  }
}

/** By how much `node`, which comes first in `fits`, beats the best of the others. */
function leadOf(fits: readonly Fit[], node: PlanNode): number {
  return fits[0]!.evidence.score - (fits.find((fit) => fit.node !== node)?.evidence.score ?? -Infinity);
}

/**
 * When one bucket is removed and another added, their versioning settings look the same, yet were not renamed.
 * So a pair with no name of its own stands only as long as what it belongs to is paired too.
 */
function withoutUnfounded(pairs: Map<PlanNode, Pair>, successors: Successors): Pair[] {
  const pending = [...pairs.keys()];
  for (let old; (old = pending.pop());) {
    const pair = pairs.get(old);
    if (!pair || (isFounded(pair) && !successors.mayBeAnother(old, pair.fresh))) continue;
    pairs.delete(old);
    pair.old.partner = pair.fresh.partner = undefined;
    for (const { node } of [...old.dependents, ...targetsOf(old)]) pending.push(node);
  }
  return [...pairs.values()];
}

function isFounded({ old, fresh, evidence: { likeness } }: Pair): boolean {
  if (likeness.identity === 'same') return true;
  const corresponds = (neighboursOf: typeof targetsOf): boolean | undefined => {
    const [before, after] = [neighboursOf(old), neighboursOf(fresh)];
    if (before.length === 0 || after.length === 0) return undefined;
    const partners = new Set(after.map(({ node }) => node.partner));
    return before.some(({ node }) => partners.has(node));
  };
  const [targets, dependents] = [corresponds(targetsOf), corresponds(dependentsOf)];
  return targets ?? (dependents !== false || likeness.hasEqualText);
}
