import { NUMBER } from '../../values/types';
import { numberValue } from '../../values/value';
import { FunctionError, QuotingError, quoted, type FunctionGroup } from '../function';
import { ofStrings, textFunction, unrefined } from '../parameters';
import {
  NANOSECONDS_PER_SECOND,
  formatOffset,
  formatTimestamp,
  parseTimestamp,
  wallClock,
  zeroPadded,
} from './timestamp';

const MONTHS = 'January February March April May June July August September October November December';
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday';

/** An escaped quote, quoted text (where the closing quote is captured), or a run of one letter. */
const DATE_TOKEN = /''|'((?:[^']|'')*)('?)|([a-zA-Z])\3*/g;

const LONGEST_DURATION = 4096;
const DURATION = /^[+-]?(?:0|(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[nuµμm]?s|m|h))+)$/;
const DURATION_PART = /(\d*)\.?(\d*)([nuµμm]?s|m|h)/g;
const UNITS: Readonly<Record<string, bigint>> = {
  ns: 1n,
  us: 1000n,
  µs: 1000n,
  μs: 1000n,
  ms: 1_000_000n,
  s: NANOSECONDS_PER_SECOND,
  m: 60n * NANOSECONDS_PER_SECOND,
  h: 3600n * NANOSECONDS_PER_SECOND,
};

export function timeFunctions(): FunctionGroup {
  return {
    formatdate: textFunction(['format', 'time'], formatDate),
    timeadd: unrefined(textFunction(['timestamp', 'duration'], addDuration)),
    timecmp: ofStrings(['timestamp_a', 'timestamp_b'], NUMBER, (a, b) => {
      const difference = parseTimestamp(a, 0, 'lenient').nanoseconds - parseTimestamp(b, 1, 'lenient').nanoseconds;
      return numberValue(Math.sign(Number(difference)));
    }),
  };
}

export function addDuration(text: string, duration: string): string {
  const { nanoseconds, offsetMinutes } = parseTimestamp(text, 0);
  return formatTimestamp({ nanoseconds: nanoseconds + parseDuration(duration), offsetMinutes });
}

function parseDuration(text: string): bigint {
  if (text.length > LONGEST_DURATION || !DURATION.test(text)) {
    throw new QuotingError('this is not a duration such as "1h30m", in units from "ns" to "h"', quoted(text), 1);
  }
  let total = 0n;
  for (const [, whole = '', fraction = '', unit] of text.matchAll(DURATION_PART)) {
    total += (BigInt(whole + fraction) * UNITS[unit!]!) / 10n ** BigInt(fraction.length);
  }
  if (text.startsWith('-')) total = -total;
  if (BigInt.asIntN(64, total) !== total) throw new FunctionError('a duration may be at most 292 years', 1);
  return total;
}

export function formatDate(format: string, text: string): string {
  const timestamp = parseTimestamp(text, 1);
  const fields = dateFields(wallClock(timestamp), timestamp.offsetMinutes);
  return format.replace(DATE_TOKEN, (token, literal?: string, closing?: string) => {
    if (token === "''") return "'";
    if (closing === '' && !literal!.endsWith("'"))
      throw new FunctionError('the format has a quote that is not closed', 0);
    if (literal !== undefined) return literal.replaceAll("''", "'");
    const field = fields[token[0]!]?.[token.length - 1];
    if (field === undefined)
      throw new QuotingError(
        'the format has letters that are no date verb, and are not in single quotes',
        quoted(token),
        0,
      );
    return field;
  });
}

/** For each letter, what it gives when written once, twice, and so on. */
function dateFields(date: Date, offset: number): Record<string, readonly (string | undefined)[]> {
  const numeric = (number: number): string[] => [String(number), zeroPadded(number)];
  const named = (names: string, index: number): string[] => {
    const name = names.split(' ')[index]!;
    return [name.slice(0, 3), name];
  };
  const year = date.getUTCFullYear();
  const hour = date.getUTCHours();
  const [compact, separated] = [formatOffset(offset, ''), formatOffset(offset, ':')];
  return {
    Y: [undefined, zeroPadded(year % 100), undefined, zeroPadded(year, 4)],
    M: [...numeric(date.getUTCMonth() + 1), ...named(MONTHS, date.getUTCMonth())],
    D: numeric(date.getUTCDate()),
    E: [undefined, undefined, ...named(WEEKDAYS, date.getUTCDay())],
    h: numeric(hour),
    H: numeric(hour % 12 || 12),
    A: [undefined, hour < 12 ? 'AM' : 'PM'],
    a: [undefined, hour < 12 ? 'am' : 'pm'],
    m: numeric(date.getUTCMinutes()),
    s: numeric(date.getUTCSeconds()),
    Z: [offset === 0 ? 'Z' : separated, undefined, offset === 0 ? 'UTC' : compact, compact, separated],
  };
}
