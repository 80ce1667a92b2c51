/** Starts a plugin, and calls it by gRPC over mutual TLS. */
import { lstat, rm } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, credentials, status, type ServiceError } from '@grpc/grpc-js';
import type { DiagnosticError } from '../../../language/diagnostics';
import type { ProviderSource } from '../../addresses/provider-address';
import { fault } from '../../state/fault';
import { CALLS, callPath, type Call, type CallName, type RequestOf, type ResponseOf } from './calls';
import { PLUGIN_HOST, createTlsIdentity, type TlsIdentity } from './certificate';
import { handshakeVariables, parseHandshake, type Handshake } from './handshake';
import { EMPTY, type ProtocolVersion } from './messages';
import { PluginProcess, type Launch } from './plugin-process';

const START_TIMEOUT_MS = 60_000;
const EXIT_TIMEOUT_MS = 2000;

const CHANNEL_OPTIONS = {
  'grpc.ssl_target_name_override': PLUGIN_HOST,
  'grpc.default_authority': PLUGIN_HOST,
  'grpc.max_receive_message_length': -1,
  'grpc.enable_http_proxy': 0,
  'grpc.enable_channelz': 0,
  // An apply must never be sent twice.
  'grpc.enable_retries': 0,
};

/** The plugin is older than the call. */
export class UnsupportedCall extends Error {}

export class Connection {
  readonly version: ProtocolVersion;
  private readonly client: Client;
  private closing: Promise<void> | undefined;

  private constructor(
    readonly source: ProviderSource,
    private readonly process: PluginProcess,
    private readonly handshake: Handshake,
    { key, cert }: TlsIdentity,
  ) {
    const { version, network, address, certificate } = handshake;
    const scheme = network === 'unix' ? 'unix' : address.startsWith('[') ? 'ipv6' : 'ipv4';
    const tls = credentials.createSsl(Buffer.from(certificate), Buffer.from(key), Buffer.from(cert));
    this.version = version;
    this.client = new Client(`${scheme}:${address}`, tls, CHANNEL_OPTIONS);
    this.drainPrinting();
  }

  /** Throws `DiagnosticError`, and then leaves no process. */
  static async open(source: ProviderSource, launch: Launch): Promise<Connection> {
    const identity = createTlsIdentity();
    const process = new PluginProcess({ ...launch, env: { ...launch.env, ...handshakeVariables(identity.cert) } });
    const handshake = await Promise.race([
      process.firstLine.then<Handshake | string>((line) => (line === undefined ? process.ended : parseHandshake(line))),
      sleep(START_TIMEOUT_MS, 'it said nothing for a minute', { ref: false }),
    ]);
    if (typeof handshake !== 'string') return new Connection(source, process, handshake, identity);
    process.kill();
    await process.ended;
    throw withLastOutput(
      'Failed to load plugin schemas',
      `The provider ${source} did not start: ${handshake}.`,
      process,
    );
  }

  /** Throws `UnsupportedCall`, or `DiagnosticError` if there is no answer. */
  async call<Name extends CallName>(name: Name, request: RequestOf<Name>): Promise<ResponseOf<Name>> {
    const call = CALLS[name] as unknown as Call<RequestOf<Name>, ResponseOf<Name>>;
    try {
      return await this.send(callPath(this.version, call), call, request);
    } catch (cause) {
      throw await this.explain(call.names[0], cause as ServiceError);
    }
  }

  /** Lets the plugin tidy up, and kills it if it takes too long. */
  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private send<Request, Response>(
    path: string,
    call: Omit<Call<Request, Response>, 'names'>,
    request: Request,
  ): Promise<Response> {
    return new Promise((resolve, reject) => {
      this.client.makeUnaryRequest(path, call.request.encode, call.response.decode, request, (failure, response) =>
        failure ? reject(failure) : resolve(response!),
      );
    });
  }

  private async explain(callName: string, { code, details, message }: ServiceError): Promise<Error> {
    const { source, process } = this;
    if (code === status.UNIMPLEMENTED)
      return new UnsupportedCall(`The provider ${source} does not support ${callName}.`);
    // A crash shows as a broken connection a moment before the process is seen to end.
    const ended = code === status.UNKNOWN ? undefined : await process.endedWithin(EXIT_TIMEOUT_MS);
    if (ended === undefined)
      return fault('Plugin error', `The provider ${source} failed in ${callName}: ${details || message}`);
    return withLastOutput(
      'Plugin did not respond',
      `The provider ${source} did not answer ${callName}: ${ended}.`,
      process,
    );
  }

  /** What a Go plugin prints goes into this stream, and it blocks once the stream is full. Others do not have it. */
  private drainPrinting(): void {
    const ignore = (): void => undefined;
    this.client
      .makeServerStreamRequest('/plugin.GRPCStdio/StreamStdio', EMPTY.encode, EMPTY.decode, {})
      .on('data', ignore)
      .on('error', ignore);
  }

  private async shutDown(): Promise<void> {
    const { process, handshake } = this;
    // A plugin may well exit before it answers.
    this.send('/plugin.GRPCController/Shutdown', { request: EMPTY, response: EMPTY }, {}).catch(() => undefined);
    if ((await process.endedWithin(EXIT_TIMEOUT_MS)) === undefined) process.kill();
    await process.ended;
    this.client.close();
    if (handshake.network === 'unix') await removeSocket(handshake.address).catch(() => undefined);
  }
}

/** A plugin that crashed or was killed leaves its socket behind. */
async function removeSocket(path: string): Promise<void> {
  if ((await lstat(path)).isSocket()) await rm(path);
}

function withLastOutput(title: string, detail: string, process: PluginProcess): DiagnosticError {
  const output = process.output.take();
  return fault(title, output ? `${detail} Its last output was:\n\n${output}` : detail);
}
