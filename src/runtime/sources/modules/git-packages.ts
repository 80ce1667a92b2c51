import { existsSync } from 'node:fs';
import { Unavailable, type HostPolicy } from '../../net/hosts';
import { commitRevision } from '../git/commit';
import { allowedRemote, followingRename } from '../git/remotes';
import { GitRepository, isCommitId, type GitRemote } from '../git/repository';
import { GitError, type Environment } from '../git/run-git';
import { parseModuleSource, type GitSource } from '../module-source';
import type { SourceTree } from '../source-tree';
import { parseVersion } from '../versions';
import type { ModuleCache } from './cache';
import { ModuleMissing } from './errors';
import { plainAddress } from './package-name';

/** The repository under review, which modules sometimes name by its URL. */
export interface OwnRepository extends GitRemote {
  readonly repository: GitRepository;
}

const ABBREVIATED_ID = /^[0-9a-f]{7,39}$/;

export class GitPackages {
  constructor(
    private readonly policy: HostPolicy,
    private readonly cache: ModuleCache,
    private readonly env: Environment,
    private readonly self: OwnRepository | undefined,
  ) {}

  open({ url, ref = 'HEAD' }: GitSource): Promise<SourceTree> {
    return this.cache.once(`git ${plainAddress(url)} ${ref}`, async () => {
      const own = this.self && sameRepository(this.self.url, url) ? this.self : undefined;
      try {
        const commit = own && (await findOwnCommit(own.repository, ref));
        if (commit) return (await commitRevision(own.repository, commit)).tree;
        return await this.openRemote(own?.token === undefined ? allowedRemote(url, this.policy) : own, ref);
      } catch (cause) {
        if (!(cause instanceof GitError)) throw cause;
        if (/couldn't find remote ref/.test(cause.message)) {
          throw new ModuleMissing(`${plainAddress(url)} has no branch, tag or commit "${ref}".`);
        }
        throw new Unavailable(`git could not fetch it: ${cause.message.split('\n').at(-1)}`);
      }
    });
  }

  private async openRemote(remote: GitRemote, ref: string): Promise<SourceTree> {
    const dir = this.cache.pathOf('git', plainAddress(remote.url));
    if (!existsSync(dir)) this.cache.requireNetwork();
    const repository = await this.cache.once(dir, () => GitRepository.bare(dir, this.env));
    const pinned = isCommitId(ref) || ABBREVIATED_ID.test(ref) || parseVersion(ref)?.segments.length === 3;
    const commit = await this.cache.text('refs', `${dir} ${ref}`, pinned, () =>
      followingRename(remote, this.policy, (found) => fetchRef(repository, found, ref)),
    );
    return (await commitRevision(repository, commit)).tree;
  }
}

/** `remote` is as git's configuration has it, which may be `git@host:path`. */
function sameRepository(remote: string, url: string): boolean {
  const source = parseModuleSource(`git::${remote}`);
  return source.kind === 'git' && plainAddress(source.url).toLowerCase() === plainAddress(url).toLowerCase();
}

/** A local branch may differ from the one that the URL serves, so branches are looked up as `origin` had them. */
async function findOwnCommit(repository: GitRepository, ref: string): Promise<string | undefined> {
  if (isCommitId(ref) || ABBREVIATED_ID.test(ref)) return repository.resolve(ref);
  return (await repository.resolve(`refs/tags/${ref}`)) ?? repository.resolve(`refs/remotes/origin/${ref}`);
}

async function fetchRef(repository: GitRepository, remote: GitRemote, ref: string): Promise<string> {
  try {
    return (await repository.fetch(remote, [ref]))[0]!;
  } catch (cause) {
    if (!(cause instanceof GitError && ABBREVIATED_ID.test(ref))) throw cause;
    await repository.fetchEverything(remote);
    const commit = await repository.resolve(ref);
    if (commit === undefined) throw cause;
    return commit;
  }
}
