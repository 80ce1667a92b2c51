/** Names under `.localhost` are this machine's, and unlike `localhost` itself they go through a proxy. */
import { createServer, request as forward } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { send } from '../../../src/runtime/net/client';
import { download } from '../../../src/runtime/net/download';
import { HostPolicy } from '../../../src/runtime/net/hosts';
import { proxyFor } from '../../../src/runtime/net/proxy';
import { createTlsIdentity } from '../../../src/runtime/providers/plugin/certificate';
import { GitRepository } from '../../../src/runtime/sources/git/repository';
import { listenForTest } from '../../engines/support/world';
import { scratchDir } from '../../support/files';
import { GIT_ENV } from '../../support/git';
import { startModuleHost } from '../../support/module-host';
import { runPlanwright } from '../../support/programs';
import { registryFiles, requireWidget } from '../providers/registry';

/** A proxy that wants a password, and sends everything to one port of this machine. */
async function startProxy(port: number) {
  const seen: string[] = [];
  const admits = ({ method, url, headers }) => {
    seen.push(`${method} ${url}`);
    return headers['proxy-authorization'] === `Basic ${btoa('me:p@ss')}`;
  };
  const server = createServer((request, response) => {
    if (!admits(request)) return void response.writeHead(407).end();
    const { method, headers } = request;
    const path = new URL(request.url).pathname;
    request.pipe(
      forward({ host: '127.0.0.1', port, path, method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode)),
      ),
    );
  });
  server.on('connect', (request, socket) => {
    if (!admits(request)) return void socket.end('HTTP/1.1 407 Sign in\r\n\r\n');
    const onward = connect(port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    socket
      .on('error', () => onward.destroy())
      .pipe(onward)
      .on('error', () => socket.destroy())
      .pipe(socket);
  });
  return { seen, url: `http://me:p%40ss@127.0.0.1:${await listenForTest(server)}` };
}

it('takes modules, providers and state through the proxy, past an outage', async () => {
  const files = registryFiles(['1.2.0']);
  const failed = new Set();
  const server = createServer(({ url }, response) => {
    if (/\.zip$/.test(url) && !failed.has(url) && failed.add(url)) return void response.writeHead(503).end();
    response.writeHead(files.has(url) ? 200 : 404).end(files.get(url));
  });
  const port = await listenForTest(server);
  const [proxy, host] = [await startProxy(port), `all.localhost:${port}`];
  files.set('/module.zip', Buffer.from(zipSync({ 'main.tf': Buffer.from('') })));
  files.set(
    '/state',
    JSON.stringify({ version: 4, serial: 1, lineage: 'l', outputs: { a: { value: 'kept', type: 'string' } } }),
  );
  const tls = createTlsServer(createTlsIdentity(), (request, response) => server.emit('request', request, response));
  const tlsPort = await listenForTest(tls);
  const tunnel = await startProxy(tlsPort);

  const cwd = scratchDir({
    'main.tf': `${requireWidget(`${host}/tests/widget`)}module "m" { source = "https://all.localhost:${tlsPort}/module.zip" }
terraform {\n backend "http" { address = "http://${host}/state" }\n}\n`,
    'cli.tfrc': `host "${host}" {\n services = { "providers.v1" = "http://${host}/providers/" }\n}\n`,
  });
  // The certificate is for `localhost` alone.
  const env = {
    HTTP_PROXY: proxy.url,
    HTTPS_PROXY: tunnel.url,
    NO_PROXY: 'x',
    TF_CLI_CONFIG_FILE: 'cli.tfrc',
    NODE_TLS_REJECT_UNAUTHORIZED: '0',
  };
  const init = await runPlanwright(['init'], { cwd, env });
  expect(init.code, init.stderr).toBe(0);
  expect((await runPlanwright(['output', '-raw', 'a'], { cwd, env })).stdout).toBe('kept');
  expect(proxy.seen).toEqual(
    expect.arrayContaining([`GET http://${host}/files/widget.zip`, `GET http://${host}/state`]),
  );
  expect([tunnel.seen, failed.size]).toEqual([Array(2).fill(`CONNECT all.localhost:${tlsPort}`), 2]);
});

it("checks the server's certificate through a tunnel, and repeats no password", async () => {
  const identity = createTlsIdentity();
  const port = await listenForTest(createTlsServer(identity, (_, response) => response.end()));
  const proxy = await startProxy(port);
  const url = new URL(`https://other.localhost:${port}/`);
  const transport = { env: { HTTPS_PROXY: proxy.url }, tls: { ca: identity.cert }, retries: 3 };
  await expect(send({ method: 'GET', url }, transport)).rejects.toMatchObject({ code: 'ERR_TLS_CERT_ALTNAME_INVALID' });
  expect(proxy.seen).toHaveLength(1);

  const through = (HTTPS_PROXY: string) => download(url, new HostPolicy(['*'], new Map(), { HTTPS_PROXY }));
  await expect(through(proxy.url.replace('p%40ss', 'planted'))).rejects.toThrow(
    /^\S+ could not be reached: the proxy [\d.:]+ answered with status 407\.$/,
  );
  await expect(through(proxy.url.replace('http', 'socks5'))).rejects.toThrow(
    /: HTTPS_PROXY is not an http or https URL\.$/,
  );
});

it('tries again after a broken connection or a 429, and never after a refusal', async () => {
  const statuses = [0, 429, 200, 403, 200];
  const server = createServer((request, response) => {
    const status = statuses.shift();
    if (status === 0) request.destroy();
    else response.writeHead(status).end('body');
  });
  const url = new URL(`http://127.0.0.1:${await listenForTest(server)}/`);
  const policy = new HostPolicy([url.origin], new Map(), {});
  expect((await download(url, policy)).body.toString()).toBe('body');
  await expect(download(url, policy)).rejects.toThrow('answered with status 403');
  await expect(download(url, policy, { maxBytes: 2 })).rejects.toThrow('sent more than');
});

it('fetches again from a git server that was failing', async () => {
  const server = await startModuleHost();
  const { first } = server.repository('a', { file: '' });
  const answers = [{ status: 502 }];
  server.routes.get = () => answers.shift();
  const repository = await GitRepository.bare(scratchDir(), GIT_ENV);
  expect(await repository.fetch({ url: `${server.origin}/a.git` }, ['HEAD'])).toEqual([first]);
});

it.each([
  ['https://a.example/', '', true],
  ['https://a.example/', '*', false],
  ['https://a.example/', 'b.example, A.example', false],
  ['https://x.a.example/', 'a.example', false],
  ['https://xa.example/', 'a.example', true],
  ['https://a.example/', '.a.example', true],
  ['https://x.a.example/', '*.a.example', false],
  ['https://a.example/', 'a.example:443', false],
  ['https://a.example:8443/', 'a.example:443', true],
  ['https://192.0.2.7/', '192.0.2.0/24', false],
  ['https://192.0.2.7/', '2.7,198.51.100.0/24,::/0,192.0.2.0/99', true],
  ['https://[2001:db8::1]:8443/', '[2001:DB8:0::1]:8443', false],
  ['https://localhost:1/', '', false],
  ['https://127.0.0.2/', '', false],
  ['http://a.example/', '', false],
])('%s with NO_PROXY=%s goes through HTTPS_PROXY: %s', (url, no_proxy, expected) => {
  expect(proxyFor(new URL(url), { https_proxy: 'proxy.example:3128', no_proxy })?.href).toBe(
    expected ? 'http://proxy.example:3128/' : undefined,
  );
});
