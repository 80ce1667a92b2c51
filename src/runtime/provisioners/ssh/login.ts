import { existsSync, readFileSync } from 'node:fs';
import type { Duplex } from 'node:stream';
import ssh2, { type ConnectConfig, type ParsedKey, type ServerHostKeyAlgorithm } from 'ssh2';
import { ProvisionerFailure } from '../provisioner';
import type { Connection, Hop } from './connection';

const HANDSHAKE_MS = 15_000;
const KEEP_ALIVE = { keepaliveInterval: 2000, keepaliveCountMax: 60 };

/** Rejects with a `ProvisionerFailure` where trying again cannot help. `tunnel` leads to the server, from a bastion. */
export function logIn(client: ssh2.Client, hop: Hop, connection: Connection, tunnel?: Duplex): Promise<void> {
  const { host, port, user, password, privateKey } = hop;
  const agent = connection.agent === undefined ? undefined : agentFor(connection.agent, connection.agentIdentity);
  if (privateKey !== undefined && !parseKey(privateKey)?.isPrivateKey()) {
    throw new ProvisionerFailure('The private key is not valid, or needs a passphrase. Put such a key in an agent.');
  }
  return new Promise((resolve, reject) => {
    const config: ConnectConfig = {
      ...{ host, port, sock: tunnel, username: user, password, privateKey, agent },
      ...hostKeyCheck(hop.hostKey, () =>
        reject(new ProvisionerFailure("The server's host key is not the expected one.")),
      ),
      ...KEEP_ALIVE,
      agentForward: agent !== undefined && hop === connection.target,
      tryKeyboard: password !== undefined,
      readyTimeout: Math.min(HANDSHAKE_MS, Math.max(connection.timeout, 1000)),
    };
    client
      .on('keyboard-interactive', (_name, _text, _language, prompts, answer) => answer(prompts.map(() => password!)))
      .on('ready', resolve)
      // An agent that fails is passed over for the next way to log in.
      .on('error', (cause) => cause.level !== 'agent' && reject(cause))
      .on('close', () => reject(new Error('the server closed the connection')))
      .connect(config);
  });
}

function parseKey(text: string): ParsedKey | undefined {
  const key = ssh2.utils.parseKey(text.trim());
  return key instanceof Error ? undefined : key;
}

function hostKeyCheck(hostKey: string | undefined, onMismatch: () => void): ConnectConfig {
  if (hostKey === undefined) return {};
  const expected = parseKey(hostKey);
  if (!expected) throw new ProvisionerFailure('A host key must be a public key, such as "ssh-ed25519 AAAA...".');
  const algorithms = expected.type === 'ssh-rsa' ? ['rsa-sha2-512', 'rsa-sha2-256', 'ssh-rsa'] : [expected.type];
  return {
    algorithms: { serverHostKey: algorithms as ServerHostKeyAlgorithm[] },
    hostVerifier: (offered: Buffer) => {
      const matches = offered.equals(expected.getPublicSSH());
      if (!matches) onMismatch();
      return matches;
    },
  };
}

/** Offers the preferred identity first, because a server allows only a few tries. It is a key's comment or its path. */
function agentFor(socket: string, identity: string | undefined): ssh2.BaseAgent {
  const agent = ssh2.createAgent(socket) as ssh2.BaseAgent<ParsedKey>;
  if (identity === undefined) return agent;
  const files = [`${identity}.pub`, identity].filter((path) => existsSync(path));
  const wanted = files.map((path) => parseKey(readFileSync(path, 'utf8'))?.getPublicSSH()).find(Boolean);
  const rank = (key: ParsedKey): number =>
    wanted?.equals(key.getPublicSSH()) || key.comment.endsWith(identity) ? 0 : 1;
  const list = agent.getIdentities.bind(agent);
  agent.getIdentities = (done) =>
    list((failure, keys) =>
      done(
        failure,
        (keys as ParsedKey[] | undefined)?.sort((a, b) => rank(a) - rank(b)),
      ),
    );
  return agent;
}
