/** Reads the text of a scalar, in each of YAML's styles. */
import type { Cursor } from './cursor';

export interface ScalarText {
  readonly text: string;
  readonly style: 'plain' | 'quoted' | 'block';
}

const PLAIN_START = /[^-?:,[\]{}#&*!|>'"%@` \t\n]|[-?:][^ \t\n]/y;
/** As much of a plain scalar as one line holds, with any blanks after it. */
const PLAIN_LINE = /(?:[^ \t\n:]+|:(?=[^ \t\n])|[ \t]+(?=[^ \t\n#]))*/y;
const PLAIN_LINE_IN_FLOW = /(?:[^ \t\n:,?[\]{}]+|:(?=[^ \t\n])|[ \t]+(?=[^ \t\n#]))*/y;
const GAP_TO_NEXT_LINE = /[ \t]*\n[ \t\n]*/y;
const NO_CONTINUATION = /#|(?<=\n)(?:---|\.\.\.)(?![^ \t\n])/y;

const QUOTED = /"[^"\\]*(?:\\.[^"\\]*)*"|'[^']*(?:''[^']*)*'/sy;
const MARKER_INSIDE = /\n(?:---|\.\.\.)[ \t\n]/;
const SINGLE_QUOTED_SPECIAL = /''|[ \t\n]+/g;
const DOUBLE_QUOTED_SPECIAL = /\\(?:\n[ \t\n]*|x..|u.{4}|U.{8}|.)|[ \t\n]+/g;
const COLON = /[ \t]*:(?![^ \t\n])/y;

const BLOCK_HEADER = /([|>])(?:([+-])([1-9])?|([1-9])([+-])?)?[ \t]*(?:#[^\n]*)?(?:\n|$)/y;
const LEADING_LINES = /[ \n]*/y;
const LINE = /([^\n]*)(\n?)/y;

/** What a backslash and one character stand for in double quotes. */
export const SHORT_ESCAPES: Readonly<Record<string, string>> = {
  '0': '\0',
  a: '\x07',
  b: '\b',
  t: '\t',
  n: '\n',
  v: '\v',
  f: '\f',
  r: '\r',
  e: '\x1b',
  '"': '"',
  '\\': '\\',
  N: '\x85',
  _: '\xa0',
  L: '\u2028',
  P: '\u2029',
};

/** Whether the scalar at `offset` ends on its line, and is followed by a colon. */
export function isKeyAt(cursor: Cursor, offset: number): boolean {
  const key = cursor.peek(cursor.peek(PLAIN_START, offset) ? PLAIN_LINE : QUOTED, offset)?.[0];
  return key !== undefined && !key.includes('\n') && cursor.peek(COLON, offset + key.length) !== null;
}

/** A plain scalar goes on over the lines that are indented past `indent`. `undefined` if no scalar is here. */
export function readInlineScalar(cursor: Cursor, indent: number, inFlow: boolean): ScalarText | undefined {
  if (cursor.next === '"' || cursor.next === "'") return { text: readQuoted(cursor), style: 'quoted' };
  if (!cursor.peek(PLAIN_START) || (inFlow && (cursor.next === '?' || cursor.next === ':'))) return undefined;
  const line = inFlow ? PLAIN_LINE_IN_FLOW : PLAIN_LINE;
  let text = trimBlanks(cursor.take(line)![0]);
  for (let gap; (gap = cursor.peek(GAP_TO_NEXT_LINE)?.[0]) !== undefined;) {
    const start = cursor.offset + gap.length;
    const indented = inFlow || gap.slice(gap.lastIndexOf('\n') + 1).split('\t')[0]!.length > indent;
    if (!indented || cursor.peek(NO_CONTINUATION, start) || cursor.peek(line, start)![0] === '') break;
    cursor.take(GAP_TO_NEXT_LINE);
    text += fold(gap) + trimBlanks(cursor.take(line)![0]);
  }
  return { text, style: 'plain' };
}

function trimBlanks(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ' || text[end - 1] === '\t') end--;
  return text.slice(0, end);
}

/** One line break becomes a space, and of several the first is dropped. */
function fold(gap: string): string {
  return gap.includes('\n') ? breaksAfterFirst(gap) || ' ' : gap;
}

function breaksAfterFirst(gap: string): string {
  return gap.replace(/[^\n]/g, '').slice(1);
}

function readQuoted(cursor: Cursor): string {
  const start = cursor.offset;
  const written = cursor.take(QUOTED)?.[0];
  if (!written || MARKER_INSIDE.test(written)) throw cursor.fault('has a quote that is not closed', start);
  const content = written.slice(1, -1);
  if (written[0] === "'")
    return content.replace(SINGLE_QUOTED_SPECIAL, (found) => (found === "''" ? "'" : fold(found)));
  return content.replace(DOUBLE_QUOTED_SPECIAL, (found, at: number) => {
    const text = found[0] === '\\' ? unescape(found.slice(1)) : fold(found);
    if (text === undefined) throw cursor.fault('has an escape that YAML 1.1 lacks', start + at);
    return text;
  });
}

function unescape(escape: string): string | undefined {
  if (escape[0] === '\n') return breaksAfterFirst(escape);
  if (escape.length === 1) return " \t'".includes(escape) ? escape : SHORT_ESCAPES[escape];
  const code = /^.[0-9a-f]+$/i.test(escape) ? parseInt(escape.slice(1), 16) : Infinity;
  return code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) ? undefined : String.fromCodePoint(code);
}

/** A `|` or `>` scalar inside a collection that is indented by `parentIndent`. */
export function readBlockScalar(cursor: Cursor, parentIndent: number): ScalarText {
  const header = cursor.take(BLOCK_HEADER);
  if (!header) throw cursor.fault('has text after the | or > that begins a block');
  const [chomping, step] = [header[2] ?? header[5], header[3] ?? header[4]];
  const leading = cursor.peek(LEADING_LINES)![0].split('\n');
  const indent = step
    ? Math.max(parentIndent, 0) + Number(step)
    : leading.reduce((deepest, spaces) => Math.max(deepest, spaces.length), Math.max(parentIndent + 1, 1));
  let text = '';
  let breaks = '';
  let previous: string | undefined;
  while (cursor.next !== undefined) {
    const [, line = '', ending] = cursor.peek(LINE)!;
    if (/[^ ]/.test(line.slice(0, indent))) break;
    cursor.take(LINE);
    const content = line.slice(indent);
    if (content !== '') {
      const folds = header[1] === '>' && previous !== undefined && !/^[ \t]/.test(previous) && !/^[ \t]/.test(content);
      text += (folds ? fold(breaks) : breaks) + content;
      [previous, breaks] = [content, ''];
    }
    breaks += ending;
  }
  const kept = chomping === '+' ? breaks : chomping === '-' || text === '' ? '' : breaks.slice(0, 1);
  return { text: text + kept, style: 'block' };
}
