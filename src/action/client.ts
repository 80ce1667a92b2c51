import type { Octokit } from '@octokit/rest';
import { createOctokit } from '../github/client';
import type { Logger } from '../github/host';
import type { Environment } from './environment';

/** Node's own `fetch` ignores a runner's proxy. */
export async function fetchFor(env: Environment): Promise<typeof fetch> {
  if (!(env.https_proxy ?? env.HTTPS_PROXY ?? env.http_proxy ?? env.HTTP_PROXY)) return fetch;
  const { defaults } = await import('@actions/github/lib/utils');
  return defaults.request?.fetch as typeof fetch;
}

export async function createClient(token: string, baseUrl: string, env: Environment, logger: Logger): Promise<Octokit> {
  return createOctokit({ token, baseUrl, logger, send: await fetchFor(env) });
}
