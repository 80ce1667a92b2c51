/** Adding or removing an item in the middle of a list under `count` rewrites every instance after it. */
import { countOf } from '../../../language/text';
import type { JsonResourceChange } from '../../../runtime/plan/json-plan';
import { managedChanges } from '../moves/objects';
import { actionOf } from '../../plans/actions';
import { declarationOf, joinSteps, stepsOf } from '../../addresses';
import { addTo, groupBy } from '../../../language/groups';
import { STAND_IN } from '../../plans/redact';
import { afterValue, forEachLeaf, Unknown, type PlanValue } from '../../plans/values';
import { listed } from '../../plans/wording';
import type { Hazard } from '../../result';
import type { ProjectFacts } from './facts';

interface Instance {
  readonly index: number;
  /** The resource or module call that has the `count`. */
  readonly counted: string;
  readonly resource: JsonResourceChange;
}

interface Shift extends Instance {
  /** The index that had the values that this one gets. */
  readonly source: number;
}

export function countShifts({ plan, locations }: ProjectFacts): Hazard[] {
  const shifts = [...siblingGroups(plan ? managedChanges(plan) : [])].flatMap(shiftsAmong);
  return [...groupBy(shifts, ({ counted }) => declarationOf(counted))].map(([declaration, group]) => {
    const examples = [...new Set(group.map(({ index, source }) => `[${index}] takes the values of [${source}]`))];
    const affected = group.filter(({ resource }) => actionOf(resource.change) !== 'create');
    return {
      kind: 'count-shift',
      title: `A list edit shifts the count indexes of ${declaration}`,
      detail:
        `${listed(examples, 4)}, which rewrites or replaces ${countOf(affected.length, 'existing resource')}. ` +
        'Keep each item at its position and add at the end, or switch to for_each, with moved blocks, before the edit.',
      location: locations[declaration],
    };
  });
}

/** Changed instances whose addresses differ in one index only. */
function siblingGroups(changes: readonly JsonResourceChange[]): Iterable<Instance[]> {
  const groups = new Map<string, Instance[]>();
  for (const resource of changes) {
    if (actionOf(resource.change) === 'no-op' || !/\[\d/.test(resource.address)) continue;
    const steps = stepsOf(resource.address);
    for (const [depth, { name, key }] of steps.entries()) {
      if (!/^\[\d/.test(key)) continue;
      const pattern = steps.with(depth, { name, key: '' });
      const counted = joinSteps(pattern.slice(0, depth + 1));
      addTo(groups, `${depth} ${joinSteps(pattern)}`, { index: Number(key.slice(1, -1)), counted, resource });
    }
  }
  return groups.values();
}

function leavesOf(value: PlanValue | undefined): Map<string, string> {
  const leaves = new Map<string, string>();
  forEachLeaf(value, (leaf, path) => {
    const content = leaf instanceof Unknown ? leaf.text : leaf;
    const text = JSON.stringify(content) as string | undefined;
    if (text !== undefined && text.search(STAND_IN) < 0) leaves.set(path.join('.'), text);
  });
  return leaves;
}

/** A shift hands one index's value to another, where that value belonged to that index alone. */
function shiftsAmong(instances: readonly Instance[]): Shift[] {
  const isRewritten = ({ resource }: Instance): boolean => ['update', 'replace'].includes(actionOf(resource.change));
  if (instances.length < 2 || !instances.some(isRewritten)) return [];
  const holders = new Map<string, number[]>();
  for (const { index, resource } of instances) {
    for (const leaf of leavesOf(resource.change.before)) addTo(holders, leaf.join('='), index);
  }
  const shifts = instances.flatMap((instance) => {
    const [before, after] = [leavesOf(instance.resource.change.before), leavesOf(afterValue(instance.resource.change))];
    const changed = [...after].filter(
      ([path, text]) => before.get(path) !== text && text.length > 2 && !/^(true|false)$/.test(text),
    );
    const sources = changed.flatMap((leaf) =>
      holders.get(leaf.join('='))?.length === 1 ? holders.get(leaf.join('='))! : [],
    );
    const isShift = sources.length > 0 && sources.every((source) => source === sources[0]);
    return isShift ? [{ ...instance, source: sources[0]! }] : [];
  });
  // One instance that takes a value from another may be chance, unless that other goes, or the list grows.
  const sizeChanges = instances.some((instance) => !isRewritten(instance));
  return shifts.length > 1 || sizeChanges ? shifts : [];
}
