import { valueFromJson } from '../../values/json';
import { JsonSyntaxError, parseJson, type Json } from '../../values/json-text';
import { membersOf } from '../../values/paths';
import { termText } from '../../values/print';
import { isCertainlyNotNull } from '../../values/refinements';
import { BOOL, DYNAMIC, NUMBER, STRING, type Type } from '../../values/types';
import {
  isMapping,
  isSequence,
  isSymbolic,
  isWhollyKnown,
  stringValue,
  unknownValue,
  type StringValue,
  type Value,
} from '../../values/value';
import { mapBounded } from '../bounded';
import { isMappingKind, isSequenceKind, kindOf } from '../collections/shapes';
import { FunctionError, type FunctionGroup } from '../function';
import { NULL_OR_UNKNOWN, anyParameter, stringParameter } from '../parameters';

const NO_INFINITY = 'JSON cannot represent infinity';
const NEEDS_ESCAPE = /[^ !#-%'-;=?-[\]-~]/;
const UNSAFE_IN_HTML = /[<>&\u2028\u2029]/g;
/** An escape, where a surrogate that lacks its other half is captured. */
const ESCAPE = /\\ud[89ab]..\\ud[c-f]..|(\\ud[89a-f][0-9a-f]{2})|\\./gi;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]/g;

export function jsonFunctions(): FunctionGroup {
  return {
    jsonencode: { parameters: [anyParameter('val', NULL_OR_UNKNOWN)], returns: STRING, run: encode },
    jsondecode: { parameters: [stringParameter('str')], returns: typeByPrefix, mayReturnNull: true, run: decode },
  };
}

export function encodeJsonString(text: string): string {
  if (!NEEDS_ESCAPE.test(text)) return `"${text}"`;
  return JSON.stringify(text).replace(
    UNSAFE_IN_HTML,
    (unsafe) => `\\u${unsafe.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Ignores marks. A term is written as a string of its source text, which is how a preview shows it. */
export function encodeJson(value: Value): string {
  if (value.kind === 'string') return encodeJsonString(value.value);
  if (isSequence(value)) return `[${mapBounded(value.items, encodeJson).join()}]`;
  if (isMapping(value)) {
    return `{${mapBounded(value.entries, ([key, entry]) => `${encodeJsonString(key)}:${encodeJson(entry)}`).join()}}`;
  }
  if (value.kind === 'number' && value.value.isInfinite) throw new FunctionError(NO_INFINITY);
  return value.kind === 'unknown' ? encodeJsonString(termText(value)) : String(value.value);
}

function encode([value]: readonly [Value]): Value {
  if (isWhollyKnown(value)) return stringValue(encodeJson(value));
  if (isSymbolic(value) && holdsInfinity(value)) throw new FunctionError(NO_INFINITY);
  const opening = isMappingKind(value) ? '{' : isSequenceKind(value) ? '[' : kindOf(value) === 'string' ? '"' : '';
  return unknownValue(STRING, { prefix: isCertainlyNotNull(value) ? opening : '' });
}

function holdsInfinity(value: Value): boolean {
  return value.kind === 'number'
    ? value.value.isInfinite
    : [...membersOf(value)].some(([, member]) => holdsInfinity(member));
}

function typeByPrefix([text]: readonly Value[]): Type {
  const first = text!.kind === 'unknown' ? text!.refinement.prefix?.trimStart()[0] : undefined;
  if (first === undefined || '{[n'.includes(first)) return DYNAMIC;
  if (first === '"') return STRING;
  if (first === 't' || first === 'f') return BOOL;
  if (/[-.\d]/.test(first)) return NUMBER;
  throw new FunctionError('the text does not begin as JSON does', 0);
}

function decode([{ value: text }]: readonly [StringValue]): Value {
  const mended = /\\ud/i.test(text)
    ? text.replace(ESCAPE, (escape, lone?: string) => (lone ? '\\ufffd' : escape))
    : text;
  return valueFromJson(parseLeniently(mended));
}

/** Terraform ignores a stray closing bracket after the value, with all that follows it. */
function parseLeniently(text: string): Json {
  try {
    return parseJson(text);
  } catch (fault) {
    if (!(fault instanceof JsonSyntaxError)) throw fault;
    let depth = 0;
    for (const { 0: token, index } of text.matchAll(TOKEN)) {
      depth += token === '[' || token === '{' ? 1 : token === ']' || token === '}' ? -1 : 0;
      if (depth < 0) return parseLeniently(text.slice(0, index));
    }
    throw new FunctionError(fault.message, 0);
  }
}
