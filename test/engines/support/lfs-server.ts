/** Git LFS for the stand-in for GitHub: a server in front of it that answers the batch API and passes the rest on. */
import { createServer, request as forward } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { listen } from './world';

export async function addLfs(github) {
  const behind = github.url;
  const objects = new Map<string, Buffer>();
  /** The objects that were asked for, in order. */
  const asked: string[] = [];
  const server = createServer(async (request, response) => {
    const { url, method, headers } = request;
    if (url.startsWith('/storage/')) {
      const oid = url.slice('/storage/'.length);
      if (headers.authorization !== `Signed ${oid}`) return void response.writeHead(403).end();
      if (method === 'PUT') objects.set(oid, await buffer(request));
      return void response.end(method === 'PUT' ? undefined : objects.get(oid));
    }
    if (!url.includes('.git/info/lfs/')) {
      const passed = forward(behind + url, { method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      );
      return void request.pipe(passed).on('error', () => response.destroy());
    }
    const reply = (status, body) =>
      response.writeHead(status, { 'content-type': 'application/vnd.git-lfs+json' }).end(JSON.stringify(body));
    if (!url.endsWith('/objects/batch')) return reply(404, { message: 'Not Found' });
    if (!/:ghs_/.test(atob(headers.authorization?.split(' ')[1] ?? ''))) return reply(401, { message: 'Sign in' });
    const { operation, objects: wanted } = JSON.parse((await buffer(request)).toString());
    const describe = ({ oid, size }) => {
      if (operation === 'download') asked.push(oid);
      if (operation === 'download' && !objects.has(oid)) return { oid, size, error: { code: 404, message: 'Gone' } };
      const action = { href: `${github.url}/storage/${oid}`, header: { Authorization: `Signed ${oid}` } };
      return { oid, size, actions: { [operation]: action } };
    };
    reply(200, { transfer: 'basic', objects: wanted.map(describe) });
  });
  github.url = `http://127.0.0.1:${await listen(server)}`;
  return { objects, asked, close: () => server.close().closeAllConnections() };
}
