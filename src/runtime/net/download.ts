import type { IncomingHttpHeaders } from 'node:http';
import { RequestRefused, send, type HttpRequest, type HttpResponse } from './client';
import { Unavailable, type HostPolicy } from './hosts';

const MAX_REDIRECTS = 10;
const RETRIES = { retries: 3, firstPause: 250, longestPause: 10_000 };

/** For providers, programs and large files. */
export const LARGE_DOWNLOAD = { maxBytes: 2 ** 30, timeoutMs: 15 * 60_000 };

export interface DownloadOptions extends Partial<Pick<HttpRequest, 'method' | 'body'>> {
  /** Sent only to the origin at which the download starts. */
  readonly headers?: HttpRequest['headers'];
  readonly maxBytes?: number;
  /** For all tries and redirects together. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

export interface Download {
  /** After redirects. */
  readonly url: URL;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

/** Checks each hop of a redirect, and gives it only the token of its own host. Throws `Unavailable`. */
export async function download(start: URL, policy: HostPolicy, options: DownloadOptions = {}): Promise<Download> {
  const { method = 'GET', body, maxBytes = 128 * 2 ** 20, timeoutMs = 60_000 } = options;
  const timeout = AbortSignal.timeout(timeoutMs);
  const signal = options.signal ? AbortSignal.any([options.signal, timeout]) : timeout;
  const transport = { ...RETRIES, env: policy.env, maxBytes, signal };
  for (let url = start, hop = 0; hop <= MAX_REDIRECTS; hop++) {
    policy.check(url);
    const token = policy.tokenFor(url);
    const headers = {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(url.origin === start.origin && options.headers),
    };
    const response = await send({ method, url, headers, body }, transport).catch((cause: unknown) => {
      throw unreachable(url, timeout.aborted ? timeout.reason : cause);
    });
    if (response.status < 300) return { url, headers: response.headers, body: response.body };
    url = redirectTarget(url, response);
  }
  throw new Unavailable(`${start.host} redirected too many times.`);
}

function redirectTarget(url: URL, { status, headers: { location } }: HttpResponse): URL {
  if (status < 400 && location !== undefined && URL.canParse(location, url.href)) return new URL(location, url);
  throw new Unavailable(`${url.host} answered with status ${status}.`, status);
}

/** Node's own messages may quote the URL or a header, credentials included, so only their codes are given. */
function unreachable({ host }: URL, cause: unknown): Unavailable {
  const { code, name, message } = cause as NodeJS.ErrnoException;
  if (cause instanceof RequestRefused) {
    return new Unavailable(message.startsWith(host) ? `${message}.` : `${host} could not be reached: ${message}.`);
  }
  return new Unavailable(`${host} could not be reached (${typeof code === 'string' ? code : name}).`);
}

/** A field of a JSON object; `undefined` for anything else that a server may send. */
export function jsonField(body: Buffer, name: string): unknown {
  try {
    return (JSON.parse(body.toString()) as Record<string, unknown>)[name];
  } catch {
    return undefined;
  }
}
