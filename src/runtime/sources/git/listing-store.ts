import { posix } from 'node:path';
import type { FileStore, NodeKind } from '../confined-tree';
import { directoryIndex } from '../paths';
import { SourceAccessError } from '../source-tree';
import type { BlobCache } from './blobs';

export interface ListedFile {
  readonly kind: 'file' | 'link' | 'submodule';
  /** Git's id for the content. */
  readonly id: string;
  /** Where to read it, if it is not in the repository's objects. */
  readonly store?: FileStore;
}

export function listedKind(mode: string): ListedFile['kind'] {
  return mode === '120000' ? 'link' : mode === '160000' ? 'submodule' : 'file';
}

export function contentId({ kind, id }: ListedFile): string {
  return kind === 'file' ? id : `${kind} ${id}`;
}

/** The files of a flat listing, as git gives it. Nothing else exists in it. */
export class ListingStore implements FileStore {
  private readonly directories: ReadonlyMap<string, string[]>;

  constructor(
    private readonly files: ReadonlyMap<string, ListedFile>,
    private readonly blobs: BlobCache,
  ) {
    this.directories = directoryIndex(files.keys());
  }

  kind(path: string): NodeKind | undefined {
    return this.files.get(path)?.kind ?? (this.directories.has(path) ? 'directory' : undefined);
  }

  children(dir: string): readonly string[] {
    return this.directories.get(dir) ?? [];
  }

  size(path: string): number {
    const { id, store } = this.files.get(path)!;
    return store ? store.size(path) : (this.blobs.size(id, () => this.neighbours(path)) ?? 0);
  }

  content(path: string): Uint8Array {
    const { kind, id, store } = this.files.get(path)!;
    if (kind === 'submodule') return Buffer.from(id);
    const bytes = store ? store.content(path) : this.blobs.content(id, () => this.neighbours(path));
    if (!bytes) throw new SourceAccessError(`The content of ${path} is missing from the git repository.`);
    return bytes;
  }

  prefetch(paths: readonly string[]): Promise<void> {
    return this.blobs.prefetch(this.blobIds(paths));
  }

  /** Following a link is synchronous, so their targets are best read ahead. */
  prefetchLinks(): Promise<void> {
    return this.prefetch([...this.files.keys()].filter((path) => this.kind(path) === 'link'));
  }

  private neighbours(path: string): string[] {
    const dir = posix.dirname(path);
    return this.blobIds(this.children(dir).map((name) => posix.join(dir, name)));
  }

  private blobIds(paths: readonly string[]): string[] {
    return paths.flatMap((path) => {
      const file = this.files.get(path);
      return file && !file.store && file.kind !== 'submodule' ? [file.id] : [];
    });
  }
}
