import { groupBy } from '../../language/groups';
import { formatDeclaration, type InstanceKey } from '../addresses/addresses';
import type { Evaluator } from '../eval/evaluator';
import { isReplacement, type ResourceChange } from './plan';

/**
 * `create_before_destroy` spreads to whole resources, which decides how they are replaced. State records it only for
 * the instances that it reaches, so this takes it off those changes whose instances no reference names.
 */
export function narrowCreateBeforeDestroy(
  changes: readonly ResourceChange[],
  { nodes }: Evaluator,
): readonly ResourceChange[] {
  const reached = new Set(nodes.filter(({ resource }) => resource?.config.lifecycle.createBeforeDestroy));
  if (reached.size === 0) return changes;
  const whole = new Set(Array.from(reached, ({ address }) => address));
  const named = new Map<string, Set<InstanceKey>>();
  for (const { requires, instancesRead } of reached) {
    for (const required of requires) {
      reached.add(required);
      const keys = instancesRead?.get(required);
      if (!keys) whole.add(required.address);
      else named.set(required.address, new Set([...(named.get(required.address) ?? []), ...keys]));
    }
  }
  for (const declaration of whole) named.delete(declaration);
  if (named.size === 0) return changes;

  const written = groupBy(changes.filter(isWritten), ({ address }) => formatDeclaration(address));
  const passedOver = new Set(
    [...named].flatMap(([declaration, keys]) => {
      const instances = written.get(declaration) ?? [];
      // Naming an instance that does not change counts as naming its whole resource.
      const allChange = [...keys].every((key) => instances.some(({ address }) => address.key === key));
      return allChange ? instances.filter(({ address }) => !keys.has(address.key)) : [];
    }),
  );
  return changes.map((change) => (passedOver.has(change) ? { ...change, createBeforeDestroy: false } : change));
}

function isWritten({ action }: ResourceChange): boolean {
  return action === 'create' || action === 'update' || isReplacement(action);
}
