/** The App's ways into GitHub: as itself, and as an installation. */
import type { Octokit } from '@octokit/rest';
import type { Probot } from 'probot';
import { createOctokit } from '../../github/client';
import type { Logger } from '../../github/host';
import { statusOf } from '../../github/session';

/** A token is renewed this long before it ends, or halfway through a shorter life. */
const RENEWAL_MARGIN_MS = 15 * 60_000;
const TOKEN_LIFE_MS = 60 * 60_000;

export interface AccessOptions {
  readonly logger: Logger;
  readonly now: () => number;
  readonly onResponse: (status: number) => void;
}

interface TokenScope {
  readonly installation_id: number;
  readonly repositories?: string[];
  readonly permissions?: { readonly contents: 'read' };
}

interface CachedToken {
  readonly value: Promise<string>;
  renewAt: number;
}

export async function openAccess(probot: Probot, options: AccessOptions): Promise<GitHubAccess> {
  const octokit = await probot.auth();
  const signIn = async (): Promise<string> => ((await octokit.auth({ type: 'app' })) as { token: string }).token;
  return new GitHubAccess(octokit.request.endpoint.DEFAULTS.baseUrl, signIn, options);
}

export class GitHubAccess {
  readonly serverUrl: string;
  readonly graphqlUrl: string;
  /** For the routes under `/app`. */
  readonly app: Octokit;
  private readonly clients = new Map<number, Octokit>();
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
  installation(installation_id: number): Octokit {
    const scope = { installation_id };
    const send = async (url: string, init: RequestInit): Promise<Response> => {
      const response = await this.send(url, init, `token ${await this.token(scope)}`);
      if (response.status !== 401) return response;
      await response.body?.cancel();
      this.forgetTokens(installation_id);
      return this.send(url, init, `token ${await this.token(scope)}`);
    };
    if (!this.clients.has(installation_id)) this.clients.set(installation_id, this.client(`${installation_id}`, send));
    return this.clients.get(installation_id)!;
  }

  /** The only token that reaches a worker. It can read one repository's contents, and nothing else. */
  gitToken(installation_id: number, repository: string): Promise<string> {
    return this.token({
      installation_id,
      repositories: [repository.split('/')[1]!],
      permissions: { contents: 'read' },
    });
  }

  forgetTokens(installation: number): void {
    for (const key of this.tokens.keys()) if (key.startsWith(`${installation}/`)) this.tokens.delete(key);
  }

  /** Ends the requests that are under way. */
  close(): void {
    this.closing.abort();
  }

  private token(scope: TokenScope): Promise<string> {
    const key = `${scope.installation_id}/${scope.repositories?.[0] ?? ''}`;
    const cached = this.tokens.get(key);
    if (cached && this.options.now() < cached.renewAt) return cached.value;
    const value = this.app.request('POST /app/installations/{installation_id}/access_tokens', { ...scope }).then(
      ({ data }) => {
        const now = this.options.now();
        const life = Math.min(Date.parse(data.expires_at) - now || TOKEN_LIFE_MS, TOKEN_LIFE_MS);
        fresh.renewAt = now + Math.max(life - RENEWAL_MARGIN_MS, life / 2);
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
    const response = await fetch(url, {
      ...init,
      headers,
      signal: AbortSignal.any([init.signal!, this.closing.signal]),
    });
    this.options.onResponse(response.status);
    return response;
  }
}
