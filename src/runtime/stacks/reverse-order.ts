import { forEachInLanes, LazyWalk, orderGraph } from '../eval/graph-walk';
import { formatBlock } from './addresses';
import type { ComponentPlan } from './plan';

type Ordered = Pick<ComponentPlan, 'path' | 'needs'>;

/**
 * Works on each of `leaving` after all of them that need it, and on unrelated ones side by side. `work` tells whether
 * it finished. An instance is `held` if one that did not finish needs it, or one of `unfinished` does.
 */
export async function inReverseOrder<T extends Ordered>(
  leaving: readonly T[],
  unfinished: readonly Ordered[],
  work: (instance: T, held: boolean) => Promise<boolean>,
): Promise<void> {
  const blocks = new Map<string, { instances: T[]; dependents: Set<string> }>();
  for (const { path } of leaving) blocks.set(formatBlock(path), { instances: [], dependents: new Set() });
  for (const instance of leaving) {
    const block = formatBlock(instance.path);
    blocks.get(block)!.instances.push(instance);
    for (const needed of instance.needs) blocks.get(needed)?.dependents.add(block);
  }
  const dependentsOf = (block: string): string[] => [...blocks.get(block)!.dependents];
  // The state's edges and the configuration's can form a cycle. Those that go against this order are left out.
  const { order } = orderGraph(blocks.keys(), dependentsOf);
  const position = new Map(order.map((block, index) => [block, index]));
  const earlier = (block: string): string[] =>
    dependentsOf(block).filter((other) => position.get(other)! < position.get(block)!);

  const held = new Set(unfinished.flatMap(({ needs }) => needs));
  await new LazyWalk(earlier, (block) => {
    const isHeld = held.has(block);
    return forEachInLanes(blocks.get(block)!.instances, async (instance) => {
      if (!(await work(instance, isHeld))) for (const needed of instance.needs) held.add(needed);
    });
  }).settle(order);
}
