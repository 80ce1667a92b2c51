/** Credentials that the machine hands out: a helper program, a container's agent, or EC2's metadata service. */
import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { send, type HttpRequest } from '../../../net/client';
import { errorCode } from '../../fault';
import type { Aws, Credentials } from './aws';

const CONTAINER_AGENT = 'http://169.254.170.2';
const METADATA_SERVICE = { ipv4: 'http://169.254.169.254', ipv6: 'http://[fd00:ec2::254]' };
const LOCAL_AGENT_HOST = /^(localhost|127(\.\d+){3}|\[::1\]|169\.254\.170\.23?|\[fd00:ec2::23\])$/;
/** These services are on the machine itself or its link, where a proxy would not find them. */
const NEARBY = { env: {}, retries: 1, timeout: 1000 };

/** The command is split into words at spaces outside quotes, and run without a shell. */
export async function processCredentials({ context }: Aws, command: string): Promise<Credentials> {
  const words = command.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? [];
  const [program = '', ...args] = words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
  const { stdout } = await promisify(execFile)(program, args, { cwd: context.dir, env: context.env }).catch(
    (cause: unknown) => Promise.reject(new Error(`the profile's credential_process failed (${errorCode(cause)})`)),
  );
  return parseCredentials(stdout, 'credential_process');
}

export async function containerCredentials({ context: { env } }: Aws): Promise<Credentials | undefined> {
  const relative = env.AWS_CONTAINER_CREDENTIALS_RELATIVE_URI;
  const address = relative ? CONTAINER_AGENT + relative : env.AWS_CONTAINER_CREDENTIALS_FULL_URI;
  if (!address) return undefined;
  const url = new URL(address);
  if (url.protocol !== 'https:' && !LOCAL_AGENT_HOST.test(url.hostname)) {
    throw new Error("AWS_CONTAINER_CREDENTIALS_FULL_URI must use https, or name this machine or its container's agent");
  }
  const tokenFile = env.AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE;
  const token = tokenFile ? (await readFile(tokenFile, 'utf8')).trim() : env.AWS_CONTAINER_AUTHORIZATION_TOKEN;
  const answer = await ask({ method: 'GET', url, headers: token ? { authorization: token } : {} });
  return parseCredentials(answer, "the container's credential agent");
}

/** `undefined` if the lookup is turned off, or finds no role. */
export async function instanceCredentials({ settings, context }: Aws): Promise<Credentials | undefined> {
  const disabled = context.env.AWS_EC2_METADATA_DISABLED?.toLowerCase() === 'true';
  if (disabled || settings.flag('skip_metadata_api_check')) return undefined;
  const mode = settings.string('ec2_metadata_service_endpoint_mode', 'AWS_EC2_METADATA_SERVICE_ENDPOINT_MODE');
  const service =
    settings.string('ec2_metadata_service_endpoint', 'AWS_EC2_METADATA_SERVICE_ENDPOINT') ??
    METADATA_SERVICE[mode?.toLowerCase() === 'ipv6' ? 'ipv6' : 'ipv4'];
  try {
    const lifetime = { 'x-aws-ec2-metadata-token-ttl-seconds': '60' };
    const token = await ask({ method: 'PUT', url: new URL('/latest/api/token', service), headers: lifetime });
    const request = { method: 'GET', headers: { 'x-aws-ec2-metadata-token': token } };
    const roles = new URL('/latest/meta-data/iam/security-credentials/', service);
    const role = (await ask({ ...request, url: roles })).trim();
    return parseCredentials(await ask({ ...request, url: new URL(roles.href + role) }), 'the metadata service');
  } catch {
    return undefined;
  }
}

async function ask(request: HttpRequest): Promise<string> {
  const { status, body } = await send(request, NEARBY);
  if (status !== 200) throw new Error(`${request.url.host} answered a request for credentials with status ${status}`);
  return body.toString();
}

function parseCredentials(text: string, source: string): Credentials {
  try {
    const data = JSON.parse(text) as Record<string, string | undefined>;
    const { AccessKeyId: accessKeyId, SecretAccessKey: secretAccessKey, Expiration: expiration } = data;
    const expires = expiration ? Date.parse(expiration) : undefined;
    const sessionToken = data.SessionToken ?? data.Token;
    if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey, sessionToken, expires };
  } catch {
    // The parser's message would quote the text.
  }
  throw new Error(`${source} gave no valid credentials`);
}
