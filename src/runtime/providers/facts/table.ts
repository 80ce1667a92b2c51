/** Reads the text of a table, no further than it is asked to: a review meets a few of a provider's thousands of types. */
import type { ResourceMode } from '../../addresses/addresses';
import { EMPTY_BLOCK } from '../schema';
import { decodeType } from './decode-type';
import type { ProviderFacts, TypeFacts } from './model';
import type { StoredType, TableEntry } from './table-format';

/** `text` is the table without its compression. */
export function readTable(
  { source, version, listsAllTypes }: Pick<TableEntry, 'source' | 'version' | 'listsAllTypes'>,
  text: Buffer,
): ProviderFacts {
  const starts: Record<ResourceMode, Map<string, number>> = {
    managed: new Map(),
    data: new Map(),
    ephemeral: new Map(),
  };
  // One character a byte, so that a place in it is a place in `text`. Names are ASCII.
  const bytes = text.toString('latin1');
  for (let line = 0; line < bytes.length; line = bytes.indexOf('\n', line) + 1 || bytes.length) {
    const space = bytes.indexOf(' ', line);
    const tab = bytes.indexOf('\t', space);
    starts[bytes.slice(line, space) as ResourceMode].set(bytes.slice(space + 1, tab), tab + 1);
  }
  const decode = (start: number): TypeFacts =>
    decodeType(JSON.parse(text.toString('utf8', start, bytes.indexOf('\n', start))) as StoredType);
  const types = {
    managed: new LazyTypes(starts.managed, decode),
    data: new LazyTypes(starts.data, decode),
    ephemeral: new LazyTypes(starts.ephemeral, decode),
  };
  return { source, version, listsAllTypes, types, schema: { provider: EMPTY_BLOCK, resources: types } };
}

class LazyTypes implements ReadonlyMap<string, TypeFacts> {
  private readonly decoded = new Map<string, TypeFacts>();

  constructor(
    private readonly starts: ReadonlyMap<string, number>,
    private readonly decode: (start: number) => TypeFacts,
  ) {}

  get size(): number {
    return this.starts.size;
  }

  has(name: string): boolean {
    return this.starts.has(name);
  }

  get(name: string): TypeFacts | undefined {
    const start = this.starts.get(name);
    if (start !== undefined && !this.decoded.has(name)) this.decoded.set(name, this.decode(start));
    return this.decoded.get(name);
  }

  keys(): MapIterator<string> {
    return this.starts.keys();
  }

  values(): MapIterator<TypeFacts> {
    return this.all().values();
  }

  entries(): MapIterator<[string, TypeFacts]> {
    return this.all().entries();
  }

  [Symbol.iterator](): MapIterator<[string, TypeFacts]> {
    return this.entries();
  }

  forEach(visit: (type: TypeFacts, name: string, map: ReadonlyMap<string, TypeFacts>) => void): void {
    for (const [name, type] of this) visit(type, name, this);
  }

  private all(): Map<string, TypeFacts> {
    return new Map(Array.from(this.keys(), (name) => [name, this.get(name)!]));
  }
}
