/** The other repositories that a review may fetch from: those of modules, submodules and large files. */
import { HostPolicy, tokensFromEnvironment } from '../../net/hosts';
import type { GitRemote } from './repository';
import type { Environment } from './run-git';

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
