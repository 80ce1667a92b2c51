/** `planwright serve`. It has a server of its own because Probot's adds set-up pages and has no limit on a body. */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createProbot, type Probot } from 'probot';
import { describeFailure } from '../github/session';
import type { Environment } from '../runtime/sources/git/run-git';
import { failingAs, fault } from '../runtime/state/fault';
import { readConfig, wholeNumber } from './config';
import type { Webhook } from './github/webhooks';
import { answerOperator, respond } from './routes';
import { startService, type Service } from './service';

/** GitHub sends no larger payload. */
const MAX_BODY_BYTES = 25 * 2 ** 20;

/** Longer than load balancers keep an idle connection, so that they never send on one that we are closing. */
const KEEP_ALIVE_MS = 120_000;

/** How long requests that are under way may take once the server closes. */
const CLOSING_MS = 2000;

export interface ServerHost {
  readonly env: Environment;
  readonly cwd: string;
  readonly now: () => number;
  readonly onInterrupt: (listener: () => void) => () => void;
}

async function signedInProbot(env: Environment): Promise<Probot> {
  if (!env.APP_ID) throw fault('APP_ID is not set', "Set it to the number on the App's settings page.");
  wholeNumber(env, 'APP_ID', 0, 1, Number.MAX_SAFE_INTEGER);
  const logging = {
    LOG_LEVEL: env.LOG_LEVEL || 'info',
    LOG_FORMAT: env.LOG_FORMAT === 'pretty' ? 'pretty' : 'json',
  } as const;
  let probot: Probot | undefined;
  try {
    probot = await createProbot({ env: { ...env, ...logging } as NodeJS.ProcessEnv }).ready();
    await (await probot.auth()).auth({ type: 'app' });
    return probot;
  } catch (cause) {
    if (!probot && !describeFailure(cause).includes('privateKey')) throw cause;
    const detail = "Set PRIVATE_KEY to the App's key, as PEM or as that in Base64, or PRIVATE_KEY_PATH to its file.";
    throw fault('The private key is missing or unreadable', detail);
  }
}

/** `undefined` if it is too large. */
async function readBody(request: IncomingMessage): Promise<string | undefined> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    if ((bytes += chunk.length) <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  return bytes <= MAX_BODY_BYTES ? Buffer.concat(chunks).toString() : undefined;
}

function webhookOf({ headers }: IncomingMessage, body: string): Webhook | undefined {
  const { 'x-github-delivery': id, 'x-github-event': name } = headers;
  if (typeof id !== 'string' || typeof name !== 'string') return undefined;
  try {
    const payload = JSON.parse(body) as Webhook['payload'] | null;
    return payload ? { id, name, payload } : undefined;
  } catch {
    return undefined;
  }
}

/** Not by Probot's middleware, which builds a GitHub client for each webhook and logs the body of one that it refuses. */
async function answerWebhook(probot: Probot, service: Service, request: IncomingMessage): Promise<[number, string]> {
  const body = await readBody(request);
  if (body === undefined) return [413, 'too large'];
  if (!(await probot.webhooks.verify(body, String(request.headers['x-hub-signature-256'])).catch(() => false))) {
    service.metrics.webhooks.inc({ result: 'refused' });
    probot.log.warn('Refused a request that is not signed with WEBHOOK_SECRET');
    return [400, 'wrong signature'];
  }
  const webhook = webhookOf(request, body);
  if (!webhook) return [400, 'not a webhook in JSON'];
  return service.receive(webhook).then(
    () => [200, 'ok'],
    () => [500, 'not stored'],
  );
}

function listenerFor(probot: Probot, service: Service): RequestListener {
  const pathOf = (url = ''): string => url.replace(/\/?(\?.*)?$/s, '');
  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    if (await answerOperator(service, request, response)) return;
    const isWebhook = request.method === 'POST' && pathOf(request.url) === pathOf(probot.webhookPath);
    const [status, text] = isWebhook ? await answerWebhook(probot, service, request) : [404, 'not found'];
    respond(response, status, `${text}\n`);
  };
  return (request, response) => void answer(request, response).catch(() => response.destroy());
}

async function close(server: Server): Promise<void> {
  const deadline = setTimeout(() => server.closeAllConnections(), CLOSING_MS);
  await new Promise((resolve) => server.close(resolve));
  clearTimeout(deadline);
}

/** Serves until a signal, then drains. A second signal interrupts the jobs that are still running. */
export async function serve({ env, cwd, now, onInterrupt }: ServerHost): Promise<void> {
  const config = readConfig(env, cwd);
  const [host, port] = [env.HOST || 'localhost', wholeNumber(env, 'PORT', 3000, 0, 65_535)];
  const probot = await signedInProbot(env);
  const service = await startService(probot, config, now);
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, listenerFor(probot, service));
  const stop = new AbortController();
  const stopped = once(stop.signal, 'abort');
  const releaseSignals = onInterrupt(() => (stop.signal.aborted ? service.interrupt() : stop.abort()));
  try {
    await failingAs('The server cannot listen', `${host}:${port}`, () => once(server.listen(port, host), 'listening'));
    const address = server.address() as AddressInfo;
    probot.log.info({ port: address.port }, `Listening on http://${host}:${address.port}`);
    await stopped;
  } finally {
    await service.drain();
    await close(server);
    await service.close();
    releaseSignals();
  }
}
