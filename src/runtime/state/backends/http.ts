/** The `http` backend. */
import { createHash } from 'node:crypto';
import { send, type HttpRequest, type HttpResponse, type Transport } from '../../net/client';
import { fault } from '../fault';
import {
  DEFAULT_WORKSPACE,
  type Backend,
  type BackendContext,
  type LockAttempt,
  type LockInfo,
  type StateStore,
} from './backend';
import { parseLockInfo } from './lock-info';
import { parseHttpUrl, rejectSetting, type BackendSettings } from './settings';

const MAX_REDIRECTS = 10;

type Endpoint = Pick<HttpRequest, 'method' | 'url'>;

export function httpBackend(settings: BackendSettings, context: BackendContext): Backend {
  const store = new HttpStore(settings, context);
  return {
    workspaces: () => Promise.resolve([DEFAULT_WORKSPACE]),
    store(workspace) {
      if (workspace === DEFAULT_WORKSPACE) return store;
      throw fault('Workspaces not supported', `The "http" backend has only the workspace "${DEFAULT_WORKSPACE}".`);
    },
    close: () => Promise.resolve(),
  };
}

function variableFor(name: string): string {
  return `TF_HTTP_${name.toUpperCase()}`;
}

class HttpStore implements StateStore {
  readonly name: string;
  private readonly address: URL;
  private readonly locking: Endpoint | undefined;
  private readonly unlocking: Endpoint | undefined;
  private readonly transport: Transport;
  private held: LockInfo | undefined;

  constructor(
    private readonly settings: BackendSettings,
    context: BackendContext,
  ) {
    this.address = parseHttpUrl(settings.required('address', variableFor('address')), 'address');
    this.name = this.address.origin + this.address.pathname;
    this.locking = this.endpoint('lock');
    this.unlocking = this.endpoint('unlock');
    this.transport = this.readTransport(context);
  }

  async read(): Promise<Buffer | undefined> {
    const response = await this.call({ method: 'GET', url: this.address });
    if (response.status === 204 || response.status === 404) return undefined;
    return expectStatus(response, [200]).body;
  }

  async write(content: Buffer): Promise<void> {
    const url = new URL(this.address);
    if (this.held) url.searchParams.set('ID', this.held.ID);
    expectStatus(await this.call({ method: this.setting('update_method') ?? 'POST', url }, content), [200, 201, 204]);
  }

  async lock(info: LockInfo): Promise<LockAttempt> {
    if (!this.locking) return { acquired: true };
    const response = expectStatus(await this.call(this.locking, JSON.stringify(info)), [200, 409, 423]);
    const holder = response.status === 200 ? info : parseLockInfo(response.body.toString());
    // A try whose answer was lost may have taken the lock for us.
    if (holder?.ID !== info.ID) return { acquired: false, holder };
    this.held = info;
    return { acquired: true };
  }

  async unlock(): Promise<void> {
    if (this.held && this.unlocking) expectStatus(await this.call(this.unlocking, JSON.stringify(this.held)), [200]);
    this.held = undefined;
  }

  async forceUnlock(id: string): Promise<void> {
    if (!this.unlocking) throw fault('Failed to unlock state', 'The backend has no "unlock_address".');
    expectStatus(await this.call(this.unlocking, JSON.stringify({ ID: id })), [200]);
  }

  private setting(name: string): string | undefined {
    return this.settings.string(name, variableFor(name));
  }

  private endpoint(action: 'lock' | 'unlock'): Endpoint | undefined {
    const address = this.setting(`${action}_address`);
    if (address === undefined) return undefined;
    const method = this.setting(`${action}_method`) ?? action.toUpperCase();
    return { method, url: parseHttpUrl(address, `${action}_address`) };
  }

  private readTransport({ env }: BackendContext): Transport {
    const count = (name: string): number | undefined => this.settings.count(name, variableFor(name));
    const cert = this.setting('client_certificate_pem');
    const key = this.setting('client_private_key_pem');
    if (!cert !== !key) rejectSetting('client_certificate_pem', 'and "client_private_key_pem" must be set together');
    const rejectUnauthorized = !this.settings.flag('skip_cert_verification');
    return {
      env,
      tls: { cert, key, ca: this.setting('client_ca_certificate_pem'), rejectUnauthorized },
      retries: count('retry_max') ?? 2,
      firstPause: (count('retry_wait_min') ?? 1) * 1000,
      longestPause: (count('retry_wait_max') ?? 30) * 1000,
    };
  }

  /** Follows redirects that keep the request's meaning. Credentials go only to the origin that was configured. */
  private async call({ method, url: start }: Endpoint, body?: Buffer | string): Promise<HttpResponse> {
    for (let url = start, hops = 0; ; hops++) {
      const headers = { ...contentHeaders(body), ...(url.origin === start.origin && this.authorization()) };
      const response = await send({ method, url, headers, body }, this.transport);
      const redirects = method === 'GET' ? [301, 302, 303, 307, 308] : [307, 308];
      const { location } = response.headers;
      if (!location || !redirects.includes(response.status) || hops === MAX_REDIRECTS) return response;
      url = new URL(location, url);
    }
  }

  private authorization(): Record<string, string> {
    const username = this.setting('username');
    if (username === undefined) return {};
    return {
      authorization: `Basic ${Buffer.from(`${username}:${this.setting('password') ?? ''}`).toString('base64')}`,
    };
  }
}

function contentHeaders(body: Buffer | string | undefined): Record<string, string> {
  if (body === undefined) return {};
  return {
    'content-type': 'application/json',
    'content-length': String(Buffer.byteLength(body)),
    'content-md5': createHash('md5').update(body).digest('base64'),
  };
}

function expectStatus(response: HttpResponse, expected: readonly number[]): HttpResponse {
  if (expected.includes(response.status)) return response;
  const hint = response.status === 401 || response.status === 403 ? '; check the username and password' : '';
  throw new Error(`the server answered with status ${response.status}${hint}`);
}
