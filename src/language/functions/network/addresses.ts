/** IP addresses and prefixes as integers. Unlike most parsers, Terraform's reads leading zeros as decimal. */
import { QuotingError, quoted } from '../function';

export interface Address {
  readonly value: bigint;
  readonly bits: 32 | 128;
}

/** `value` is the first address of the network. */
export interface Prefix extends Address {
  readonly length: number;
}

const IPV4 = /^(\d+)\.(\d+)\.(\d+)\.(\d+)$/;
const IPV6_GROUP = /^0*[0-9a-f]{1,4}$/i;
/** The upper 96 bits of an IPv4 address that is written as IPv6. */
const IPV4_MAPPED = 0xffffn;

function parseIpv4(text: string): number | undefined {
  const octets = IPV4.exec(text)?.slice(1).map(Number);
  return octets?.every((octet) => octet < 256) ? octets.reduce((total, octet) => total * 256 + octet) : undefined;
}

function parseIpv6(text: string): bigint | undefined {
  const tailStart = text.lastIndexOf(':') + 1;
  const tail = parseIpv4(text.slice(tailStart));
  const hex =
    tail === undefined
      ? text
      : `${text.slice(0, tailStart)}${(tail >>> 16).toString(16)}:${(tail & 0xffff).toString(16)}`;
  const [before = [], after, extra] = hex.split('::').map((half) => (half === '' ? [] : half.split(':')));
  const missing = 8 - before.length - (after?.length ?? 0);
  if (extra || (after ? missing < 1 : missing !== 0)) return undefined;
  const groups = [...before, ...Array<string>(missing).fill('0'), ...(after ?? [])];
  if (!groups.every((group) => IPV6_GROUP.test(group))) return undefined;
  return groups.reduce((total, group) => (total << 16n) | BigInt(`0x${group}`), 0n);
}

export function parseAddress(text: string): Address | undefined {
  const short = parseIpv4(text);
  if (short !== undefined) return { value: BigInt(short), bits: 32 };
  const value = parseIpv6(text);
  return value === undefined ? undefined : { value, bits: 128 };
}

export function parsePrefix(text: string, argument: number): Prefix {
  const [, written = '', digits] = /^([^/]*)\/(\d+)$/.exec(text) ?? [];
  const address = parseAddress(written);
  const length = Number(digits);
  if (!address || length > address.bits) {
    throw new QuotingError('this is not a prefix in CIDR notation, such as "10.0.0.0/16"', quoted(text), argument);
  }
  const hostBits = BigInt(address.bits - length);
  return { value: (address.value >> hostBits) << hostBits, bits: address.bits, length };
}

function isMapped({ value, bits }: Address): boolean {
  return bits === 128 && value >> 32n === IPV4_MAPPED;
}

export function formatAddress(address: Address): string {
  if (address.bits === 32 || isMapped(address)) {
    const value = Number(BigInt.asUintN(32, address.value));
    return `${value >>> 24}.${(value >>> 16) & 255}.${(value >>> 8) & 255}.${value & 255}`;
  }
  const groups = address.value.toString(16).padStart(32, '0').match(/.{4}/g)!;
  const full = groups.map((group) => parseInt(group, 16).toString(16)).join(':');
  const longest = [...full.matchAll(/(?:^|:)0(?::0)+(?::|$)/g)].reduce<RegExpExecArray | undefined>(
    (best, run) => (best && zerosIn(best[0]) >= zerosIn(run[0]) ? best : run),
    undefined,
  );
  return longest ? `${full.slice(0, longest.index)}::${full.slice(longest.index + longest[0].length)}` : full;
}

function zerosIn(run: string): number {
  return run.replaceAll(':', '').length;
}

export function formatPrefix(prefix: Prefix): string {
  return `${formatAddress(prefix)}/${isMapped(prefix) ? Math.max(0, prefix.length - 96) : prefix.length}`;
}
