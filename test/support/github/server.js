/** A stateful stand-in for GitHub on loopback: REST, GraphQL and git. Plain JavaScript, so benchmarks can load it. */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { isPush, serveGit } from './git.js';
import { found, paged, Refusal, router } from './http.js';
import { isPaged, requestFaults } from './openapi.js';
import { account, Repository } from './repository.js';
import { graphql, ROUTES } from './routes.js';

const API_PREFIX = '/api/v3';
const GRAPHQL = 'POST /api/graphql';

/**
 * Starts a stand-in that keeps its repositories in `dir`. `extraRoutes` adds endpoints; one that an App calls as itself is
 * authenticated by its own handler.
 */
export async function startGitHub(dir, extraRoutes = {}) {
  const github = new GitHub(dir, { ...ROUTES, ...extraRoutes });
  await github.listen();
  return github;
}

class GitHub {
  repositories = new Map();
  /** Every API request so far, as `{ route, params, body, login }`. */
  requests = [];
  /** Requests that GitHub would reject as malformed or too large. Tests expect none. */
  violations = [];
  /** Called with each API request before it is served. It may wait, or throw a `Refusal`. */
  intercept = undefined;
  #tokens = new Map();
  #lastId = 1000;
  #server = createServer((request, response) => void this.#serve(request, response));

  constructor(dir, routes) {
    Object.assign(this, { dir, routes: { ...routes, [GRAPHQL]: graphql } });
    this.match = router(this.routes);
  }

  async listen() {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    this.url = `http://127.0.0.1:${this.#server.address().port}`;
    this.apiUrl = this.url + API_PREFIX;
    this.graphqlUrl = `${this.url}/api/graphql`;
  }

  async close() {
    this.#server.closeAllConnections();
    await once(this.#server.close(), 'close');
  }

  nextId() {
    return ++this.#lastId;
  }

  issueToken({ login = 'github-actions[bot]', readOnly = false } = {}) {
    const token = `ghs_${randomBytes(18).toString('hex')}`;
    this.#tokens.set(token, { login, readOnly });
    return token;
  }

  revokeToken(token) {
    this.#tokens.delete(token);
  }

  /** A repository whose default branch holds `files`. */
  createRepository(files, fullName = `acme/infra-${this.nextId()}`) {
    const repo = new Repository(this, join(this.dir, `${this.nextId()}.git`), fullName, files);
    this.repositories.set(fullName, repo);
    return repo;
  }

  addComment(repo, issue, login, body) {
    const id = this.nextId();
    const html_url = `${repo.json.html_url}/pull/${issue}#issuecomment-${id}`;
    const written = { created_at: '2030-01-01T00:00:00Z', updated_at: '2030-01-01T00:00:00Z' };
    repo.comments.push({ ...written, id, issue, html_url, user: account(login), body: body.trim(), reacted: [] });
    return repo.comments.at(-1);
  }

  #caller({ authorization = '' }) {
    const [scheme, credential] = authorization.split(' ');
    return this.#tokens.get(/^basic$/i.test(scheme) ? atob(credential).split(':')[1] : credential);
  }

  async #serve(request, response) {
    const url = new URL(request.url, this.url);
    const reply = (status, body, headers) =>
      response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
    try {
      if (!url.pathname.startsWith('/api/')) return this.#serveGit(url, request, response);
      const { status, body, headers } = await this.#serveApi(url, request);
      reply(status, body, headers);
    } catch (error) {
      if (!(error instanceof Refusal) && !request.readableAborted) this.violations.push(error.stack);
      if (error.status === 422 && /maximum|allowed|Unicode/.test(error.message)) this.violations.push(error.message);
      reply(error.status ?? 500, { message: error.message }, error.headers);
    }
  }

  #serveGit(url, request, response) {
    const [, fullName, path] = found(/^\/([^/]+\/[^/]+?)(?:\.git)?\/(.*)$/.exec(url.pathname) ?? undefined);
    const caller = this.#caller(request.headers);
    if (!caller) throw new Refusal(401, 'Sign in', { 'www-authenticate': 'Basic realm="GitHub"' });
    if (caller.readOnly && isPush(request)) throw new Refusal(403, 'Write access to repository not granted');
    serveGit(found(this.repositories.get(fullName)), path, request, response);
  }

  async #serveApi(url, incoming) {
    const { method, headers } = incoming;
    const line = `${method} ${url.pathname.replace(API_PREFIX, '')}`;
    const sent = await text(incoming);
    const { route, params } = this.match(line) ?? this.#reject(404, `${line} is not served`);
    const caller = / \/app|\/installation$/.test(route) ? {} : this.#caller(headers);
    if (!caller) throw new Refusal(401, 'Bad credentials');
    const request = { route, params, query: url.searchParams, body: sent ? JSON.parse(sent) : undefined, ...caller };
    this.requests.push(request);
    const faults = route === GRAPHQL ? [] : requestFaults(route, request);
    if (faults.length > 0) this.#reject(400, `${route}: ${faults.join('; ')}`);
    await this.intercept?.(request);
    const isWrite = method !== 'GET' && !request.body?.query?.startsWith('query');
    if (caller.readOnly && isWrite) throw new Refusal(403, 'Resource not accessible by integration');
    const repo = params.repo && found(this.repositories.get(`${params.owner}/${params.repo}`));
    const answer = await this.routes[route]({ ...request, headers, repo, github: this });
    const body = repo?.rewrite ? repo.rewrite(request, answer) : answer;
    if (Array.isArray(body) && isPaged(route)) return { status: 200, ...paged(body, url) };
    return { status: body === undefined ? 204 : method === 'POST' && route !== GRAPHQL ? 201 : 200, body };
  }

  #reject(status, message) {
    this.violations.push(message);
    throw new Refusal(status, message);
  }
}
