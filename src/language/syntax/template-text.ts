/** Reads the literal text of templates: quoted strings, heredocs and template files. */
import { error } from '../diagnostics';
import type { SourceRange } from '../source';
import { graphemeCount, graphemes } from '../text';
import type { Scanner } from './scanner';

export interface TextPiece extends SourceRange {
  readonly kind: 'text';
  text: string;
}

const QUOTED_STOP = /["\\\n\r$%]/g;
const BARE_STOP = /[\n$%]/g;
const SIMPLE_ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', '"': '"', '\\': '\\' };

export function opensSequence(text: string, at: number): boolean {
  return (text[at] === '$' || text[at] === '%') && text[at + 1] === '{';
}

/**
 * Reads up to the next `${` or `%{`. Quoted text also stops at a quote or a line break; other text stops after
 * each line, because a strip marker (`~`) reaches only as far as that.
 */
export function readText(scanner: Scanner, start: number, quoted: boolean): TextPiece {
  const { text: source, file } = scanner;
  const stop = quoted ? QUOTED_STOP : BARE_STOP;
  let text = '';
  for (let at = start; ;) {
    stop.lastIndex = at;
    const next = stop.test(source) ? stop.lastIndex - 1 : source.length;
    text += source.slice(at, next);
    at = next;
    const character = source[at];
    if (character === '\\') {
      const escape = readEscape(scanner, at);
      text += escape.text;
      at += escape.length;
    } else if ((character === '$' || character === '%') && source[at + 1] !== '{') {
      const escaped = source[at + 1] === character && source[at + 2] === '{';
      text += escaped ? `${character}{` : character;
      at += escaped ? 3 : 1;
    } else if (character === '\n' && !quoted) {
      return { kind: 'text', file, start, end: at + 1, text: `${text}\n` };
    } else {
      return { kind: 'text', file, start, end: at, text };
    }
  }
}

function readEscape(scanner: Scanner, at: number): { text: string; length: number } {
  const selector = scanner.text[at + 1] ?? '';
  const simple = SIMPLE_ESCAPES[selector];
  if (simple) return { text: simple, length: 2 };
  let problem =
    'A backslash begins one of \\n, \\r, \\t, \\", \\\\, \\uNNNN and \\UNNNNNNNN. For a backslash itself, write two.';
  if (selector === '$' || selector === '%')
    problem = `To keep "${selector}{" as text, write "${selector}${selector}{".`;
  if (selector === 'u' || selector === 'U') {
    const count = selector === 'u' ? 4 : 8;
    const digits = scanner.text.slice(at + 2, at + 2 + count);
    const code = digits.length === count && /^[\da-f]+$/i.test(digits) ? parseInt(digits, 16) : Infinity;
    if (code <= 0x10ffff && (code < 0xd800 || code > 0xdfff))
      return { text: String.fromCodePoint(code), length: 2 + count };
    problem = `\\${selector} must be followed by ${count} hexadecimal digits that name a Unicode character.`;
  }
  scanner.diagnostics.push(
    error('Invalid escape sequence', problem, scanner.range(at, Math.min(at + 2, scanner.text.length))),
  );
  return { text: '', length: 1 };
}

const LEADING_SPACE = /^\p{White_Space}*/u;
const SPACE = /\p{White_Space}/u;

export function stripStart(text: string): string {
  return text.replace(LEADING_SPACE, '');
}

export function stripEnd(text: string): string {
  let end = text.length;
  while (end > 0 && SPACE.test(text[end - 1]!)) end--;
  return text.slice(0, end);
}

/** For `<<-`: takes the indentation that all lines share off each of them. Blank lines do not count and are kept. */
export function removeIndentation(pieces: readonly (TextPiece | { readonly kind: string })[]): void {
  const lines: TextPiece[] = [];
  let shared = Infinity;
  let atLineStart = true;
  for (const piece of pieces) {
    const text = 'text' in piece ? piece.text : '';
    if (atLineStart) {
      const indentation = LEADING_SPACE.exec(text)![0];
      if (!indentation.endsWith('\n')) {
        shared = Math.min(shared, graphemeCount(indentation));
        if ('text' in piece) lines.push(piece);
      }
    }
    atLineStart = text.endsWith('\n');
  }
  if (shared === 0) return;
  for (const line of lines)
    line.text = line.text.slice(
      graphemes(line.text.slice(0, shared * 2))
        .slice(0, shared)
        .join('').length,
    );
}
