/** Reads a table no further than it is asked to: a review meets a few of a provider's thousands of types. */
import { brotliDecompressSync } from 'node:zlib';
import type { ResourceMode } from '../../addresses/addresses';
import { EMPTY_BLOCK } from '../schema';
import { decodeType } from './decode-type';
import type { ProviderFacts, TypeFacts } from './model';
import { keyOf, type StoredPart, type StoredType, type TableEntry } from './table-format';

type Release = Pick<TableEntry, 'source' | 'version' | 'listsAllTypes'>;

/** Some of a table's lines. */
interface Part {
  readonly keys: readonly string[];
  readonly lines: () => readonly string[];
}

/** The parts of a table's file. Each is decompressed when its lines are first asked for. */
export function partsOf(file: Buffer): Part[] {
  let end = 4 + file.readUInt32BE(0);
  const contents = JSON.parse(brotliDecompressSync(file.subarray(4, end)).toString()) as StoredPart[];
  return contents.map(({ size, keys }) => {
    const compressed = file.subarray(end, (end += size));
    let lines: string[] | undefined;
    return { keys, lines: () => (lines ??= brotliDecompressSync(compressed).toString().split('\n')) };
  });
}

export function readTableFile(release: Release, file: Buffer): ProviderFacts {
  return factsIn(release, partsOf(file));
}

/** `text` is the table's lines, not compressed. */
export function readTable(release: Release, text: Buffer): ProviderFacts {
  const lines = text.toString().split('\n').filter(Boolean);
  return factsIn(release, [{ keys: lines.map(keyOf), lines: () => lines }]);
}

function factsIn({ source, version, listsAllTypes }: Release, parts: readonly Part[]): ProviderFacts {
  const ofMode = (mode: ResourceMode): LazyTypes => {
    const prefix = `${mode} `;
    const partByName = new Map<string, Part>();
    for (const part of parts) {
      for (const key of part.keys) if (key.startsWith(prefix)) partByName.set(key.slice(prefix.length), part);
    }
    return new LazyTypes(prefix, partByName);
  };
  const types = { managed: ofMode('managed'), data: ofMode('data'), ephemeral: ofMode('ephemeral') };
  return { source, version, listsAllTypes, types, schema: { provider: EMPTY_BLOCK, resources: types } };
}

class LazyTypes implements ReadonlyMap<string, TypeFacts> {
  private readonly decoded = new Map<string, TypeFacts>();

  constructor(
    private readonly prefix: string,
    private readonly partByName: ReadonlyMap<string, Part>,
  ) {}

  get size(): number {
    return this.partByName.size;
  }

  has(name: string): boolean {
    return this.partByName.has(name);
  }

  get(name: string): TypeFacts | undefined {
    const part = this.partByName.get(name);
    if (part && !this.decoded.has(name)) {
      const line = part.lines()[part.keys.indexOf(this.prefix + name)]!;
      this.decoded.set(name, decodeType(JSON.parse(line.slice(line.indexOf('\t'))) as StoredType));
    }
    return this.decoded.get(name);
  }

  keys(): MapIterator<string> {
    return this.partByName.keys();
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
