/**
 * A commit holds only pointers to its submodules and to its files in Git LFS. Terraform would take the first for an
 * empty directory and the second for the file, so they are fetched here, or else listed as absent.
 */
import { randomUUID } from 'node:crypto';
import { lstatSync, mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { rename, rmdir, writeFile } from 'node:fs/promises';
import { basename, join, posix } from 'node:path';
import { GitError } from '../git/run-git';
import type { Checkout, Revision } from '../revision';
import { isFetchFailure, type Access, type WrittenRepository } from './access';
import { LargeFileStore, readPointer, type Pointer } from './large-files';
import { submodulesIn, writeSubmodule } from './submodules';

const DOWNLOADS_AT_ONCE = 4;

export interface AbsentPath {
  readonly kind: 'submodule' | 'large-file';
  /** From the repository's root. */
  readonly path: string;
  /** A sentence. None for a large file that was not asked for. */
  readonly reason?: string;
}

interface LargeFile {
  readonly pointer: Pointer;
  readonly store: LargeFileStore;
  fetching?: Promise<void>;
}

export class CompleteCheckout {
  /** The paths of those that are there. */
  readonly submodules: string[] = [];
  private readonly missing = new Map<string, AbsentPath>();
  private readonly largeFiles = new Map<string, LargeFile>();

  private constructor(readonly dir: string) {}

  /** Fetches every submodule that can be had. A person's own directory is only looked at. */
  static async open(
    { dir, repository }: Checkout,
    { commit, files }: Revision,
    access: Access,
  ): Promise<CompleteCheckout> {
    const checkout = new CompleteCheckout(dir);
    if (repository && commit)
      await checkout.fill({ path: '.', repository, commit, files, url: access.self?.url }, access);
    else checkout.inspect(files);
    return checkout;
  }

  get absent(): AbsentPath[] {
    return [...this.missing.values()];
  }

  /** Those that cannot be fetched stay absent, with the reason. */
  async fetchLargeFiles(isWanted: (path: string) => boolean): Promise<void> {
    const queue = [...this.largeFiles].filter(([path]) => isWanted(path)).values();
    const work = async (): Promise<void> => {
      for (const [path, file] of queue) await (file.fetching ??= this.fetchLargeFile(path, file));
    };
    await Promise.all(Array.from({ length: DOWNLOADS_AT_ONCE }, work));
  }

  private async fetchLargeFile(path: string, { pointer, store }: LargeFile): Promise<void> {
    try {
      const content = await store.content(pointer);
      // Another project may be planning in this checkout, and must never find the file missing or half written.
      const [staging, target] = [join(this.dir, '..', randomUUID()), join(this.dir, path)];
      await writeFile(staging, content, { mode: pointer.mode });
      if (lstatSync(target).isDirectory()) await rmdir(target);
      await rename(staging, target);
      this.missing.delete(path);
    } catch (cause) {
      this.noteFailure('large-file', path, cause);
    }
  }

  private async fill(written: WrittenRepository, access: Access): Promise<void> {
    const store = new LargeFileStore(written, access);
    for (const inner of written.files.keys()) {
      const path = posix.join(written.path, inner);
      const pointer = readPointer(join(this.dir, path));
      if (!pointer) continue;
      this.largeFiles.set(path, { pointer, store });
      this.missing.set(path, { kind: 'large-file', path });
      makeUnreadable(join(this.dir, path));
    }
    for (const entry of submodulesIn(written.files)) {
      const path = posix.join(written.path, entry[0]);
      const submodule = await writeSubmodule(this.dir, written, entry, access).catch((cause: unknown) =>
        this.noteFailure('submodule', path, cause),
      );
      if (!submodule) continue;
      this.submodules.push(path);
      await this.fill(submodule, access);
    }
  }

  private inspect(files: Revision['files']): void {
    for (const path of files.keys()) {
      if (!readPointer(join(this.dir, path))) continue;
      this.missing.set(path, { kind: 'large-file', path, reason: 'Only its pointer is here: run "git lfs pull".' });
    }
    for (const [path] of submodulesIn(files)) {
      if (hasEntries(join(this.dir, path))) continue;
      this.missing.set(path, { kind: 'submodule', path, reason: 'It is empty: run "git submodule update --init".' });
    }
  }

  private noteFailure(kind: AbsentPath['kind'], path: string, cause: unknown): undefined {
    if (!isFetchFailure(cause)) throw cause;
    const reason = cause instanceof GitError ? `git says: ${cause.message.split('\n').at(-1)}` : cause.message;
    this.missing.set(path, { kind, path, reason });
  }
}

function hasEntries(dir: string): boolean {
  try {
    return readdirSync(dir).length > 0;
  } catch {
    return false;
  }
}

/**
 * Puts a link to itself in a file's place. Whatever opens it then fails, where a pointer would be taken for the
 * content, and a missing file would silently drop out of a `fileset` or an archive.
 */
function makeUnreadable(path: string): void {
  rmSync(path);
  try {
    symlinkSync(basename(path), path);
  } catch {
    mkdirSync(path); // Windows lets few accounts make links.
  }
}
