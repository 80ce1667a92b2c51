/** Writes one value as a `format` verb says. */
import { graphemeCount, graphemes } from '../../text';
import { magnitude, plainNotation, roundDecimal, type Decimal } from '../../values/binary-float';
import { Mismatch, convert } from '../../values/convert';
import type { Num } from '../../values/number';
import { BOOL, NUMBER, STRING, type Type } from '../../values/types';
import type { BoolValue, NumberValue, StringValue, Value } from '../../values/value';
import { encodeJson, encodeJsonString } from '../encodings/json';
import { FunctionError, QuotingError } from '../function';

export interface Verb {
  /** As written: `%-5s`. */
  readonly text: string;
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  /** Which value it takes, counted from 1. */
  readonly position: number;
  readonly letter: string;
}

const RADIXES: Readonly<Record<string, { radix: number; prefix: string }>> = {
  b: { radix: 2, prefix: '0b' },
  o: { radix: 8, prefix: '0' },
  d: { radix: 10, prefix: '' },
  x: { radix: 16, prefix: '0x' },
  X: { radix: 16, prefix: '0x' },
};

const DEFAULT_PRECISION = 6;

/** `value` is wholly known. */
export function formatVerb(verb: Verb, value: Value): string {
  const { letter } = verb;
  if (letter === 'v') return padText(verb, defaultText(verb, value));
  if (letter === 's' || letter === 'q') {
    const whole = (convertFor(verb, value, STRING) as StringValue).value;
    const text = verb.precision ? graphemes(whole).slice(0, verb.precision).join('') : whole;
    return padText(verb, letter === 'q' ? encodeJsonString(text) : text);
  }
  if (letter === 't') return String((convertFor(verb, value, BOOL) as BoolValue).value);
  if (!'bodxXeEfgG'.includes(letter)) throw new QuotingError('the format has an unsupported verb', verb.text, 0);
  const number = (convertFor(verb, value, NUMBER) as NumberValue).value;
  return letter in RADIXES ? formatInteger(verb, number) : formatFloat(verb, number);
}

function unfit({ position }: Verb, reason: string): FunctionError {
  return new FunctionError(`the value does not suit its verb: ${reason}`, position);
}

function convertFor(verb: Verb, value: Value, type: Type): Value {
  if (value.kind === 'null') throw unfit(verb, 'only %v can write a null');
  const converted = convert(value, type);
  if (converted instanceof Mismatch) throw unfit(verb, converted.message);
  return converted;
}

function defaultText({ flags }: Verb, value: Value): string {
  if (flags.includes('#')) return encodeJson(value);
  if (value.kind !== 'number') return value.kind === 'string' ? value.value : encodeJson(value);
  const number = value.value;
  return number.isInfinite ? number.toString() : (number.hasMinusSign ? '-' : '') + compactNotation(number, undefined);
}

function padText({ flags, width }: Verb, text: string): string {
  if (width === 0) return text;
  const padding = (flags.includes('0') ? '0' : ' ').repeat(Math.max(0, width - graphemeCount(text)));
  return flags.includes('-') ? text + padding : padding + text;
}

function padNumber({ flags, width }: Verb, lead: string, digits: string, withZeros: boolean): string {
  if (withZeros && flags.includes('0')) return lead + digits.padStart(width - lead.length, '0');
  return flags.includes('-') ? (lead + digits).padEnd(width) : (lead + digits).padStart(width);
}

function signOf({ flags }: Verb, negative: boolean): string {
  return negative ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
}

function formatInteger(verb: Verb, number: Num): string {
  if (!number.isInteger) throw unfit(verb, 'a whole number is required');
  const { flags, letter, precision } = verb;
  if (precision === 0 && number.sign === 0) return '';
  const { radix, prefix } = RADIXES[letter]!;
  const digits = magnitude(number.toBigInt())
    .toString(radix)
    .padStart(precision ?? 0, '0');
  const lead = signOf(verb, number.sign < 0) + (flags.includes('#') ? prefix : '');
  const text = padNumber(verb, lead, digits, precision === undefined && !flags.includes('-'));
  return letter === 'X' ? text.toUpperCase() : text;
}

function formatFloat(verb: Verb, number: Num): string {
  const { letter, precision } = verb;
  if (number.isInfinite) {
    return padNumber(verb, number.sign < 0 ? '-' : verb.flags.includes(' ') ? ' ' : '+', 'Inf', false);
  }
  const places = precision ?? DEFAULT_PRECISION;
  const notation = letter.toLowerCase();
  let digits: string;
  if (notation === 'g') digits = compactNotation(number, precision);
  else digits = (notation === 'e' ? scientificNotation : fixedNotation)(number.toDecimal('exact'), places);
  return padNumber(verb, signOf(verb, number.hasMinusSign), letter === notation ? digits : digits.toUpperCase(), true);
}

function fixedNotation(decimal: Decimal, places: number): string {
  const [whole = '', fraction = ''] = plainNotation(roundDecimal(decimal, decimal.point + places)).split('.');
  return places === 0 ? whole : `${whole}.${fraction.padEnd(places, '0')}`;
}

function scientificNotation(decimal: Decimal, places: number): string {
  const { digits, point } = roundDecimal(decimal, places + 1);
  const power = digits === '' ? 0 : point - 1;
  const exponent = String(Math.abs(power)).padStart(2, '0');
  return `${fixedNotation({ digits, point: 1 }, places)}e${power < 0 ? '-' : '+'}${exponent}`;
}

/** With an exponent only where that is large or small, and with no trailing zeros. */
function compactNotation(number: Num, precision: number | undefined): string {
  const significant = Math.max(1, precision ?? DEFAULT_PRECISION);
  const decimal =
    precision === undefined ? number.toDecimal('shortest') : roundDecimal(number.toDecimal('exact'), significant);
  const power = decimal.point - 1;
  return power < -4 || power >= significant
    ? scientificNotation(decimal, decimal.digits.length - 1)
    : plainNotation(decimal);
}
