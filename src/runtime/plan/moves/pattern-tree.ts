import { ANY, type Pattern, type Segment } from './statements';

/** Items filed under patterns, so that finding those that overlap one takes no look at the others. */
export class PatternTree<Item> {
  private readonly items: Item[] = [];
  private readonly children = new Map<string, Map<Segment['key'], PatternTree<Item>>>();

  add(pattern: Pattern, item: Item, depth = 0): void {
    const segment = pattern[depth];
    if (!segment) return void this.items.push(item);
    let byKey = this.children.get(segment.name);
    if (!byKey) this.children.set(segment.name, (byKey = new Map<Segment['key'], PatternTree<Item>>()));
    let child = byKey.get(segment.key);
    if (!child) byKey.set(segment.key, (child = new PatternTree()));
    child.add(pattern, item, depth + 1);
  }

  /** Those filed at the pattern's own level, and also above it (`enclosing`) or beneath it (`inside`). */
  find(pattern: Pattern, reach: { readonly enclosing?: boolean; readonly inside?: boolean }): Item[] {
    const found: Item[][] = [];
    let level: PatternTree<Item>[] = [this];
    for (const { name, key } of pattern) {
      if (reach.enclosing) for (const node of level) found.push(node.items);
      level = level.flatMap(({ children }) => {
        const byKey = children.get(name);
        if (!byKey) return [];
        return key === ANY ? [...byKey.values()] : [byKey.get(key) ?? [], byKey.get(ANY) ?? []].flat();
      });
    }
    for (const node of level) {
      found.push(node.items);
      if (reach.inside)
        for (const byKey of node.children.values()) for (const child of byKey.values()) level.push(child);
    }
    return found.flat();
  }
}
