/** The other repositories that a review may fetch from: those of modules, submodules and large files. */
import { download } from '../../net/download';
import { HostPolicy, tokensFromEnvironment } from '../../net/hosts';
import { GitError, type Environment } from './run-git';
import { basicAuthorization, type GitRemote } from './transport';

/** The public registries, and GitHub, where their modules are kept. */
const PUBLIC_HOSTS = ['registry.terraform.io', 'registry.opentofu.org', 'github.com', 'codeload.github.com'];

export function sourcePolicy(
  hosts: readonly string[],
  tokens: ReadonlyMap<string, string>,
  env: Environment,
): HostPolicy {
  return new HostPolicy([...PUBLIC_HOSTS, ...hosts], new Map([...tokens, ...tokensFromEnvironment(env)]), env);
}

/** An ssh address is tried by https, since a review has no keys. Throws `Unavailable` unless the host is allowed. */
export function allowedRemote(address: string, policy: HostPolicy): GitRemote {
  const given = new URL(address);
  const origin = given.protocol === 'ssh:' ? policy.originOf(given.hostname) : `${given.protocol}//${given.host}`;
  const url = new URL(origin + given.pathname);
  policy.check(url);
  return { url: url.href, token: given.password || policy.tokenFor(url) };
}

/** Fetches from a repository that may have been renamed. Git would follow it to any host, so that is done here. */
export async function followingRename<T>(
  remote: GitRemote,
  policy: HostPolicy,
  fetch: (remote: GitRemote) => Promise<T>,
): Promise<T> {
  try {
    return await fetch(remote);
  } catch (cause) {
    if (!(cause instanceof GitError && /error: 30[1278]/.test(cause.message))) throw cause;
    const headers = remote.token === undefined ? undefined : { authorization: basicAuthorization(remote.token) };
    const { url } = await download(new URL(`${remote.url}/info/refs?service=git-upload-pack`), policy, { headers });
    const renamed = allowedRemote(url.origin + url.pathname.replace(/\/info\/refs$/, ''), policy);
    return fetch(url.origin === new URL(remote.url).origin ? { ...renamed, token: remote.token } : renamed);
  }
}
