/** HTTP for the backends. `fetch` will not do, as it takes no client certificate or private authority. */
import { request as httpRequest } from 'node:http';
import { request as httpsRequest, type RequestOptions } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { rejectSetting } from './settings';

const SILENCE_LIMIT_MS = 60_000;

export interface HttpRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Buffer | string;
}

export interface HttpResponse {
  readonly status: number;
  readonly location: string | undefined;
  readonly body: Buffer;
}

export interface Transport {
  readonly tls?: Pick<RequestOptions, 'ca' | 'cert' | 'key' | 'rejectUnauthorized'>;
  /** Further tries after a network fault, a 429 or a 5xx. */
  readonly retries: number;
  /** In milliseconds. Pauses double from the first up to the longest. */
  readonly firstPause?: number;
  readonly longestPause?: number;
  readonly timeout?: number;
}

export function parseHttpUrl(text: string, argument: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return url && /^https?:$/.test(url.protocol) ? url : rejectSetting(argument, 'must be an http or https URL');
}

/** Gives the last answer, whatever its status. */
export async function send(request: HttpRequest, transport: Transport): Promise<HttpResponse> {
  const { retries, firstPause = 100, longestPause = 20_000 } = transport;
  for (let attempt = 0; ; attempt++) {
    try {
      const response = await sendOnce(request, transport);
      const transient = response.status === 429 || (response.status >= 500 && response.status !== 501);
      if (!transient || attempt >= retries) return response;
    } catch (cause) {
      if (attempt >= retries) throw cause;
    }
    await sleep(Math.min(firstPause * 2 ** attempt, longestPause));
  }
}

function sendOnce({ method, url, headers, body }: HttpRequest, transport: Transport): Promise<HttpResponse> {
  const { tls, timeout = SILENCE_LIMIT_MS } = transport;
  return new Promise((resolve, reject) => {
    const options = { ...tls, method, timeout, headers: { 'user-agent': 'planwright', ...headers } };
    const outgoing = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, options, (incoming) => {
      const head = { status: incoming.statusCode!, location: incoming.headers.location };
      buffer(incoming).then((content) => resolve({ ...head, body: content }), reject);
    });
    outgoing.on('timeout', () => outgoing.destroy(new Error(`${url.host} did not answer in time`)));
    outgoing.on('error', reject).end(body);
  });
}
