import { ConfinedTree } from '../confined-tree';
import type { Revision } from '../revision';
import { contentId, listedKind, ListingStore, type ListedFile } from './listing-store';
import type { GitRepository } from './repository';
import { records } from './run-git';

/** A commit, read from the repository's objects with no checkout. */
export async function commitRevision(repository: GitRepository, commit: string): Promise<Revision> {
  const listing = new Map<string, ListedFile>();
  const executables = new Set<string>();
  for (const record of records(
    await repository.run(['ls-tree', '-r', '-z', '--full-tree', '--end-of-options', commit]),
  )) {
    const tab = record.indexOf('\t');
    const [mode, , id] = record.slice(0, tab).split(' ');
    listing.set(record.slice(tab + 1), { kind: listedKind(mode!), id: id! });
    if (mode === '100755') executables.add(record.slice(tab + 1));
  }
  const contents = await listedContents(listing, repository);
  const checkout: Revision['checkout'] = async (workDir, user) =>
    (await import('./checkout')).checkOut(repository, commit, workDir, user);
  return { ...contents, executables, commit, git: repository.call, checkout };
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
