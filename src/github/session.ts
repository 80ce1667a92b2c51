import type { GitHubHost } from './host';
import type { Account, PullRequest, RepositoryPayload } from './payloads';
import type { Target } from './reviewer';

/** Who a workflow's own token acts as. */
const WORKFLOW_LOGIN = 'github-actions[bot]';

/** The handling of one event in one repository. */
export class Session {
  /** The parameters that name the repository in a request. */
  readonly repo: { readonly owner: string; readonly repo: string };
  readonly url: string;
  private login: string | undefined;
  private fetched: ReturnType<Session['details']> | undefined;
  private asked: Promise<void> | undefined;

  constructor(
    readonly host: GitHubHost,
    readonly repository: RepositoryPayload,
  ) {
    const [owner = '', repo = ''] = repository.full_name.split('/');
    this.repo = { owner, repo };
    this.url = `${host.serverUrl.replace(/\/+$/, '')}/${repository.full_name}`;
    this.login = host.login;
  }

  /** The token goes to no other server than the one that the host names. */
  get gitUrl(): string {
    const { clone_url } = this.repository;
    return clone_url?.startsWith(`${new URL(this.url).origin}/`) ? clone_url : this.url;
  }

  get knownLogin(): string | undefined {
    return this.login;
  }

  get knowsItself(): boolean {
    return this.login !== undefined;
  }

  /** Notes the account that GitHub credited with something we wrote. A token cannot always ask whose it is. */
  wroteAs(account: Account | null | undefined): void {
    this.login = this.host.login ?? account?.login ?? this.login;
  }

  /** Asks whose the token is, unless the host or a write has told. Call it before `isOurs`. */
  async identify(): Promise<void> {
    if (this.knowsItself) return;
    await (this.asked ??= askLogin(this.host).then((login) => void (this.login ??= login)));
  }

  /** What has no author, as after an account is deleted, is not ours. */
  isOurs(account: Account | null | undefined): boolean {
    return account?.login === (this.login ?? WORKFLOW_LOGIN);
  }

  /** For choosing what to edit, never what to trust: while we do not know who we are, any App may be us. */
  couldBeOurs(account: Account | null | undefined): boolean {
    const isApp = account?.type === 'Bot' || account?.login.endsWith('[bot]') === true;
    return this.isOurs(account) || (!this.knowsItself && isApp);
  }

  async pull(pull_number: number): Promise<PullRequest> {
    const route = 'GET /repos/{owner}/{repo}/pulls/{pull_number}';
    return (await this.host.octokit.request(route, { ...this.repo, pull_number })).data;
  }

  /** The repository as it is now, for what an event does not say. */
  details(): Promise<Required<Pick<RepositoryPayload, 'default_branch' | 'node_id' | 'private'>>> {
    return (this.fetched ??= this.host.octokit
      .request('GET /repos/{owner}/{repo}', this.repo)
      .then(({ data }) => data));
  }

  async defaultBranch(): Promise<string> {
    return this.repository.default_branch ?? (await this.details()).default_branch;
  }

  /** With a token that is valid now. */
  async target(base: string, head: string): Promise<Target> {
    const { full_name: repository, default_branch: defaultBranch } = this.repository;
    return { repository, remote: { url: this.gitUrl, token: await this.host.gitToken() }, defaultBranch, base, head };
  }

  /** Does something whose failure must not change the verdict; a failure is logged, and gives `undefined`. */
  async attempt<T>(purpose: string, work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      this.host.logger.warn(`Could not ${purpose}: ${describeFailure(error)}`);
      return undefined;
    }
  }
}

/** GraphQL answers for every kind of token, where it is served. REST answers only for a person's. */
async function askLogin({ octokit, graphqlUrl }: GitHubHost): Promise<string | undefined> {
  const request = { retries: 0 };
  const viewer = await octokit
    .request({ method: 'POST', url: graphqlUrl, request, data: { query: 'query { viewer { login } }' } })
    .then(({ data }) => (data as { data?: { viewer?: Account } }).data?.viewer)
    .catch(() => undefined);
  return (viewer ?? (await octokit.request('GET /user', { request }).catch(() => undefined))?.data)?.login;
}

/** The HTTP status of a failed request to GitHub. */
export function statusOf(error: unknown): number | undefined {
  return error instanceof Error && 'status' in error && typeof error.status === 'number' ? error.status : undefined;
}

/** The answer to a request, or `undefined` if the server does not have the thing, or the endpoint. */
export async function unlessMissing<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (statusOf(error) === 404) return undefined;
    throw error;
  }
}

/** GitHub answers some writes that a token may not make with 404. */
export function lacksPermission(error: unknown): boolean {
  const { message = '', request } = error as { message?: string; request?: { method: string } };
  return statusOf(error) === 403 ? !/rate limit/i.test(message) : statusOf(error) === 404 && request?.method !== 'GET';
}

export function describeFailure(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const status = statusOf(error);
  if (status === undefined) return message;
  if (lacksPermission(error)) {
    return `the token is read-only or lacks a permission, as it does for forks and Dependabot (${status}: ${message})`;
  }
  return `GitHub answered ${status}: ${message}`;
}

export function shortSha(sha: string): string {
  return sha.slice(0, 7);
}
