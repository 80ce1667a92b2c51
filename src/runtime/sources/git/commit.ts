import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ConfinedTree } from '../confined-tree';
import type { Checkout, Revision } from '../revision';
import { contentId, listedKind, ListingStore, type ListedFile } from './listing-store';
import type { GitRepository } from './repository';
import { records } from './run-git';

/** A commit, read from the repository's objects with no checkout. */
export async function commitRevision(repository: GitRepository, commit: string): Promise<Revision> {
  const listing = new Map<string, ListedFile>();
  for (const record of records(
    await repository.run(['ls-tree', '-r', '-z', '--full-tree', '--end-of-options', commit]),
  )) {
    const tab = record.indexOf('\t');
    const [mode, , id] = record.slice(0, tab).split(' ');
    listing.set(record.slice(tab + 1), { kind: listedKind(mode!), id: id! });
  }
  const contents = await listedContents(listing, repository);
  return { ...contents, commit, checkout: (workDir) => checkOut(repository, commit, workDir) };
}

export async function listedContents(
  listing: ReadonlyMap<string, ListedFile>,
  repository: GitRepository,
): Promise<Pick<Revision, 'tree' | 'files'>> {
  const store = new ListingStore(listing, repository.blobs);
  await store.prefetchLinks();
  const files = new Map<string, string>();
  for (const [path, file] of listing) files.set(path, contentId(file));
  return { tree: new ConfinedTree(store), files };
}

async function checkOut(repository: GitRepository, commit: string, workDir: string): Promise<Checkout> {
  const home = await claimDirectory(workDir, `planwright-${commit.slice(0, 12)}`);
  const dir = join(home, 'repository');
  const dispose = (): Promise<void> => rm(home, { recursive: true, force: true });
  try {
    await mkdir(dir);
    const env = { GIT_INDEX_FILE: join(home, 'index'), GIT_WORK_TREE: dir };
    await repository.run(
      ['read-tree', '--reset', '-u', '--no-sparse-checkout', '--no-recurse-submodules', commit],
      env,
    );
  } catch (cause) {
    await dispose();
    throw cause;
  }
  return { dir, dispose };
}

/** The same path on every run if it is free: `abspath` puts it into plans, and those must compare equal. */
async function claimDirectory(parent: string, name: string): Promise<string> {
  await mkdir(parent, { recursive: true });
  try {
    await mkdir(join(parent, name), { mode: 0o700 });
    return join(parent, name);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'EEXIST') throw cause;
    return mkdtemp(join(parent, `${name}-`));
  }
}
