import { spawnSync } from 'node:child_process';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { scratchDir } from './files';
import { GIT_ENV, gitRepository, type Edits } from './git';

interface Answer {
  status?: number;
  headers?: Record<string, string>;
  body?: string | Uint8Array;
}

/** A module registry, file server and git server on loopback, for the length of one test. */
export async function startModuleHost() {
  const root = scratchDir();
  const routes = new Map<string, Answer>([['/.well-known/terraform.json', { body: '{"modules.v1": "/v1/"}' }]]);
  const requests: { path: string; authorization?: string }[] = [];
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url!, 'http://localhost');
    requests.push({ path: pathname, authorization: request.headers.authorization });
    const answer = routes.get(pathname);
    if (!answer && pathname.includes('.git/')) return void serveGit(root, request, response);
    response.writeHead(answer ? (answer.status ?? 200) : 404, answer?.headers).end(answer?.body);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.close().closeAllConnections();
  });
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    host,
    origin: `http://${host}`,
    routes,
    requests,
    /** Served as `/NAME.git`. */
    repository: (name: string, files: Edits) => gitRepository(files, join(root, `${name}.git`)),
    /** Lists a registry module, with the source of each version. */
    publish(module: string, sources: Record<string, string>) {
      const versions = Object.keys(sources).map((version) => ({ version }));
      routes.set(`/v1/${module}/versions`, { body: JSON.stringify({ modules: [{ versions }] }) });
      for (const [version, source] of Object.entries(sources)) {
        routes.set(`/v1/${module}/${version}/download`, { status: 204, headers: { 'x-terraform-get': source } });
      }
    },
  };
}

async function serveGit(root: string, request: IncomingMessage, response: ServerResponse) {
  const url = new URL(request.url!, 'http://localhost');
  const { stdout } = spawnSync('git', ['http-backend'], {
    input: await buffer(request),
    env: {
      ...GIT_ENV,
      GIT_PROJECT_ROOT: root,
      GIT_HTTP_EXPORT_ALL: '1',
      GIT_PROTOCOL: request.headers['git-protocol'] as string,
      REQUEST_METHOD: request.method,
      PATH_INFO: url.pathname,
      QUERY_STRING: url.search.slice(1),
      CONTENT_TYPE: request.headers['content-type'],
      HTTP_CONTENT_ENCODING: request.headers['content-encoding'],
    },
  });
  const end = stdout.indexOf('\r\n\r\n');
  const lines = stdout.subarray(0, end).toString().split('\r\n');
  const headers = Object.fromEntries(lines.map((line) => line.split(': ')));
  response.writeHead(parseInt(headers.Status ?? '200'), headers).end(stdout.subarray(end + 4));
}
