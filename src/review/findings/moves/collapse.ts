/** Turns pairs of instances into the fewest `moved` blocks that Terraform accepts and that move nothing wrongly. */
import type { JsonPlan, JsonResourceChange } from '../../../runtime/plan/json-plan';
import { actionOf } from '../../plans/actions';
import { containersOf, joinSteps, type Step } from '../../addresses';
import { addTo } from '../../../language/groups';
import type { Move } from '../../result';
import { managedChanges, type PlanNode, type Sides } from './objects';
import type { Pair } from './pairing';

export interface Block extends Move {
  readonly pairs: readonly Pair[];
  /** For each destroyed instance that the block keeps, its new address. */
  readonly kept: ReadonlyMap<string, string>;
  /** The instances that it moves and that a plan with it replaces all the same. */
  readonly replaced?: readonly JsonResourceChange[];
}

/** The most that one block may move. */
export type Reach = 'module' | 'resource' | 'instance';

interface Scope extends Move {
  /** The addresses name a whole resource or module call, with all its instances. */
  readonly isWhole: boolean;
  readonly reach: Reach;
}

/** Terraform gives these reasons when the declaration is still there, and then refuses to move all of it. */
const STILL_DECLARED = /^delete_because_(?:count_index|each_key|wrong_repetition)$/;

export function collapse(pairs: readonly Pair[], sides: Sides, plan: JsonPlan, reach: Reach): Block[] {
  const layout = new Layout(sides, managedChanges(plan));
  const covered = new Set<Pair>();
  const refused = new Set<string>();
  const byOld = new Map(pairs.map((pair) => [pair.old, pair]));
  const allowed = {
    module: ['module', 'resource', 'instance'],
    resource: ['resource', 'instance'],
    instance: ['instance'],
  }[reach];
  const blocks: Block[] = [];
  for (const pair of pairs) {
    for (const scope of covered.has(pair) ? [] : scopesOf(pair.old.steps, pair.fresh.steps)) {
      const identity = `${scope.from} ${scope.to} ${scope.isWhole}`;
      const isWritable = !`${scope.from}${scope.to}`.includes('[*]');
      if (refused.has(identity) || !allowed.includes(scope.reach) || !isWritable) continue;
      const block = layout.blockFor(scope, pair, byOld);
      if (!block || block.pairs.some((other) => covered.has(other))) {
        refused.add(identity);
        continue;
      }
      for (const other of block.pairs) covered.add(other);
      blocks.push(block);
      break;
    }
  }
  return blocks.sort((a, b) => a.from.localeCompare(b.from, 'en', { numeric: true }));
}

/** The blocks that would move one address to the other, widest first. Each leaves out an ending that both share. */
function scopesOf(from: readonly Step[], to: readonly Step[]): Scope[] {
  const scopes: Scope[] = [];
  for (let dropped = 0; dropped < Math.min(from.length, to.length); dropped++) {
    const [a, b] = [from.slice(0, from.length - dropped), to.slice(0, to.length - dropped)];
    const [lastA, lastB] = [a.at(-1)!, b.at(-1)!];
    if (dropped === 0 || lastA.key || lastB.key) {
      scopes.push({ from: joinSteps(a), to: joinSteps(b), isWhole: false, reach: dropped ? 'module' : 'instance' });
    }
    if (lastA.key !== lastB.key) break;
    const whole = (steps: readonly Step[]): string => joinSteps(steps.with(-1, { ...steps.at(-1)!, key: '' }));
    scopes.push({ from: whole(a), to: whole(b), isWhole: true, reach: dropped ? 'module' : 'resource' });
    if (lastA.name !== lastB.name) break;
  }
  return scopes.reverse();
}

/** What lies under each address, before and after. */
class Layout {
  private readonly destroyedUnder = new Map<string, PlanNode[]>();
  private readonly createdAt: ReadonlyMap<string, PlanNode>;
  private readonly occupied = new Set<string>();
  private readonly declared = new Set<string>();

  constructor({ destroyed, created }: Sides, changes: readonly JsonResourceChange[]) {
    this.createdAt = new Map(created.map((node) => [node.address, node]));
    for (const node of destroyed) {
      for (const place of placesOf(node.address)) addTo(this.destroyedUnder, place, node);
    }
    for (const { address, change, action_reason: reason = '' } of changes) {
      const action = actionOf(change);
      if (action !== 'create') for (const place of placesOf(address)) this.occupied.add(place);
      if (action !== 'delete') for (const place of placesOf(address)) this.declared.add(place);
      else if (STILL_DECLARED.test(reason)) {
        for (const place of containersOf(address.replace(/\[[^[]*\]$/, ''))) this.declared.add(place);
      }
    }
  }

  blockFor(scope: Scope, pair: Pair, pairs: ReadonlyMap<PlanNode, Pair>): Block | undefined {
    const { from, to } = scope;
    if (scope.reach === 'instance') {
      return { from, to, pairs: [pair], kept: new Map([[pair.old.resource.address, pair.fresh.address]]) };
    }
    const place = (address: string): string => (scope.isWhole || address.endsWith(']') ? address : `${address}.`);
    if (this.declared.has(place(from)) || this.occupied.has(place(to))) return undefined;
    const members: Pair[] = [];
    const kept = new Map<string, string>();
    for (const old of this.destroyedUnder.get(place(from)) ?? []) {
      const landing = this.createdAt.get(to + old.address.slice(from.length));
      if (old.partner ? old.partner !== landing : landing?.partner) return undefined;
      if (old.partner) members.push(pairs.get(old)!);
      if (landing) kept.set(old.resource.address, landing.address);
    }
    // Instances that found no partner move along with the rest, which is right only while they are the exception.
    return members.length * 2 > kept.size ? { from, to, pairs: members, kept } : undefined;
  }
}

/** An address's containers, where `module.a.` is the instance without a key, as opposed to the whole call. */
function placesOf(address: string): string[] {
  return containersOf(address).flatMap((place) => (address[place.length] === '.' ? [place, `${place}.`] : [place]));
}
