/** Finds the objects that a real plan may delete or replace, although the preview's plan does not. */
import { groupBy } from '../../../language/groups';
import { identical } from '../../../language/values/equality';
import { valueAt } from '../../../language/values/paths';
import { NULL, type Value } from '../../../language/values/value';
import {
  formatDeclaration,
  formatInstance,
  formatModule,
  isPlaceholder,
  type InstanceAddress,
} from '../../../runtime/addresses/addresses';
import { isReplacement, type ResourceChange } from '../../../runtime/plan/plan';
import type { PossibleDestroy } from '../../result';
import { REPETITION } from '../provider/objects';
import type { PlannedSide } from '../side';
import { moduleRelocation, objectRelocation } from './relocation';
import { levelsOf, lostInstances, movedLevels, overlaps } from './repetitions';

/** A resource instance or an opaque module's, on both sides. Each value is null where that side has none. */
export type Paired = Pick<ResourceChange, 'address' | 'previousAddress' | 'before' | 'after'>;

export interface Doubts {
  readonly possibleDestroys: readonly PossibleDestroy[];
  /**
   * The addresses of the base's objects that may live on under other keys, because on one side their `count` or
   * `for_each` is a term. The planner finds nothing at their own address, but they are no certain deletes.
   */
  readonly rekeyed: ReadonlySet<string>;
}

export function findDoubts(base: PlannedSide, head: PlannedSide): Doubts {
  return new DoubtSearch(base, head).run();
}

class DoubtSearch {
  /** By address. The first reason is kept. */
  private readonly reasons = new Map<string, string>();
  private readonly rekeyed = new Set<string>();
  /** The resources of which the plan does not show all that may happen. */
  private readonly unsettled = new Set<string>();

  constructor(
    private readonly base: PlannedSide,
    private readonly head: PlannedSide,
  ) {}

  run(): Doubts {
    const { changes, deferred } = this.head.plan;
    const resources = [
      ...changes,
      ...deferred.map(({ change, undecided }) => (undecided ? { ...change, after: NULL } : change)),
    ];
    const undecided = new Set(
      deferred.filter((entry) => entry.undecided).map(({ change }) => formatInstance(change.address)),
    );
    const managed = resources.filter(({ address, action }) => address.mode === 'managed' && action !== 'forget');
    for (const [change, successors] of this.withSuccessors(managed)) {
      const name = formatInstance(change.address);
      if (successors.length > 0 && !isReplacement(change.action)) this.doubtResource(change, successors);
      else if (undecided.has(name)) this.doubt(name, 'The preview cannot tell whether its module still declares it.');
    }
    this.doubtTriggered(managed);
    for (const [pair, successors] of this.withSuccessors(this.head.opaque.instances())) {
      if (successors.length === 0) continue;
      const name = formatModule(pair.address.module);
      if (pair.after.kind === 'null') this.rekeyed.add(name);
      this.doubt(name, this.lostKeys(pair, successors) ?? moduleRelocation(pair, this.base, this.head));
    }
    return {
      possibleDestroys: Array.from(this.reasons, ([address, reason]) => ({ address, reason })),
      rekeyed: this.rekeyed,
    };
  }

  private doubt(address: string, reason: string | undefined): void {
    if (reason !== undefined && !this.reasons.has(address)) this.reasons.set(address, reason);
  }

  /** Each object of the base, with the head's instances that it may turn out to be. */
  private withSuccessors<Pair extends Paired>(pairs: readonly Pair[]): [Pair, Pair[]][] {
    let declared: Map<string, Pair[]> | undefined;
    const hasPlaceholders = pairs.some(({ address }) => isPlaceholder(address));
    return pairs
      .filter(({ before }) => before.kind !== 'null')
      .map((pair) => {
        if (pair.after.kind !== 'null') return [pair, [pair]];
        if (!hasPlaceholders) return [pair, []];
        declared ??= groupBy(
          pairs.filter(({ after }) => after.kind !== 'null'),
          ({ address }) => formatDeclaration(address),
        );
        const instances = declared.get(formatDeclaration(pair.address)) ?? [];
        return [pair, instances.filter(({ address }) => overlaps(pair.address, address))];
      });
  }

  private doubtResource(change: ResourceChange, successors: readonly ResourceChange[]): void {
    const { standIn } = this.head;
    const name = formatInstance(change.address);
    const isRekeyed = change.after.kind === 'null';
    this.doubt(name, this.lostKeys(change, successors) ?? standIn.doubts.get(name));
    for (const { address, after, reason } of successors) {
      const desired = standIn.desired.get(formatInstance(address))!;
      this.doubt(name, objectRelocation(change.before, desired, this.head));
      if (!isRekeyed || this.reasons.has(name)) continue;
      const [edit] = standIn.replacingEdits(change.before, after, desired);
      this.doubt(name, edit && (edit.doubt ?? `A change to ${edit.name} replaces it, if it exists.`));
      if (reason === 'replace_by_triggers') this.doubt(name, 'Its replace_triggered_by fires, if it exists.');
    }
    if (isRekeyed) this.rekeyed.add(name);
    if (isRekeyed || this.reasons.has(name)) this.unsettled.add(formatDeclaration(change.address));
  }

  private lostKeys(
    { address, previousAddress, before, after }: Paired,
    successors: readonly Paired[],
  ): string | undefined {
    if (after.kind !== 'null' && (!isPlaceholder(address) || identical(repetitionOf(before), repetitionOf(after))))
      return undefined;
    const had = movedLevels(levelsOf(this.base.configuration, previousAddress ?? address, before), address);
    return lostInstances(
      had,
      successors.map((pair) => levelsOf(this.head.configuration, pair.address, pair.after)),
    );
  }

  /** A doubt passes along `replace_triggered_by`, as a replacement would. */
  private doubtTriggered(changes: readonly ResourceChange[]): void {
    if (this.unsettled.size === 0) return;
    const triggersOf = (address: InstanceAddress): string[] =>
      this.head.standIn.desired
        .get(formatInstance(address))
        ?.replaceTriggers.map((each) => formatDeclaration(each.address)) ?? [];
    const kept = changes.filter(
      ({ action, address }) => (action === 'no-op' || action === 'update') && triggersOf(address).length > 0,
    );
    for (const target of this.unsettled) {
      for (const { address } of kept.filter((change) => triggersOf(change.address).includes(target))) {
        this.doubt(formatInstance(address), `Its replace_triggered_by names ${target}, which may change.`);
        this.unsettled.add(formatDeclaration(address));
      }
    }
  }
}

function repetitionOf(object: Value): Value {
  return valueAt(object, [REPETITION]) ?? NULL;
}
