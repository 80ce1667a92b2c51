/** Block-style YAML, laid out exactly as Terraform does it. Every piece of text made here ends its line. */
import { checkLimit } from '../../limits';
import { termText } from '../../values/print';
import { isMapping, isSequence, type MappingValue, type Value } from '../../values/value';
import { mapBounded } from '../bounded';
import { SHORT_ESCAPES } from './scalar-text';

const INDENT = 2;
const LINE_WIDTH = 80;
const LONGEST_SIMPLE_KEY = 128;

const PLAIN_ASCII = /^[ !#-[\]-~]*$/;
const UNPRINTABLE = /[^\n -~\xa0-\ud7ff\ue000-\ufefe\uff00-\ufffd]/u;
const NEEDS_ESCAPE = /["\\\n\u2028\u2029]/;
const LINE_BREAK = /[\n\r\x85\u2028\u2029]/;
const SPACE_AT_LINE_END = / (?:[\n\u2028\u2029]|$)/;
const TEXT_OF_LINE = /[^\n\u2028\u2029]+/g;
const BYTE_ORDER_MARK = '\ufeff';

/** Ignores marks. A term is written as a string of its source text, which is how a preview shows it. */
export function encodeYaml(value: Value): string {
  if (value.kind === 'string') return text(value.value, INDENT, 0);
  return isSequence(value) || isMapping(value) ? node(value, 0, 0) : `${node(value, 0, 0)}...\n`;
}

/** Begins at `column` of a line already begun, and indents its further lines by `indent`. */
function node(value: Value, indent: number, column: number): string {
  if (value.kind === 'string') return text(value.value, indent, column);
  if (isSequence(value)) {
    const inner = indent + INDENT;
    return (
      block(
        mapBounded(value.items, (item) => `- ${node(item, inner, inner)}`),
        indent,
      ) || '[]\n'
    );
  }
  if (isMapping(value)) return block(entries(value, indent), indent) || '{}\n';
  return value.kind === 'unknown' ? text(termText(value), indent, column) : `${String(value.value)}\n`;
}

function block(members: readonly string[], indent: number): string {
  checkLimit(
    'valueSize',
    members.reduce((size, member) => size + indent + member.length, 0),
  );
  return members.join(' '.repeat(indent));
}

function entries(mapping: MappingValue, indent: number): string[] {
  const inner = indent + INDENT;
  return mapBounded(mapping.entries, ([key, value]) => {
    if (LINE_BREAK.test(key) || Buffer.byteLength(key) > LONGEST_SIMPLE_KEY) {
      return `? ${text(key, inner, inner)}${' '.repeat(indent)}: ${node(value, inner, inner)}`;
    }
    const label = `${doubleQuoted(key, 0, -Infinity)}:`;
    const nested = isSequence(value) ? value.items.length > 0 : isMapping(value) && value.entries.size > 0;
    if (!nested) return `${label} ${node(value, inner, indent + label.length + 1)}`;
    const depth = isSequence(value) ? indent : inner;
    return `${label}\n${' '.repeat(depth)}${node(value, depth, depth)}`;
  });
}

function text(content: string, indent: number, column: number): string {
  const literal = content.includes('\n') && !UNPRINTABLE.test(content) && !SPACE_AT_LINE_END.test(content);
  return literal ? literalBlock(content, indent) : `${doubleQuoted(content, indent, column)}\n`;
}

function literalBlock(content: string, indent: number): string {
  const isBreak = (index: number): boolean => LINE_BREAK.test(content.at(index) ?? '\n');
  const indentHint = content.startsWith(' ') || isBreak(0) ? INDENT : '';
  const chomping = !isBreak(-1) ? '-' : isBreak(-2) ? '+' : '';
  let size = content.length;
  const lines = content.replace(TEXT_OF_LINE, (line) => {
    checkLimit('valueSize', (size += indent));
    return ' '.repeat(indent) + line;
  });
  return `|${indentHint}${chomping}\n${lines}${isBreak(-1) ? '' : '\n'}`;
}

/** Folds at the first of a run of spaces once past the line width. A key, at column -Infinity, never folds. */
function doubleQuoted(content: string, indent: number, column: number): string {
  if (PLAIN_ASCII.test(content) && (column + content.length <= LINE_WIDTH || !content.includes(' ')))
    return `"${content}"`;
  const escapeAll = content.startsWith(BYTE_ORDER_MARK);
  let written = '"';
  let at = column + 1;
  let index = 0;
  for (const character of content) {
    const inside = index > 0 && index < content.length - 1;
    if (character === ' ' && at > LINE_WIDTH && inside && content[index - 1] !== ' ' && !escapeAll) {
      const line = ' '.repeat(indent) + (content[index + 1] === ' ' ? '\\' : '');
      written += `\n${line}`;
      at = line.length;
      checkLimit('valueSize', written.length);
    } else {
      const piece =
        escapeAll || NEEDS_ESCAPE.test(character) || UNPRINTABLE.test(character) ? escape(character) : character;
      written += piece;
      at += piece.length;
    }
    index += character.length;
  }
  return `${written}"`;
}

function escape(character: string): string {
  const short = Object.keys(SHORT_ESCAPES).find((letter) => SHORT_ESCAPES[letter] === character);
  if (short) return `\\${short}`;
  const code = character.codePointAt(0)!;
  const [letter, digits] = code <= 0xff ? ['x', 2] : code <= 0xffff ? ['u', 4] : ['U', 8];
  return `\\${letter}${code.toString(16).toUpperCase().padStart(digits, '0')}`;
}
