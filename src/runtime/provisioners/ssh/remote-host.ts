import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import ssh2, { type ClientChannel } from 'ssh2';
import { ProvisionerFailure, type ProvisionerRequest } from '../provisioner';
import { readConnection, type Connection, type Hop } from './connection';
import { logIn } from './login';

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 10_000;

export interface RemoteCommand {
  readonly channel: ClientChannel;
  /** Its exit status, once its output has been read; `undefined` if it was killed or the connection broke. */
  readonly status: Promise<number | undefined>;
}

/** An SSH connection, perhaps through a bastion. */
export class RemoteHost {
  /** The target first, once it is reached. */
  private readonly clients: ssh2.Client[] = [];

  private constructor(readonly connection: Connection) {}

  /** Connects, waiting for a server that is still starting, runs `work`, and disconnects. */
  static async using(request: ProvisionerRequest, work: (host: RemoteHost) => Promise<void>): Promise<void> {
    const host = new RemoteHost(readConnection(request));
    const disconnect = (): void => host.disconnect();
    request.signal.addEventListener('abort', disconnect);
    try {
      await host.connect(request);
      await work(host);
    } finally {
      request.signal.removeEventListener('abort', disconnect);
      disconnect();
    }
  }

  /** `command` is for the remote user's shell: pass each path in it through `quote`. */
  start(command: string, terminal = false): Promise<RemoteCommand> {
    return new Promise((resolve, reject) => {
      const [client] = this.clients;
      if (!client) return reject(new Error('the connection was closed'));
      client.exec(command, { pty: terminal }, (failure, channel) => {
        if (failure) return reject(failure);
        const status = new Promise<number | undefined>((ended) => {
          channel.on('error', () => undefined).on('close', (code?: number | null) => ended(code ?? undefined));
        });
        resolve({ channel, status });
      });
    });
  }

  /** A relative path starts from the user's home, and so does one that begins with `~/`. */
  quote(path: string): string {
    if (this.connection.windows) return `"${path.replaceAll('"', '')}"`;
    const plain = path.startsWith('/') ? path : `./${path.replace(/^~(\/|$)/, '')}`;
    return `'${plain.replaceAll("'", "'\\''")}'`;
  }

  private async connect({ now, signal, output }: ProvisionerRequest): Promise<void> {
    const { target, bastion, timeout } = this.connection;
    const deadline = now() + timeout;
    output(`Connecting to ${describeHop(target)} via SSH${bastion ? `, through ${describeHop(bastion)}` : ''}...`);
    for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      try {
        await this.addHop(target, bastion && (await this.tunnelThrough(bastion)));
        return output('Connected!');
      } catch (cause) {
        this.disconnect();
        if (cause instanceof ProvisionerFailure) throw cause;
        const { message, code } = cause as NodeJS.ErrnoException;
        if (now() >= deadline)
          throw new ProvisionerFailure('It could not connect in time.', `Last error: ${message || code}`);
      }
      await sleep(Math.max(0, Math.min(pause, deadline - now())), undefined, { signal });
    }
  }

  private async addHop(hop: Hop, tunnel?: Duplex): Promise<ssh2.Client> {
    const client = new ssh2.Client();
    this.clients.unshift(client);
    await logIn(client, hop, this.connection, tunnel);
    return client;
  }

  private async tunnelThrough(bastion: Hop): Promise<Duplex> {
    const { host, port } = this.connection.target;
    const client = await this.addHop(bastion);
    return new Promise((resolve, reject) => {
      client.forwardOut('127.0.0.1', 0, host, port, (failure, tunnel) => (failure ? reject(failure) : resolve(tunnel)));
    });
  }

  private disconnect(): void {
    for (const client of this.clients.splice(0)) client.end().destroy();
  }
}

function describeHop({ user, host, port, hostKey }: Hop): string {
  return `${user}@${host}:${port}${hostKey === undefined ? ' (host key not checked)' : ''}`;
}
