import { retry } from '@octokit/plugin-retry';
import { throttling, type ThrottlingOptions } from '@octokit/plugin-throttling';
import { Octokit } from '@octokit/rest';
import type { Logger } from '../github/host';
import type { Environment } from './environment';

const REQUEST_TIMEOUT_MS = 60_000;
const RATE_LIMIT_RETRIES = 3;
const LONGEST_WAIT_SECONDS = 15 * 60;

/** The plugin leaves seconds between writes, which suits scripts that make thousands. A run makes a handful. */
const UNPACED = {
  key: () => ({ schedule: (_options: unknown, job: () => Promise<unknown>) => job() }),
} as unknown as ThrottlingOptions['write'];

/** Node's own `fetch` ignores a runner's proxy. */
async function fetchFor(env: Environment): Promise<typeof fetch> {
  if (!(env.https_proxy ?? env.HTTPS_PROXY ?? env.http_proxy ?? env.HTTP_PROXY)) return fetch;
  const { defaults } = await import('@actions/github/lib/utils');
  return defaults.request?.fetch as typeof fetch;
}

export async function createClient(token: string, baseUrl: string, env: Environment, logger: Logger): Promise<Octokit> {
  const send = await fetchFor(env);
  const onLimit = (seconds: number, _request: unknown, _client: unknown, retries: number): boolean => {
    const waits = retries < RATE_LIMIT_RETRIES && seconds <= LONGEST_WAIT_SECONDS;
    if (waits) logger.info(`Waiting ${seconds} s for GitHub's rate limit.`);
    return waits;
  };
  const silent = (): void => undefined;
  return new (Octokit.plugin(retry, throttling))({
    auth: token,
    baseUrl,
    userAgent: 'planwright',
    // Callers expect some failures, such as a missing lock, and report the others themselves.
    log: { debug: silent, info: silent, warn: silent, error: silent },
    request: {
      fetch: (url: string, init: RequestInit) =>
        send(url, { ...init, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) }),
    },
    // The throttling plugin waits out a 429 for as long as GitHub asks.
    retry: { doNotRetry: [400, 401, 403, 404, 410, 422, 429, 451] },
    throttle: { write: UNPACED, notifications: UNPACED, onRateLimit: onLimit, onSecondaryRateLimit: onLimit },
  });
}
