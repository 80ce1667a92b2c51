/** Chooses the proxy for a request from the variables that Terraform reads. */
import { BlockList, isIP } from 'node:net';
import type { Environment } from '../sources/git/run-git';

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;

export function hostnameOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '');
}

export function portOf(url: URL): number {
  return Number(url.port) || (url.protocol === 'https:' ? 443 : 80);
}

/** `undefined` for a direct connection, which this machine's own addresses always get. */
export function proxyFor(url: URL, env: Environment): URL | undefined {
  const variable = (name: string): string => env[name] || env[name.toLowerCase()] || '';
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const given = variable(name).trim();
  const exceptions = variable('NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/);
  if (given === '' || LOOPBACK.test(hostnameOf(url)) || exceptions.some((entry) => covers(entry, url))) return;
  const address = given.includes('://') ? given : `http://${given}`;
  // The value is not quoted, since it may hold a password.
  if (!/^https?:/i.test(address) || !URL.canParse(address)) throw new Error(`${name} is not an http or https URL`);
  return new URL(address);
}

/** An entry is `*`, an address, a CIDR range, a domain with its subdomains, or `.domain` for the subdomains alone. */
function covers(entry: string, url: URL): boolean {
  if (entry === '*') return true;
  const host = hostnameOf(url);
  const [, network, bits] = /^(.+)\/(\d+)$/.exec(entry) ?? [];
  if (network !== undefined) return isInRange(host, network, Number(bits));
  if (isIP(entry)) return isInRange(host, entry);
  const [, name, port] = /^\[?(.+?)\]?(?::(\d+))?$/.exec(entry) ?? [];
  if (name === undefined || (port !== undefined && Number(port) !== portOf(url))) return false;
  if (isIP(name) || isIP(host)) return isInRange(host, name);
  const domain = name.replace(/^\*\./, '.');
  return domain.startsWith('.') ? host.endsWith(domain) : host === domain || host.endsWith(`.${domain}`);
}

function isInRange(address: string, network: string, bits?: number): boolean {
  const version = isIP(network);
  const [family, width] = version === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  if (version === 0 || isIP(address) !== version || (bits ?? 0) > width) return false;
  const range = new BlockList();
  range.addSubnet(network, bits ?? width, family);
  return range.check(address, family);
}
