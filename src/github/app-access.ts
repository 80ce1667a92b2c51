/** A GitHub App's ways into GitHub: as itself, and as an installation. */
import type { Octokit } from '@octokit/rest';
import { createOctokit } from './client';
import type { Logger } from './host';
import { statusOf } from './session';

/** A token is renewed this long before it ends, or halfway through a shorter life. */
const RENEWAL_MARGIN_MS = 15 * 60_000;
const TOKEN_LIFE_MS = 60 * 60_000;

export interface AccessOptions {
  readonly logger: Logger;
  readonly now: () => number;
  readonly fetch: typeof fetch;
  readonly onResponse?: (status: number) => void;
  /** Told of each new token, so that it can be kept out of logs. */
  readonly onToken?: (token: string) => void;
}

interface TokenScope {
  readonly installation_id: number;
  readonly repositories?: string[];
  readonly permissions?: { readonly contents: 'read' | 'write' };
}

interface CachedToken {
  readonly value: Promise<string>;
  renewAt: number;
}

function nameOf(repository: string): string {
  return repository.split('/')[1]!;
}

function keyOf({ installation_id, repositories, permissions }: TokenScope): string {
  return [installation_id, repositories?.[0], permissions?.contents].join('/');
}

export class GitHubAccess {
  readonly serverUrl: string;
  readonly graphqlUrl: string;
  /** For the routes under `/app`. */
  readonly app: Octokit;
  private readonly clients = new Map<string, Octokit>();
  private readonly tokens = new Map<string, CachedToken>();
  private readonly closing = new AbortController();
  private identity: Promise<string | undefined> | undefined;

  constructor(
    private readonly apiUrl: string,
    signIn: () => Promise<string>,
    private readonly options: AccessOptions,
  ) {
    this.serverUrl = apiUrl.replace(/\/api\/v3$/, '').replace('://api.github.com', '://github.com');
    this.graphqlUrl = `${apiUrl.replace(/\/v3$/, '')}/graphql`;
    this.app = this.client('app', async (url, init) => this.send(url, init, `Bearer ${await signIn()}`));
  }

  /** The account that the App writes as; `undefined` if the server does not offer to say. */
  login(): Promise<string | undefined> {
    return (this.identity ??= this.app.request('GET /app').then(
      ({ data }) => (data?.slug ? `${data.slug}[bot]` : undefined),
      (error: unknown) => {
        if (statusOf(error) === 404) return undefined;
        this.identity = undefined;
        throw error;
      },
    ));
  }

  /** Each request takes the token that is valid at that moment. If GitHub refuses it, a new one is tried once. */
  installation(installation_id: number, onlyRepository?: string): Octokit {
    const scope = { installation_id, ...(onlyRepository !== undefined && { repositories: [nameOf(onlyRepository)] }) };
    const key = keyOf(scope);
    const send = async (url: string, init: RequestInit): Promise<Response> => {
      const response = await this.send(url, init, `token ${await this.token(scope)}`);
      if (response.status !== 401) return response;
      await response.body?.cancel();
      this.forgetTokens(installation_id);
      return this.send(url, init, `token ${await this.token(scope)}`);
    };
    if (!this.clients.has(key)) this.clients.set(key, this.client(`${installation_id}`, send));
    return this.clients.get(key)!;
  }

  /** A token for one repository's contents, and nothing else. Only one that reads may reach a reviewer. */
  gitToken(installation_id: number, repository: string, contents: 'read' | 'write' = 'read'): Promise<string> {
    return this.token({ installation_id, repositories: [nameOf(repository)], permissions: { contents } });
  }

  forgetTokens(installation: number): void {
    for (const key of this.tokens.keys()) if (key.startsWith(`${installation}/`)) this.tokens.delete(key);
  }

  /** Ends the requests that are under way. */
  close(): void {
    this.closing.abort();
  }

  private token(scope: TokenScope): Promise<string> {
    const key = keyOf(scope);
    const cached = this.tokens.get(key);
    if (cached && this.options.now() < cached.renewAt) return cached.value;
    const value = this.app.request('POST /app/installations/{installation_id}/access_tokens', { ...scope }).then(
      ({ data }) => {
        const now = this.options.now();
        const life = Math.min(Date.parse(data.expires_at) - now || TOKEN_LIFE_MS, TOKEN_LIFE_MS);
        fresh.renewAt = now + Math.max(life - RENEWAL_MARGIN_MS, life / 2);
        this.options.onToken?.(data.token);
        return data.token;
      },
      (error: unknown) => {
        fresh.renewAt = -Infinity;
        throw error;
      },
    );
    const fresh: CachedToken = { value, renewAt: Infinity };
    this.tokens.set(key, fresh);
    return value;
  }

  private client(account: string, send: (url: string, init: RequestInit) => Promise<Response>): Octokit {
    return createOctokit({ baseUrl: this.apiUrl, logger: this.options.logger, account, send });
  }

  private async send(url: string, init: RequestInit, authorization: string): Promise<Response> {
    const headers = new Headers(init.headers);
    headers.set('authorization', authorization);
    const response = await this.options.fetch(url, {
      ...init,
      headers,
      signal: AbortSignal.any([init.signal!, this.closing.signal]),
    });
    this.options.onResponse?.(response.status);
    return response;
  }
}
