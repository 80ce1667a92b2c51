import { joinText } from '../../expressions/templates';
import { checkLimit } from '../../limits';
import { graphemeCount, graphemes } from '../../text';
import { BOOL, STRING, listType } from '../../values/types';
import {
  FALSE,
  TRUE,
  boolValue,
  isSequence,
  isSymbolic,
  isWhollyKnown,
  stringValue,
  unknownValue,
  type StringValue,
  type UnknownValue,
  type Value,
} from '../../values/value';
import { FunctionError, type FunctionGroup } from '../function';
import {
  integerAt,
  numberParameter,
  ofStrings,
  parameter,
  stringList,
  stringParameter,
  textFunction,
  textsOf,
  unrefined,
} from '../parameters';
import { lowerCase, titleCase, upperCase } from './letter-case';
import { replaceMatches } from './regex';

const WHITE_SPACE = /\p{White_Space}/u;
/** What a piece costs beside its text, for refusing to split a huge string into tiny ones. */
const PIECE_BYTES = 16;

export function stringFunctions(): FunctionGroup {
  return {
    lower: textFunction(['str'], lowerCase),
    upper: textFunction(['str'], upperCase),
    title: textFunction(['str'], titleCase),
    strrev: textFunction(['str'], (text) => {
      checkLimit('valueSize', text.length * PIECE_BYTES);
      return graphemes(text).reverse().join('');
    }),
    chomp: textFunction(['str'], (text) => trimEnd(text, (character) => character === '\n' || character === '\r')),
    trimspace: textFunction(['str'], (text) => trim(text, (character) => WHITE_SPACE.test(character))),
    trim: textFunction(['str', 'cutset'], (text, cutset) => trim(text, Set.prototype.has.bind(new Set(cutset)))),
    trimprefix: textFunction(['str', 'prefix'], (text, prefix) =>
      text.startsWith(prefix) ? text.slice(prefix.length) : text,
    ),
    trimsuffix: textFunction(['str', 'suffix'], (text, suffix) =>
      text.endsWith(suffix) ? text.slice(0, text.length - suffix.length) : text,
    ),
    replace: textFunction(['str', 'substr', 'replace'], replace),
    split: ofStrings(['separator', 'str'], listType(STRING), (separator, text) => {
      checkLimit('valueSize', occurrences(text, separator) * PIECE_BYTES);
      return stringList(separator === '' ? [...text] : text.split(separator));
    }),
    endswith: ofStrings(['str', 'suffix'], BOOL, (text, suffix) => boolValue(text.endsWith(suffix))),
    strcontains: unrefined(ofStrings(['str', 'substr'], BOOL, (text, part) => boolValue(text.includes(part)))),
    startswith: {
      parameters: [stringParameter('str', { allowUnknown: true }), stringParameter('prefix')],
      returns: BOOL,
      run: startsWith,
    },
    indent: { parameters: [numberParameter('spaces'), stringParameter('str')], returns: STRING, run: indent },
    substr: {
      parameters: [stringParameter('str'), numberParameter('offset'), numberParameter('length')],
      returns: STRING,
      run: substring,
    },
    join: {
      parameters: [stringParameter('separator')],
      variadic: parameter('lists', listType(STRING)),
      returns: STRING,
      run: join,
    },
  };
}

function trim(text: string, unwanted: (character: string) => boolean): string {
  let start = 0;
  for (const character of text) {
    if (!unwanted(character)) break;
    start += character.length;
  }
  return trimEnd(text.slice(start), unwanted);
}

function trimEnd(text: string, unwanted: (character: string) => boolean): string {
  let end = text.length;
  while (end > 0) {
    const start = end - (end > 1 && text.codePointAt(end - 2)! > 0xffff ? 2 : 1);
    if (!unwanted(text.slice(start, end))) break;
    end = start;
  }
  return text.slice(0, end);
}

function occurrences(text: string, part: string): number {
  if (part === '') return text.length + 1;
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + part.length)) count++;
  return count;
}

function replace(text: string, part: string, replacement: string): string {
  const isPattern = part.length > 1 && part.startsWith('/') && part.endsWith('/');
  return isPattern ? replaceMatches(text, part.slice(1, -1), replacement) : replaceLiterally(text, part, replacement);
}

function replaceLiterally(text: string, part: string, replacement: string): string {
  checkLimit('valueSize', text.length + occurrences(text, part) * (replacement.length - part.length));
  return (part === '' ? ['', ...text, ''] : text.split(part)).join(replacement);
}

function startsWith([text, { value: prefix }]: readonly [StringValue | UnknownValue, StringValue]): Value {
  if (text.kind === 'string') return boolValue(text.value.startsWith(prefix));
  const certain = text.refinement.prefix ?? '';
  if (certain.startsWith(prefix)) return TRUE;
  return Buffer.byteLength(certain) >= Buffer.byteLength(prefix) ? FALSE : unknownValue(BOOL);
}

function indent(args: readonly [Value, StringValue]): Value {
  const spaces = integerAt(args, 0);
  if (spaces < 0) throw new FunctionError('the number of spaces must not be negative', 0);
  checkLimit('valueSize', spaces);
  return stringValue(replaceLiterally(args[1].value, '\n', `\n${' '.repeat(spaces)}`));
}

function substring(args: readonly [StringValue, Value, Value]): Value {
  const text = args[0].value;
  const offset = integerAt(args, 1);
  const length = integerAt(args, 2);
  const count = graphemeCount(text);
  const start = offset < 0 ? Math.max(0, count + offset) : offset;
  // After a negative offset, Terraform also takes a length of zero to mean "the rest".
  const end = length < 0 || (length === 0 && offset < 0) ? count : start + length;
  return stringValue(count === text.length ? text.slice(start, end) : graphemes(text).slice(start, end).join(''));
}

function join([separator, ...lists]: readonly [StringValue, ...Value[]]): Value {
  if (lists.length === 0) throw new FunctionError('at least one list is required');
  if (!lists.every(isWhollyKnown)) return joinTerms(separator, lists) ?? unknownValue(STRING);
  const texts = lists.flatMap((list, index) => textsOf(list, index + 1));
  checkLimit(
    'valueSize',
    texts.reduce((size, text) => size + text.length + separator.value.length, 0),
  );
  return stringValue(texts.join(separator.value));
}

/** As the template that gives the same text, where the items are certain. */
function joinTerms(separator: StringValue, lists: readonly Value[]): Value | undefined {
  if (!lists.every(isSequence) || !lists.some(isSymbolic)) return undefined;
  const items = lists.flatMap((list) => list.items);
  if (items.some((item) => item.kind === 'null')) throw new FunctionError('no element may be null', 1);
  return joinText(items.flatMap((item) => [separator, item]).slice(1));
}
