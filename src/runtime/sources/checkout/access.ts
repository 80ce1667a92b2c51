/** How a checkout reaches what its commit only points to. */
import { Unavailable, type HostPolicy } from '../../net/hosts';
import { allowedRemote } from '../git/remotes';
import type { GitRepository } from '../git/repository';
import { GitError } from '../git/run-git';
import type { GitRemote } from '../git/transport';
import type { ModuleCache } from '../modules/cache';

export interface Access {
  readonly policy: HostPolicy;
  readonly cache: ModuleCache;
  /** The repository under review. */
  readonly self?: GitRemote;
  readonly offline: boolean;
  readonly signal?: AbortSignal;
}

/** The repository under review, or one of its submodules, written to disk. */
export interface WrittenRepository {
  /** From the checkout's root, which is ".". */
  readonly path: string;
  readonly repository: GitRepository;
  readonly commit: string;
  /** As `Revision.files`, from `path`. */
  readonly files: ReadonlyMap<string, string>;
  /** Where it came from, if that is known. */
  readonly url?: string;
}

/** Takes a URL, or git's short form `user@host:path`. */
export function parseGitUrl(address: string): URL {
  const text = address.includes('://') ? address : address.replace(/^([^/:]{2,}):\/?/, 'ssh://$1/');
  if (!/^(https?|ssh):\/\//.test(text) || !URL.canParse(text)) throw new Unavailable('Its URL is not https or ssh.');
  return new URL(text);
}

/**
 * Runs `work` against an allowed host. The token of the repository under review is tried first, and only on that
 * repository's own host; then whatever the environment has for the host.
 */
export async function withRemote<T>(
  address: string,
  access: Access,
  work: (remote: GitRemote) => Promise<T>,
): Promise<T> {
  if (access.offline) throw new Unavailable('Nothing is fetched when offline.');
  const remote = allowedRemote(parseGitUrl(address).href, access.policy);
  const { self } = access;
  if (self?.token === undefined || parseGitUrl(self.url).origin !== new URL(remote.url).origin) return work(remote);
  return work({ ...remote, token: self.token }).catch((cause: unknown) => {
    if (!isFetchFailure(cause)) throw cause;
    return work(remote).catch(() => Promise.reject(cause));
  });
}

export function isFetchFailure(cause: unknown): cause is Unavailable | GitError {
  return cause instanceof Unavailable || cause instanceof GitError;
}

/** The entries of a committed file in the format of git's configuration, by their full names. */
export async function readGitConfig(written: WrittenRepository, file: string): Promise<Map<string, string>> {
  if (!written.files.has(file)) return new Map();
  const blob = `--blob=${written.commit}:${file}`;
  const listed = (await written.repository.query(['config', '--null', '--list', '--no-includes', blob])) ?? '';
  return new Map(listed.split('\0').map((entry) => entry.split('\n', 2) as [string, string]));
}
