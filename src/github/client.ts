import { setTimeout as sleep } from 'node:timers/promises';
import { retry } from '@octokit/plugin-retry';
import { throttling, type ThrottlingOptions } from '@octokit/plugin-throttling';
import { Octokit } from '@octokit/rest';
import type { Logger } from './host';
import { statusOf } from './session';

const REQUEST_TIMEOUT_MS = 60_000;
const RATE_LIMIT_RETRIES = 3;
const LONGEST_WAIT_SECONDS = 15 * 60;

/** The plugin leaves seconds between writes, which suits scripts that make thousands. A run makes a handful. */
const UNPACED = {
  key: () => ({ schedule: (_options: unknown, job: () => Promise<unknown>) => job() }),
} as unknown as ThrottlingOptions['write'];

export interface ClientOptions {
  readonly baseUrl: string;
  readonly logger: Logger;
  readonly send: (url: string, init: RequestInit) => Promise<Response>;
  /** Absent if `send` adds the credentials. */
  readonly token?: string;
  /** The clients of one account share a limit on requests at once. */
  readonly account?: string;
}

/** The seconds that a refusal asks us to wait, if the throttling plugin does not take it for a rate limit. */
function otherWait(error: unknown): number | undefined {
  if (statusOf(error) !== 403 && statusOf(error) !== 429) return undefined;
  const { message, response } = error as Error & { response?: { headers: Record<string, string | undefined> } };
  const { 'retry-after': seconds, 'x-ratelimit-remaining': remaining } = response?.headers ?? {};
  return seconds === undefined || remaining === '0' || /\bsecondary rate\b/i.test(message)
    ? undefined
    : Number(seconds);
}

/** A client that retries, and waits out rate limits. */
export function createOctokit({ baseUrl, logger, send, token, account = 'default' }: ClientOptions): Octokit {
  const onLimit = (seconds: number, _request: unknown, _client: unknown, retries: number): boolean => {
    const waits = retries < RATE_LIMIT_RETRIES && seconds <= LONGEST_WAIT_SECONDS;
    if (waits) logger.info(`Waiting ${seconds} s for GitHub's rate limit.`);
    return waits;
  };
  const silent = (): void => undefined;
  const octokit = new (Octokit.plugin(retry, throttling))({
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
    retry: { doNotRetry: [400, 401, 403, 404, 405, 410, 422, 429, 451, 501] },
    throttle: {
      id: account,
      write: UNPACED,
      notifications: UNPACED,
      onRateLimit: onLimit,
      onSecondaryRateLimit: onLimit,
    },
  });
  octokit.hook.wrap('request', async (request, options) => {
    for (let retries = 0; ; retries++) {
      try {
        return await request(options);
      } catch (error) {
        const seconds = otherWait(error);
        if (seconds === undefined || !onLimit(seconds, options, octokit, retries)) throw error;
        await sleep(seconds * 1000);
      }
    }
  });
  return octokit;
}
