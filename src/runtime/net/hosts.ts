/** Which hosts may be contacted, and with which token. */
import type { Environment } from '../sources/git/run-git';

/** Something that cannot be had from the network. The message is a sentence with no credentials in it. */
export class Unavailable extends Error {
  constructor(
    message: string,
    /** Of the HTTP response, where that was the cause. */
    readonly status?: number,
  ) {
    super(message);
  }
}

export class HostPolicy {
  constructor(
    /** Each is a host that is reached by https, `*.domain`, `*`, or an origin such as `http://127.0.0.1:8080`. */
    private readonly allowed: readonly string[],
    private readonly tokens: ReadonlyMap<string, string>,
    /** Names the proxy, if there is one. */
    readonly env: Environment,
  ) {}

  /** Where to reach a host that an address names without a scheme. */
  originOf(host: string): string {
    return this.allowed.includes(`http://${host}`) ? `http://${host}` : `https://${host}`;
  }

  check(url: URL): void {
    if (this.allowed.includes(url.origin)) return;
    if (url.protocol !== 'https:') throw new Unavailable(`Its address at ${url.host} does not use https.`);
    const matches = (entry: string): boolean =>
      entry.startsWith('*') ? url.host.endsWith(entry.slice(1)) : entry === url.host;
    if (!this.allowed.some(matches)) {
      throw new Unavailable(`The host ${url.host} is not listed under modules.hosts in the settings.`);
    }
  }

  tokenFor(url: URL): string | undefined {
    return this.tokens.get(url.host);
  }
}

/** Terraform's `TF_TOKEN_app_terraform_io`: an underscore stands for a dot, and two for a hyphen. */
export function tokensFromEnvironment(env: Environment): Map<string, string> {
  const tokens = new Map<string, string>();
  for (const [name, token] of Object.entries(env)) {
    if (!name.startsWith('TF_TOKEN_') || !token) continue;
    tokens.set(name.slice('TF_TOKEN_'.length).replaceAll('__', '-').replaceAll('_', '.').toLowerCase(), token);
  }
  return tokens;
}
