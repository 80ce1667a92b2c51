/** Writes commits to disk, for programs that need the files there. */
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Checkout } from '../revision';
import type { GitRepository } from './repository';

/** Where git-lfs is installed, it would try to fetch every large file, from a remote that our repositories lack. */
const WITHOUT_LFS = ['smudge=', 'process=', 'required=false'].flatMap((setting) => ['-c', `filter.lfs.${setting}`]);

export async function checkOut(
  repository: GitRepository,
  commit: string,
  workDir: string,
  user?: string,
): Promise<Checkout> {
  const home = await claimDirectory(workDir, `planwright-${commit.slice(0, 12)}${user ? `-${user}` : ''}`);
  const dir = join(home, 'repository');
  const dispose = (): Promise<void> => rm(home, { recursive: true, force: true });
  try {
    await writeCommit(repository, commit, dir, join(home, 'index'));
    if (user) await makeRepository(repository, (await repository.resolve(commit))!, dir, join(home, 'index'));
  } catch (cause) {
    await dispose();
    throw cause;
  }
  return { dir, repository, dispose };
}

/** Leaves a submodule as an empty directory, and a large file as its pointer. `index` is a path for git's own use. */
export async function writeCommit(
  repository: GitRepository,
  commit: string,
  dir: string,
  index: string,
): Promise<void> {
  await mkdir(dir, { recursive: true });
  await repository.run(
    [...WITHOUT_LFS, 'read-tree', '--reset', '-u', '--no-sparse-checkout', '--no-recurse-submodules', commit],
    { GIT_INDEX_FILE: index, GIT_WORK_TREE: dir },
  );
}

/** The directory with the objects, for a working tree or a bare repository. */
export async function gitDirectoryOf(repository: GitRepository): Promise<string> {
  return resolve(repository.dir, (await repository.run(['rev-parse', '--git-common-dir'])).toString().trimEnd());
}

/** Makes `dir` a repository of that one commit, with no remote, so that scripts can ask git for its root or its HEAD. */
async function makeRepository(source: GitRepository, commit: string, dir: string, index: string): Promise<void> {
  const gitDir = join(dir, '.git');
  const format = `--object-format=${commit.length === 64 ? 'sha256' : 'sha1'}`;
  await source.run(['init', '--quiet', '--template=', format], { GIT_DIR: gitDir, GIT_WORK_TREE: dir });
  await Promise.all([
    writeFile(join(gitDir, 'objects/info/alternates'), `${join(await gitDirectoryOf(source), 'objects')}\n`),
    ...['HEAD', 'shallow'].map((name) => writeFile(join(gitDir, name), `${commit}\n`)),
    rename(index, join(gitDir, 'index')),
  ]);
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
