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
import { requireMapping } from './collections/shapes';
import { FunctionError, QuotingError, quoted, type LanguageFunction } from './function';
import { anyParameter, ofStrings } from './parameters';

const INDENT = '  ';

export function terraformProviderFunctions(): ReadonlyMap<string, LanguageFunction> {
  return new Map([
    ['encode_expr', encoder((value) => expression(value, ''))],
    ['encode_tfvars', encoder(encodeVariables)],
    ['decode_tfvars', ofStrings(['src'], DYNAMIC, decodeVariables)],
  ]);
}

function encoder(encode: (value: Value) => string): LanguageFunction {
  return {
    parameters: [anyParameter('value', { allowNull: true, allowDynamic: true })],
    returns: STRING,
    mayReturnNull: true,
    run: ([value]: readonly [Value]) => (isWhollyKnown(value) ? stringValue(encode(value)) : unknownValue(STRING)),
  };
}

function encodeVariables(value: Value): string {
  requireMapping(value, 0);
  if (!isMapping(value)) throw new FunctionError('argument must not be null', 0);
  const invalid = [...value.entries.keys()].find((name) => !isIdentifier(name));
  if (invalid !== undefined) throw new QuotingError('a key is not a valid variable name', quoted(invalid), 0);
  return assignments(value.entries, '');
}

function expression(value: Value, indent: string): string {
  if (isSequence(value)) return `[${value.items.map((item) => expression(item, indent)).join(', ')}]`;
  if (isMapping(value))
    return value.entries.size === 0 ? '{}' : `{\n${assignments(value.entries, indent + INDENT)}${indent}}`;
  return value.kind === 'string' ? quoteString(value.value) : value.kind === 'unknown' ? 'null' : String(value.value);
}

/** Lines up the equals signs of each run of one-line values, as `terraform fmt` does. */
function assignments(entries: ReadonlyMap<string, Value>, indent: string): string {
  const runs: { name: string; text: string }[][] = [[]];
  for (const [key, value] of entries) {
    const line = { name: isIdentifier(key) ? key : quoteString(key), text: expression(value, indent) };
    if (line.text.includes('\n')) runs.push([line], []);
    else runs.at(-1)!.push(line);
  }
  let written = '';
  for (const run of runs) {
    const width = run.reduce((widest, { name }) => Math.max(widest, graphemeCount(name)), 0);
    for (const { name, text } of run) {
      written += `${indent}${name}${' '.repeat(width - graphemeCount(name))} = ${text}\n`;
      checkLimit('valueSize', written.length);
    }
  }
  return written;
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
