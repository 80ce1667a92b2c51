/** Revisions that are on disk. */
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { LIMITS } from '../../language/limits';
import { ConfinedTree, type FileStore } from './confined-tree';
import { diskStore } from './directory-tree';
import { listedContents } from './git/commit';
import { contentId, listedKind, type ListedFile } from './git/listing-store';
import { GitRepository } from './git/repository';
import { records, type Environment } from './git/run-git';
import type { Revision } from './revision';
import { SourceAccessError } from './source-tree';

const CLUTTER = /(^|\/)(\.git|\.terraform|\.terragrunt-cache|node_modules)(\/|$)/;

/** A directory that stands for a whole repository. If it is one, git's rules say which files count. */
export async function directoryRevision(dir: string, env: Environment): Promise<Revision> {
  if (existsSync(join(dir, '.git'))) return workingRevision(await GitRepository.containing(dir, env));
  const store = diskStore(dir);
  const files = new Map<string, string>();
  for (const pending = ['.']; pending.length > 0;) {
    const parent = pending.pop()!;
    for (const path of store.children(parent).map((name) => posix.join(parent, name))) {
      if (CLUTTER.test(path)) continue;
      if (store.kind(path) === 'directory') pending.push(path);
      const file = describe(store, path);
      if (file) files.set(path, contentId(file));
    }
  }
  return { tree: new ConfinedTree(store), files, ...onDisk(dir) };
}

/** What committing everything would give: tracked and new files as they are now, and no ignored one. */
export async function workingRevision(repository: GitRepository): Promise<Revision> {
  const [staged, touched] = await Promise.all([
    repository.run(['ls-files', '-z', '--stage']),
    repository.run(['ls-files', '-z', '--modified', '--others', '--exclude-standard', '--exclude=.terraform/']),
  ]);
  const listing = new Map<string, ListedFile>();
  for (const record of records(staged)) {
    const tab = record.indexOf('\t');
    const [mode, id] = record.slice(0, tab).split(' ');
    listing.set(record.slice(tab + 1), { kind: listedKind(mode!), id: id! });
  }
  const store = diskStore(repository.dir);
  for (const path of records(touched)) {
    if (listing.get(path)?.kind === 'submodule') continue;
    const file = isBeneathLink(store, path) ? undefined : describe(store, path);
    if (file) listing.set(path, file);
    else listing.delete(path);
  }
  return { ...(await listedContents(listing, repository)), ...onDisk(repository.dir) };
}

function onDisk(dir: string): Pick<Revision, 'directory' | 'checkout'> {
  return { directory: dir, checkout: () => Promise.resolve({ dir, dispose: () => Promise.resolve() }) };
}

/** A tracked file is gone if a link has replaced its directory, whatever lies behind the link. */
function isBeneathLink(store: FileStore, path: string): boolean {
  const parent = posix.dirname(path);
  return parent !== '.' && (store.kind(parent) === 'link' || isBeneathLink(store, parent));
}

function describe(store: FileStore, path: string): ListedFile | undefined {
  const kind = store.kind(path);
  return kind === 'file' || kind === 'link' ? { kind, id: blobId(store, path), store } : undefined;
}

/** The id that git would give the content. A file that cannot be read is known by its size. */
function blobId(store: FileStore, path: string): string {
  const size = store.size(path);
  try {
    if (size > LIMITS.fileSize.max) return `size ${size}`;
    const content = store.content(path);
    return createHash('sha1').update(`blob ${content.length}\0`).update(content).digest('hex');
  } catch (cause) {
    if (cause instanceof SourceAccessError) return `size ${size}`;
    throw cause;
  }
}
