import { checkLimit } from '../limits';
import { watchMemory } from '../memory';
import type { Value } from '../values/value';

/** As `Array.from`, but stops as soon as the results together pass the limit on a value's size. */
export function mapBounded<Item, Result extends string | Value>(
  items: Iterable<Item>,
  make: (item: Item, index: number) => Result,
): Result[] {
  const results: Result[] = [];
  let size = 0;
  for (const item of items) {
    const result: string | Value = make(item, results.length);
    checkLimit('valueSize', (size += typeof result === 'string' ? result.length : result.size));
    watchMemory();
    results.push(result as Result);
  }
  return results;
}
