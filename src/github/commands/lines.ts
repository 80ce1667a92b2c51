/** Finding what a person says in Markdown, as opposed to what they quote or show. */
import { REPLY_MARKER, REVIEW_MARKER } from '../comments';

const FENCE = /^[ \t]*(?:(?:[-*+]|\d+[.)]) +)?(`{3,}(?=[^`]*$)|~{3,})/;

/** HTML that hides or quotes, and inline code, which may span the lines of a paragraph. */
const NOT_SPOKEN =
  /<!--[^]*?(?:-->|$)|<(pre|code|blockquote|details)\b(?:[^]*<\/\1>|[^]*)|(?<!`)(`{1,3})(?!`)(?:[^\n]|\n(?!\n)){1,2000}?(?<!`)\2(?!`)/gi;

function withoutFences(lines: readonly string[]): string[] {
  let open: string | undefined;
  return lines.map((line) => {
    const fence = FENCE.exec(line)?.[1];
    if (open === undefined && fence === undefined) return line;
    if (open === undefined) open = fence;
    else if (fence?.startsWith(open) && line.trimEnd().replace(/^ {0,3}/, '') === fence) open = undefined;
    return '';
  });
}

/** A closed HTML comment within a paragraph, which a reader does not see. */
const INLINE_COMMENT = /^<!--(?:(?!\n\s*\n)[^])*-->$/;

function spokenPart(match: string, offset: number, text: string): string {
  // Code within a line stays, since it may be an argument; a line that begins with it is no command.
  if (/^`[^\n]*$/.test(match)) return match;
  const beginsLine = text.slice(text.lastIndexOf('\n', offset) + 1, offset).trim() === '';
  return INLINE_COMMENT.test(match) && !beginsLine ? '' : '<>';
}

/** The lines of a comment that could be commands: those outside quotes, code and hidden HTML. */
export function commandLines(body: string): string[] {
  if (body.startsWith(REVIEW_MARKER) || body.startsWith(REPLY_MARKER)) return [];
  const text = withoutFences(body.split(/\r\n?|\n/)).join('\n');
  const spoken = text.replace(NOT_SPOKEN, (match, _tag, _ticks, offset: number) => spokenPart(match, offset, text));
  let inQuote = false;
  return spoken.split('\n').flatMap((line) => {
    // A quote runs on to the next blank line, whether or not its lines repeat the mark.
    inQuote = line.trim() !== '' && (inQuote || /^\s*>/.test(line));
    return inQuote || /^( {4}| *\t)/.test(line) ? [] : [line.trim()];
  });
}

/**
 * Splits at spaces. A word may be wrapped in quotes or backticks; quotes inside a word are kept, so that
 * `aws_subnet.a["eu west"]` needs no escaping. `undefined` if a quote is not closed.
 */
export function splitWords(text: string): string[] | undefined {
  const words: string[] = [];
  const word = /\s*(?:(["'`])(.*?)\1(?=\s|$)|((?:[^\s"'`]|"[^"]*")+)(?=\s|$))/y;
  while (word.lastIndex < text.length) {
    const match = word.exec(text);
    if (!match) return undefined;
    words.push(match[2] ?? match[3]!);
  }
  return words;
}
