/** Fills the directory of a submodule with the commit that its parent records. */
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { Unavailable } from '../../net/hosts';
import { writeCommit } from '../git/checkout';
import { commitRevision } from '../git/commit';
import { followingRename } from '../git/remotes';
import { GitRepository } from '../git/repository';
import { plainAddress } from '../modules/package-name';
import { parseGitUrl, readGitConfig, withRemote, type Access, type WrittenRepository } from './access';

/** The commit of each submodule, by its path. */
export function submodulesIn(files: ReadonlyMap<string, string>): [path: string, commit: string][] {
  return [...files].flatMap(([path, id]) => (id.startsWith('submodule ') ? [[path, id.split(' ')[1]!]] : []));
}

/** `path` is from `parent`. Throws `Unavailable` or `GitError`. */
export async function writeSubmodule(
  root: string,
  parent: WrittenRepository,
  [path, commit]: readonly [string, string],
  access: Access,
): Promise<WrittenRepository> {
  const url = await urlOf(parent, path);
  const repository =
    (await findInWorkingTree(parent, path, commit, access)) ?? (await fetchCommit(url, commit, access));
  const written = posix.join(parent.path, path);
  const index = join(root, '..', 'submodule-index');
  await writeCommit(repository, commit, join(root, written), index).finally(() => rm(index, { force: true }));
  return { path: written, repository, commit, url, files: (await commitRevision(repository, commit)).files };
}

/** A URL that starts with a dot is relative to the parent's own, as if that were a directory. */
async function urlOf(parent: WrittenRepository, path: string): Promise<string | undefined> {
  const entries = await readGitConfig(parent, '.gitmodules');
  const [key] = [...entries].find(([name, value]) => /^submodule\..*\.path$/.test(name) && value === path) ?? [];
  const url = key && entries.get(key.replace(/path$/, 'url'));
  if (!url || !/^\.\.?\//.test(url)) return url;
  return parent.url?.includes(':') ? new URL(url, parseGitUrl(parent.url).href.replace(/\/?$/, '/')).href : undefined;
}

/** On a person's machine, the submodule has usually been cloned already. */
async function findInWorkingTree(
  parent: WrittenRepository,
  path: string,
  commit: string,
  { policy }: Access,
): Promise<GitRepository | undefined> {
  const dir = join(parent.repository.dir, path);
  if (!existsSync(join(dir, '.git'))) return undefined;
  const repository = await GitRepository.containing(dir, policy.env);
  return (await repository.resolve(commit)) ? repository : undefined;
}

async function fetchCommit(url: string | undefined, commit: string, access: Access): Promise<GitRepository> {
  if (!url) throw new Unavailable('.gitmodules gives no URL for it that can be fetched.');
  const { cache, policy } = access;
  return withRemote(url, access, async (remote) => {
    const dir = cache.pathOf('git', plainAddress(remote.url));
    const repository = await cache.once(dir, () => GitRepository.bare(dir, policy.env));
    await followingRename(remote, policy, (found) => repository.fetch(found, [commit]));
    return repository;
  });
}
