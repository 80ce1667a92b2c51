/**
 * When one user leaves and another joins, their private keys look alike, and only a sibling such as the account shows
 * that `["alice"]` did not become `["bob"]`. The same goes for a module or a resource that is named after its owner.
 */
import { addTo } from '../../../language/groups';
import { joinSteps, type Step } from '../../addresses';
import { compareArguments, isCosmetic } from './arguments';
import { keyOf, targetsOf } from './evidence';
import type { PlanNode, Sides } from './objects';

/** A part of an address that differs between two objects: an instance key, a module call or a resource's name. */
interface Substitution {
  readonly from: string;
  readonly to: string;
}

/** A key such as `[0]` may be in thousands of addresses, and a sample of them is enough. */
const MAX_SIBLINGS = 64;

function labelOf({ name }: Step): string {
  return name.startsWith('module.') ? name : name.slice(name.lastIndexOf('.'));
}

function partsOf({ steps }: PlanNode): string[] {
  return steps.flatMap((step) => [labelOf(step), step.key]);
}

function substitutionsOf(old: PlanNode, fresh: PlanNode): Substitution[] {
  const isParallel = old.steps.length === fresh.steps.length;
  const [before, after] = isParallel ? [partsOf(old), partsOf(fresh)] : [[keyOf(old)], [keyOf(fresh)]];
  return before.map((from, i) => ({ from, to: after[i]! })).filter(({ from, to }) => from && to && from !== to);
}

function substitute({ steps }: PlanNode, { from, to }: Substitution): string {
  return joinSteps(
    steps.map((step) => ({
      name: labelOf(step) === from ? step.name.slice(0, -from.length) + to : step.name,
      key: step.key === from ? to : step.key,
    })),
  );
}

export class Successors {
  private readonly leftBehind = new Map<string, PlanNode[]>();
  private readonly newcomers: ReadonlyMap<string, PlanNode>;
  /** The renames of modules and resources that an object with a name of its own has followed. */
  private readonly confirmed = new Set<string>();
  private readonly verdicts = new Map<string, boolean>();

  /** Takes the sides once they have been paired. */
  constructor(private readonly sides: Sides) {
    this.newcomers = new Map(sides.created.filter(({ partner }) => !partner).map((node) => [node.address, node]));
    for (const old of sides.destroyed) {
      if (!old.partner) for (const part of new Set(partsOf(old))) addTo(this.leftBehind, part, old);
    }
    if (this.leftBehind.size === 0) return;
    for (const old of sides.destroyed) {
      if (!old.partner || !this.vouchesForItself(old, old.partner) || targetsOf(old).length > 0) continue;
      for (const { from, to } of substitutionsOf(old, old.partner)) {
        if (!from.startsWith('[')) this.confirmed.add(`${from} ${to}`);
      }
    }
  }

  /** Whether `fresh` may belong to someone who takes the place of the owner of `old`. */
  mayBeAnother(old: PlanNode, fresh: PlanNode): boolean {
    if (this.leftBehind.size === 0) return false;
    return substitutionsOf(old, fresh).some((one) => this.changesOwner(one)) && !this.vouchesForItself(old, fresh);
  }

  private changesOwner(substitution: Substitution): boolean {
    const { from, to } = substitution;
    const name = `${from} ${to}`;
    const showsAnother = (sibling: PlanNode): boolean => {
      const successor = this.newcomers.get(substitute(sibling, substitution));
      if (!successor) return false;
      const { identity, differing } = compareArguments(sibling.arguments, successor.arguments);
      return identity === 'different' || (from.startsWith('["') && !differing.every(isCosmetic));
    };
    if (!this.verdicts.has(name)) {
      const siblings = this.confirmed.has(name) ? [] : (this.leftBehind.get(from) ?? []);
      this.verdicts.set(name, siblings.slice(0, MAX_SIBLINGS).some(showsAnother));
    }
    return this.verdicts.get(name)!;
  }

  /** It is unchanged, and either belongs to objects that are paired or has a name that no other instance has. */
  private vouchesForItself(old: PlanNode, fresh: PlanNode): boolean {
    const { identity, differing } = compareArguments(old.arguments, fresh.arguments);
    if (!differing.every(isCosmetic)) return false;
    const targets = targetsOf(old);
    if (targets.length > 0) return targets.every(({ node }) => node.partner);
    const other = this.sides.otherInstance(old);
    return identity === 'same' && !(other && compareArguments(old.arguments, other).identity === 'same');
  }
}
