import { formatBlock, type StackPath } from '../../../runtime/stacks/addresses';
import { groupBy } from '../../../language/groups';
import type { OrderNode } from '../../result';

export interface OrderedInstance {
  readonly path: StackPath;
  readonly requires: readonly string[];
  readonly changed: boolean;
}

/** One node for each block, which is changed if any of its instances is. */
export function componentOrder(instances: readonly OrderedInstance[]): OrderNode[] {
  return Array.from(
    groupBy(instances, ({ path }) => formatBlock(path)),
    ([name, group]) => ({
      name,
      requires: [...new Set(group.flatMap(({ requires }) => requires))],
      changed: group.some(({ changed }) => changed),
    }),
  );
}
