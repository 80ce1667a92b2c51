/** JSON text to data and back, losing no digit of a number. */
import { randomUUID } from 'node:crypto';
import { checkLimit } from '../limits';
import { reserveMemory } from '../memory';

export type Json = null | boolean | number | string | ExactNumber | readonly Json[] | JsonObject;

export interface JsonObject {
  readonly [key: string]: Json;
}

/** While a text is read or written, an exact number is a string that begins with this. No input can foresee it. */
let disguise: string | undefined;
let disguised: number | undefined;

function disguisePrefix(): string {
  return (disguise ??= `number-${randomUUID()}:`);
}

/** A number that a JavaScript number cannot hold. `JSON.stringify` rounds it, and `stringifyJson` does not. */
export class ExactNumber {
  constructor(readonly text: string) {}

  toJSON(): number | string {
    if (disguised === undefined) return Number(this.text);
    disguised++;
    return disguisePrefix() + this.text;
  }

  toString(): string {
    return this.text;
  }
}

/** Its message never quotes the text, which may hold secrets. */
export class JsonSyntaxError extends Error {
  constructor(
    /** Counted from 1, where it is known. */
    readonly line: number | undefined,
    truncated: boolean,
  ) {
    super(truncated ? 'the JSON text ends too early' : `the text is not valid JSON${line ? ` at line ${line}` : ''}`);
  }
}

export function isJsonArray(data: Json | undefined): data is readonly Json[] {
  return Array.isArray(data);
}

export function isJsonObject(data: Json | undefined): data is JsonObject {
  return typeof data === 'object' && data !== null && !Array.isArray(data) && !(data instanceof ExactNumber);
}

/** A number of at most 15 digits and a short exponent survives as a JavaScript number. */
const MAY_LOSE_DIGITS = /(?:^|[\s:,[])-?(?:[\d.]{16}|[\d.]+[eE][+-]?\d{3})/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

/** Throws `JsonSyntaxError`, or `LimitExceeded` for deep nesting or for data that memory would not hold. */
export function parseJson(text: string): Json {
  const data = parsePlainly(text);
  checkNesting(data, 1);
  if (!MAY_LOSE_DIGITS.test(text)) return data;
  reserveForJson(text, 3);
  const prefix = disguisePrefix();
  const guarded = text.replace(STRING_OR_NUMBER, (token) =>
    token[0] !== '"' && MAY_LOSE_DIGITS.test(token) && String(Number(token)) !== token ? `"${prefix}${token}"` : token,
  );
  if (guarded.length === text.length) return data;
  return JSON.parse(guarded, (_, item: Json) =>
    typeof item === 'string' && item.startsWith(prefix) ? new ExactNumber(item.slice(prefix.length)) : item,
  ) as Json;
}

/** Shorter texts cannot make data that matters to the heap. */
const LONG_TEXT = 2 ** 16;
/** The most that the parser allocates for what each of these brings. */
const BYTES_FOR: Readonly<Record<string, number>> = { '{': 64, '[': 56, ',': 16, ':': 64, '"': 12 };

/** `JSON.parse` cannot be stopped, and ends the process if the heap fills. This refuses first, with `LimitExceeded`. */
export function reserveForJson(text: string, copies = 1): void {
  if (text.length < LONG_TEXT) return;
  const weights = Uint8Array.from({ length: 128 }, (_, code) => BYTES_FOR[String.fromCharCode(code)] ?? 1);
  let bytes = 0;
  for (let at = 0; at < text.length; at++) bytes += weights[text.charCodeAt(at) & 127]!;
  // One character outside Latin-1 doubles the size of its whole string.
  reserveMemory((bytes + (/[^\0-\xff]|\\u/.test(text) ? text.length : 0)) * copies);
}

function parsePlainly(text: string): Json {
  reserveForJson(text);
  try {
    return JSON.parse(text) as Json;
  } catch (fault) {
    const { message } = fault as Error;
    const position = /JSON at position (\d+)/.exec(message)?.[1];
    const line = position === undefined ? undefined : text.slice(0, Number(position)).split('\n').length;
    throw new JsonSyntaxError(line, message.startsWith('Unexpected end') || Number(position) >= text.length);
  }
}

function checkNesting(data: Json, depth: number): void {
  if (typeof data !== 'object' || data === null) return;
  checkLimit('nesting', depth);
  for (const member of isJsonArray(data) ? data : Object.values(data as JsonObject)) checkNesting(member, depth + 1);
}

/** As `JSON.stringify`, for any data that may hold an `ExactNumber`. */
export function stringifyJson(data: unknown, indent?: number): string {
  disguised = 0;
  try {
    const text = JSON.stringify(data, undefined, indent);
    return disguised === 0 ? text : text.replace(new RegExp(`"${disguisePrefix()}([^"]*)"`, 'g'), '$1');
  } finally {
    disguised = undefined;
  }
}
