/**
 * The HTTP client for modules, providers, state, large files and releases. Node's `fetch` will not do: it ignores
 * proxies, and takes no client certificate or private authority.
 */
import { request as httpRequest, type ClientRequest, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { request as httpsRequest, type RequestOptions } from 'node:https';
import { isIP, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect as connectTls } from 'node:tls';
import type { Environment } from '../sources/git/run-git';
import { hostnameOf, portOf, proxyFor } from './proxy';

const SILENCE_LIMIT_MS = 60_000;

/** Faults that the next try would meet again: an unknown host, a certificate, a malformed request. */
const LASTING_FAULT = /^(ENOTFOUND|ABORT_ERR|ERR_(INVALID|TLS)_.*|.*(CERT|SIGNATURE).*)$/;

export interface HttpRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Buffer | string;
}

export interface HttpResponse {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

export interface Transport {
  /** For `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY`. An empty one means a direct connection. */
  readonly env: Environment;
  readonly tls?: Pick<RequestOptions, 'ca' | 'cert' | 'key' | 'rejectUnauthorized'>;
  /** Further tries after a network fault, a 429 or a 5xx. */
  readonly retries: number;
  /** In milliseconds. Pauses double from the first up to the longest, unless the server asks for a longer one. */
  readonly firstPause?: number;
  readonly longestPause?: number;
  /** The longest silence, in milliseconds. */
  readonly timeout?: number;
  readonly maxBytes?: number;
  readonly signal?: AbortSignal;
}

/** A failure that trying again would not mend. The message holds no credentials. */
export class RequestRefused extends Error {}

/** Gives the last answer, whatever its status. Follows no redirect. */
export async function send(request: HttpRequest, transport: Transport): Promise<HttpResponse> {
  const { retries, firstPause = 100, longestPause = 20_000, signal } = transport;
  const proxy = chooseProxy(request.url, transport.env);
  for (let attempt = 0; ; attempt++) {
    let askedPause = 0;
    try {
      const response = await sendOnce(request, transport, proxy);
      if (!isTransient(response.status) || attempt >= retries) return response;
      askedPause = Number(response.headers['retry-after']) * 1000 || 0;
    } catch (cause) {
      const lasts = cause instanceof RequestRefused || LASTING_FAULT.test((cause as { code?: string }).code ?? '');
      if (lasts || attempt >= retries) throw cause;
    }
    await sleep(Math.min(Math.max(askedPause, firstPause * 2 ** attempt), longestPause), undefined, { signal });
  }
}

/** The header for the user and password in a URL, if it has them. */
export function basicCredentials({ username, password }: URL): string | undefined {
  if (username === '' && password === '') return undefined;
  return `Basic ${Buffer.from(`${decodeURIComponent(username)}:${decodeURIComponent(password)}`).toString('base64')}`;
}

function isTransient(status: number): boolean {
  return status === 429 || (status >= 500 && status !== 501);
}

function chooseProxy(url: URL, env: Environment): URL | undefined {
  try {
    return proxyFor(url, env);
  } catch (cause) {
    throw new RequestRefused((cause as Error).message);
  }
}

async function sendOnce(request: HttpRequest, transport: Transport, proxy: URL | undefined): Promise<HttpResponse> {
  const outgoing = await open(request, transport, proxy);
  return new Promise((resolve, reject) => {
    outgoing.on('response', (incoming) => {
      const head = { status: incoming.statusCode!, headers: incoming.headers };
      readBody(incoming, request.url, transport).then((body) => resolve({ ...head, body }), reject);
    });
    outgoing.on('error', reject).end(request.body);
  });
}

async function open(request: HttpRequest, transport: Transport, proxy: URL | undefined): Promise<ClientRequest> {
  const { method, url } = request;
  const headers = { 'user-agent': 'planwright', ...request.headers };
  if (!proxy) return start(url, { ...transport.tls, method, headers }, transport);
  if (url.protocol === 'http:') {
    const authorization = basicCredentials(url);
    const forwarded = { host: url.host, ...(authorization && { authorization }), ...headers };
    return startAtProxy(proxy, method, url.origin + url.pathname + url.search, forwarded, transport);
  }
  const socket = await tunnel(proxy, url, transport);
  const host = hostnameOf(url);
  const createConnection = (): Socket =>
    connectTls({ ...transport.tls, socket, host, servername: isIP(host) ? undefined : host });
  return start(url, { method, headers, createConnection, defaultPort: 443 }, transport);
}

function start(url: URL, options: RequestOptions, { signal, timeout = SILENCE_LIMIT_MS }: Transport): ClientRequest {
  const outgoing = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, { ...options, signal, timeout });
  const silence = Object.assign(new Error(`${url.host} did not answer in time`), { code: 'ETIMEDOUT' });
  return outgoing.setTimeout(timeout, () => outgoing.destroy(silence));
}

function startAtProxy(
  proxy: URL,
  method: string,
  path: string,
  headers: Readonly<Record<string, string>>,
  transport: Transport,
): ClientRequest {
  const credentials = basicCredentials(proxy);
  const all = { ...headers, ...(credentials && { 'proxy-authorization': credentials }) };
  // Node would otherwise check an https proxy's certificate against the Host header, which names the target.
  const servername = isIP(hostnameOf(proxy)) ? '' : proxy.hostname;
  return start(new URL(proxy.origin), { method, path, headers: all, servername }, transport);
}

/** A connection to `url`'s host through the proxy, which sees nothing of what TLS then sends over it. */
function tunnel(proxy: URL, url: URL, transport: Transport): Promise<Socket> {
  const target = `${url.hostname}:${portOf(url)}`;
  return new Promise((resolve, reject) => {
    const outgoing = startAtProxy(proxy, 'CONNECT', target, { host: target }, transport);
    outgoing.on('connect', ({ statusCode = 0 }, socket) => {
      if (statusCode === 200) return resolve(socket.setTimeout(0));
      socket.destroy();
      const message = `the proxy ${proxy.host} answered with status ${statusCode}`;
      reject(isTransient(statusCode) ? new Error(message) : new RequestRefused(message));
    });
    outgoing.on('error', reject).end();
  });
}

async function readBody(incoming: IncomingMessage, url: URL, { maxBytes = Infinity }: Transport): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of incoming as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > maxBytes) throw new RequestRefused(`${url.host} sent more than ${Math.ceil(maxBytes / 2 ** 20)} MiB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
