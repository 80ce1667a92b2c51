/** The functions of the built-in provider, which write and read the language's own syntax. */
import { evaluateConstant } from '../expressions/evaluate';
import { checkLimit } from '../limits';
import { isIdentifier, quoteString } from '../syntax/characters';
import { parseFile } from '../syntax/parse';
import { graphemeCount } from '../text';
import { DYNAMIC, STRING } from '../values/types';
import {
  isMapping,
  isSequence,
  isWhollyKnown,
  objectValue,
  stringValue,
  unknownValue,
  type Value,
} from '../values/value';
import { mapBounded } from './bounded';
import { FunctionError, QuotingError, quoted, type LanguageFunction } from './function';
import { anyParameter, ofStrings, wrongType } from './parameters';

const INDENT = '  ';
const UNPRINTABLE = /[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu;
const STRING_OR_BRACKET = /"(?:[^"\\]|\\.)*"|[[\]{}]/g;

export function terraformProviderFunctions(): ReadonlyMap<string, LanguageFunction> {
  return new Map([
    ['encode_expr', encoder(expression)],
    ['encode_tfvars', encoder(encodeVariables)],
    ['decode_tfvars', ofStrings(['src'], DYNAMIC, decodeVariables)],
  ]);
}

function encoder(encode: (value: Value) => string): LanguageFunction {
  return {
    parameters: [anyParameter('value')],
    returns: STRING,
    mayReturnNull: true,
    run: ([value]: readonly [Value]) =>
      isWhollyKnown(value) ? stringValue(indent(encode(value))) : unknownValue(STRING),
  };
}

function encodeVariables(value: Value): string {
  if (!isMapping(value)) throw wrongType('a map or object', value, 0);
  const invalid = [...value.entries.keys()].find((name) => !isIdentifier(name));
  if (invalid !== undefined) throw new QuotingError('a key is not a valid variable name', quoted(invalid), 0);
  return assignments(value.entries);
}

function quote(text: string): string {
  return quoteString(text).replace(UNPRINTABLE, (character) => {
    const hex = character.codePointAt(0)!.toString(16);
    return hex.length > 4 ? `\\U${hex.padStart(8, '0')}` : `\\u${hex.padStart(4, '0')}`;
  });
}

/** Not indented yet. */
function expression(value: Value): string {
  if (isSequence(value)) return `[${mapBounded(value.items, expression).join(', ')}]`;
  if (isMapping(value)) return value.entries.size === 0 ? '{}' : `{\n${assignments(value.entries)}}`;
  return value.kind === 'string' ? quote(value.value) : value.kind === 'unknown' ? 'null' : String(value.value);
}

/** Lines up the equals signs of each run of one-line values, as `terraform fmt` does. */
function assignments(entries: ReadonlyMap<string, Value>): string {
  const runs: { name: string; text: string }[][] = [[]];
  for (const [key, value] of entries) {
    const line = { name: isIdentifier(key) ? key : quote(key), text: expression(value) };
    if (line.text.includes('\n')) runs.push([line], []);
    else runs.at(-1)!.push(line);
  }
  let written = '';
  for (const run of runs) {
    const width = run.reduce((widest, { name }) => Math.max(widest, graphemeCount(name)), 0);
    for (const { name, text } of run) {
      written += `${name}${' '.repeat(width - graphemeCount(name))} = ${text}\n`;
      checkLimit('valueSize', written.length);
    }
  }
  return written;
}

/** As `terraform fmt`: a line that opens brackets adds one level, which lasts until all of them are closed. */
function indent(text: string): string {
  const levels: number[] = [];
  let open = 0;
  let size = text.length;
  return text.replace(/[^\n]+/g, (line) => {
    const before = open;
    for (const [token] of line.matchAll(STRING_OR_BRACKET))
      open += '[{'.includes(token) ? 1 : ']}'.includes(token) ? -1 : 0;
    while (levels.at(-1)! >= open) levels.pop();
    const padding = INDENT.repeat(levels.length);
    checkLimit('valueSize', (size += padding.length));
    if (open > before) levels.push(before);
    return padding + line;
  });
}

function decodeVariables(text: string): Value {
  const { body, diagnostics } = parseFile({ name: 'variables', text, confidential: true });
  if (body.blocks.length > 0) throw new FunctionError('a variable file cannot have blocks', 0);
  const entries = body.attributes.map(
    ({ name, expression }) => [name, evaluateConstant(expression, diagnostics)] as const,
  );
  const [first] = diagnostics;
  if (first) throw new QuotingError('the text is not a valid variable file', first.title, 0);
  return objectValue(entries);
}
