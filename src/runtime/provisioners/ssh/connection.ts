/** Reads a `connection` block. */
import type { Value } from '../../../language/values/value';
import { parseDuration } from '../../state/duration';
import { ProvisionerFailure, argument, type ProvisionerRequest } from '../provisioner';

const UNSUPPORTED = ['certificate', 'bastion_certificate', 'proxy_host'];

/** One server to log in to. */
export interface Hop {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string | undefined;
  readonly privateKey: string | undefined;
  /** The server's public key. Without it, any server is trusted, as by Terraform. */
  readonly hostKey: string | undefined;
}

export interface Connection {
  readonly target: Hop;
  readonly bastion: Hop | undefined;
  /** The socket of the agent, if one is to be used. */
  readonly agent: string | undefined;
  readonly agentIdentity: string | undefined;
  /** How many milliseconds to keep trying to connect for. */
  readonly timeout: number;
  readonly windows: boolean;
  /** `%RAND%` stands for a random number. */
  readonly scriptPath: string;
}

export function readConnection({ connection: block, env }: ProvisionerRequest): Connection {
  const host = block && argument(block, 'host');
  if (!block || !host) throw new ProvisionerFailure('It needs a "connection" block with a "host".');
  const setting = (name: string): string | undefined => argument(block, name) || undefined;
  refuseUnsupported(block);
  const timeout = parseDuration(setting('timeout') ?? '5m');
  if (timeout === undefined) throw new ProvisionerFailure('The connection\'s "timeout" must be like "30s" or "5m".');
  const platform = setting('target_platform') ?? 'unix';
  if (platform !== 'unix' && platform !== 'windows') {
    throw new ProvisionerFailure('The connection\'s "target_platform" must be "unix" or "windows".');
  }
  const hop = (address: string, prefix: string): Hop => {
    const inherited = (name: string): string | undefined => setting(prefix + name) ?? setting(name);
    return {
      host: address.replace(/^\[(.*)\]$/, '$1'),
      port: Number(inherited('port') ?? 22),
      user: inherited('user') ?? 'root',
      password: inherited('password'),
      privateKey: inherited('private_key'),
      hostKey: setting(`${prefix}host_key`),
    };
  };
  const bastionHost = setting('bastion_host');
  const windows = platform === 'windows';
  return {
    target: hop(host, ''),
    bastion: bastionHost === undefined ? undefined : hop(bastionHost, 'bastion_'),
    agent: setting('agent') === 'false' ? undefined : env.SSH_AUTH_SOCK || undefined,
    agentIdentity: setting('agent_identity'),
    timeout,
    windows,
    scriptPath:
      setting('script_path') ?? (windows ? 'C:/windows/temp/terraform_%RAND%.cmd' : '/tmp/terraform_%RAND%.sh'),
  };
}

function refuseUnsupported(block: Value): void {
  const otherType = (argument(block, 'type') || 'ssh') !== 'ssh';
  const name = UNSUPPORTED.find((unsupported) => argument(block, unsupported));
  if (!otherType && !name) return;
  const feature = otherType ? 'connections of any type but "ssh"' : `the connection argument "${name}"`;
  throw new ProvisionerFailure(`The native engine does not support ${feature}. Use "engine: terraform".`);
}
