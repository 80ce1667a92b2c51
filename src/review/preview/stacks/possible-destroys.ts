/** Doubts about a stack's component instances as wholes. Those within a component are found as in any module. */
import { NULL, objectValue, type Value } from '../../../language/values/value';
import { formatInstance } from '../../../runtime/addresses/addresses';
import { formatBlock } from '../../../runtime/stacks/addresses';
import type { ComponentInstance } from '../../../runtime/stacks/eval/instances';
import type { PossibleDestroy } from '../../result';
import type { AppliedBase } from '../changes';
import { ELSEWHERE } from '../destroys/relocation';
import { lostInstances, type Level } from '../destroys/repetitions';
import { originOf } from '../provider/objects';
import { differingSettings, placementOf } from '../provider/placement';
import { replacingPart } from '../provider/updates';
import { findOrigin } from '../terms/forms';
import { Meanings } from '../terms/meaning';

const REKEYED = "Its component's for_each now depends on values that the preview does not have, so it is not compared.";
const CHANGED_ELEMENTS =
  "An argument that forces a replacement comes from its component's each.value, which may change.";

/** `staying` are the head's instances. Gives full addresses. */
export function componentDoubts(
  instance: ComponentInstance,
  module: AppliedBase | undefined,
  staying: readonly ComponentInstance[],
): PossibleDestroy[] {
  const had = levelsOf(instance);
  const successors = staying.filter(
    ({ path }) =>
      formatBlock(path) === formatBlock(instance.path) &&
      path.every(({ key }, at) => key === had[at]!.key || typeof key === 'symbol'),
  );
  const [successor] = successors;
  if (!successor) return [];
  const objects = (module?.state.instances() ?? []).flatMap(({ address, current }) =>
    address.mode === 'managed' && current?.content.kind === 'value'
      ? [{ address: `${instance.address}.${formatInstance(address)}`, object: current.content.value }]
      : [],
  );
  const all = module ? objects : [{ address: instance.address, object: NULL }];
  const reason =
    lostInstances(had, successors.map(levelsOf)) ??
    (successor.address === instance.address ? relocation(instance, successor) : REKEYED);
  if (reason) return all.map(({ address }) => ({ address, reason }));
  if (!module || elementsOf(instance) === elementsOf(successor)) return [];
  return objects
    .filter(({ object }) => replacesByEachValue(object, module))
    .map(({ address }) => ({ address, reason: CHANGED_ELEMENTS }));
}

function levelsOf({ path, undecided }: ComponentInstance): Level[] {
  const values = [...undecided];
  return path.map(({ key }) => {
    const value = typeof key === 'symbol' ? values.shift() : undefined;
    return { key, unknown: value && { kind: 'for_each', value, meanings: Meanings.under([]) } };
  });
}

function elementsOf({ undecided }: ComponentInstance): string {
  return undecided.map((value) => Meanings.under([]).of(value, [{ loop: 'each' }])).join();
}

function replacesByEachValue(object: Value, { standIn }: AppliedBase): boolean {
  const desired = originOf(object)?.desired;
  const facts = desired && standIn.factsOf(desired);
  const part = replacingPart(object, facts);
  return findOrigin(part, ({ identity }) => identity.startsWith('each.value of ')) !== undefined;
}

/** Only for a component that cannot be seen into: the objects of any other are judged one by one. */
function relocation(before: ComponentInstance, after: ComponentInstance): string | undefined {
  if (!after.callee.opaque) return undefined;
  const configOf = ({ arguments: given }: ComponentInstance, slot: string): Value => {
    const passed = given?.providers.get(slot);
    return passed && 'config' in passed ? passed.config : objectValue([]);
  };
  const settings = [...(after.arguments?.providers.keys() ?? [])]
    .filter((slot) => before.arguments?.providers.has(slot))
    .flatMap((slot) => differingSettings(placementOf(configOf(before, slot)), placementOf(configOf(after, slot))));
  if (settings.length === 0) return undefined;
  return `The ${settings.join(' and ')} of a provider that it is given changes. ${ELSEWHERE}`;
}
