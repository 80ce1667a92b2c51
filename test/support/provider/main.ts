/** Serves the test provider as a plugin. The end of the program's name, `_x5` or `_x6`, chooses the protocol. */
import { X509Certificate, randomUUID } from 'node:crypto';
import { createSecureServer } from 'node:http2';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { rmSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { CALLS, callPath } from '../../../src/runtime/providers/plugin/calls';
import { createTlsIdentity } from '../../../src/runtime/providers/plugin/certificate';
import { acme } from './acme';

const OK = '0';
const UNIMPLEMENTED = '12';
const FRAME_HEADER = 5;

const protocol = process.argv[1].endsWith('5') ? 5 : 6;
const handlers = acme(protocol);
const names = new Map(Object.entries(CALLS).map(([name, call]) => [callPath(protocol, call), name]));
const identity = createTlsIdentity();
const socket = join(tmpdir(), `acme-${randomUUID().slice(0, 8)}`);
const server = createSecureServer({ ...identity, ca: process.env.PLUGIN_CLIENT_CERT, requestCert: true });

server.on('stream', async (stream, headers) => {
  stream.on('error', () => undefined);
  if (headers[':path'] === '/plugin.GRPCController/Shutdown') process.exit(0);
  const name = names.get(headers[':path']!);
  const opening = { ':status': 200, 'content-type': 'application/grpc' };
  if (!name) return stream.respond({ ...opening, 'grpc-status': UNIMPLEMENTED }, { endStream: true });

  const { request, response } = CALLS[name];
  const answer = response.encode(await handlers[name](request.decode((await buffer(stream)).subarray(FRAME_HEADER))));
  const header = Buffer.alloc(FRAME_HEADER);
  header.writeUInt32BE(answer.length, 1);
  stream.respond(opening, { waitForTrailers: true });
  stream.on('wantTrailers', () => stream.sendTrailers({ 'grpc-status': OK }));
  stream.end(Buffer.concat([header, answer]));
});

// A test that is cut short must not leave it running.
const parent = process.ppid;
setInterval(() => process.ppid === parent || process.exit(1), 1000);
process.on('SIGINT', () => undefined).on('exit', () => rmSync(socket, { force: true }));
server.listen(socket, () => {
  const certificate = new X509Certificate(identity.cert).raw.toString('base64').replace(/=+$/, '');
  console.log(`1|${protocol}|unix|${socket}|grpc|${certificate}`);
});
