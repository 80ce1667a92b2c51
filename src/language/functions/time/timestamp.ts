/** RFC 3339 timestamps, to the nanosecond, that remember their offset from UTC. */
import { QuotingError, quoted } from '../function';

export interface Timestamp {
  /** Since 1970, in UTC. */
  readonly nanoseconds: bigint;
  readonly offsetMinutes: number;
}

export const NANOSECONDS_PER_SECOND = 1_000_000_000n;

const STRICT = /^(\d{4})-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d)(?:\.(\d+))?(Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/;
/** What `timecmp` takes besides: a one-digit hour, a decimal comma, and slightly larger offsets. */
const LENIENT = /^(\d{4})-(\d\d)-(\d\d)T(\d\d?):(\d\d):(\d\d)(?:[.,](\d+))?(Z|[+-](?:[01]\d|2[0-4]):(?:[0-5]\d|60))$/;

/** `fields` run from the year to the second. `undefined` if no such time exists. */
export function timestampOf(fields: readonly number[], fraction: string, zone: string): Timestamp | undefined {
  const [year = 0, month = 1, day = 1, hour = 0, minute = 0, second = 0] = fields;
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || hour > 23 || minute > 59 || second > 59) return undefined;
  const offset = zone === 'Z' ? 0 : Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4));
  const offsetMinutes = zone.startsWith('-') ? -offset : offset;
  const seconds = date.getTime() / 1000 + hour * 3600 + (minute - offsetMinutes) * 60 + second;
  return {
    nanoseconds: BigInt(seconds) * NANOSECONDS_PER_SECOND + BigInt(fraction.slice(0, 9).padEnd(9, '0')),
    offsetMinutes,
  };
}

export function parseTimestamp(text: string, argument: number, syntax: 'strict' | 'lenient' = 'strict'): Timestamp {
  const match = (syntax === 'strict' ? STRICT : LENIENT).exec(text);
  const timestamp = match && timestampOf(match.slice(1, 7).map(Number), match[7] ?? '', match[8]!);
  if (timestamp) return timestamp;
  throw new QuotingError('this is not an RFC 3339 timestamp such as "2030-01-31T12:00:00Z"', quoted(text), argument);
}

/** A date whose UTC fields show the timestamp's own wall clock, to the second. */
export function wallClock({ nanoseconds, offsetMinutes }: Timestamp): Date {
  const seconds = nanoseconds / NANOSECONDS_PER_SECOND - (nanoseconds % NANOSECONDS_PER_SECOND < 0n ? 1n : 0n);
  return new Date((Number(seconds) + offsetMinutes * 60) * 1000);
}

export function zeroPadded(number: number, width = 2): string {
  return (number < 0 ? '-' : '') + String(Math.abs(number)).padStart(width, '0');
}

export function formatOffset(minutes: number, separator: string): string {
  const size = Math.abs(minutes);
  return `${minutes < 0 ? '-' : '+'}${zeroPadded(Math.floor(size / 60))}${separator}${zeroPadded(size % 60)}`;
}

export function formatTimestamp(timestamp: Timestamp): string {
  const date = wallClock(timestamp);
  const zone = timestamp.offsetMinutes === 0 ? 'Z' : formatOffset(timestamp.offsetMinutes, ':');
  return zeroPadded(date.getUTCFullYear(), 4) + date.toISOString().slice(-20, -5) + zone;
}
