/** Splits valid source text into tokens that keep all but the spaces between them, templates included. */
import { identifierEnd, isDigit } from '../syntax/characters';

/**
 * `text` is whatever a template holds literally, with its quotes or heredoc markers. `open` and `close` are brackets,
 * the `${` and `%{` of templates among them.
 */
export type TokenKind = 'name' | 'number' | 'text' | 'open' | 'close' | 'symbol' | 'comment' | 'newline';

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  /** For `text`, `open` and `close`: whether it touches the template's text before it, and after it. */
  readonly joinsBefore?: boolean;
  readonly joinsAfter?: boolean;
}

/** A quoted string, or a heredoc with its marker. */
interface Template {
  readonly marker?: string;
}

/** What is neither a name nor a template. */
const OTHER_TOKEN =
  /\r?\n|(?:#|\/\/)(?:[^\r\n]|\r(?!\n))*|\/\*[^]*?\*\/|\d+(?:\.\d+|\.?[eE][+-]?\d+)*|~\}|\.\.\.|[=!<>]=|&&|\|\||=>|::|[^]/y;
const HEREDOC_START = /<<-?([^\r\n]+)\r?\n/y;
const SEQUENCE_START = /[$%]\{~?/y;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  /** For each open bracket, the template that goes on once it closes. */
  const brackets: (Template | undefined)[] = [];
  let at = 0;
  const take = (token: Token): void => {
    tokens.push(token);
    at += token.text.length;
  };
  const readTemplate = (template: Template, opener: string): void => {
    const { end, closed } = templateTextEnd(source, at + opener.length, template, opener !== '');
    if (end > at) take({ kind: 'text', text: source.slice(at, end), joinsBefore: opener === '', joinsAfter: !closed });
    if (closed) return;
    take({ kind: 'open', text: matchAt(SEQUENCE_START, source, at)![0], joinsBefore: true });
    brackets.push(template);
  };

  while (at < source.length) {
    const first = source[at];
    const heredoc = first === '<' ? matchAt(HEREDOC_START, source, at) : null;
    const nameEnd = identifierEnd(source, at);
    if (first === ' ' || first === '\t') at++;
    else if (heredoc) readTemplate({ marker: heredoc[1] }, heredoc[0]);
    else if (first === '"') readTemplate({}, '"');
    else if (nameEnd > at) take({ kind: 'name', text: source.slice(at, nameEnd) });
    else {
      const [text] = matchAt(OTHER_TOKEN, source, at)!;
      const kind = kindOf(text);
      const resumed = kind === 'close' ? brackets.pop() : undefined;
      if (kind === 'open') brackets.push(undefined);
      take({ kind, text, joinsAfter: resumed !== undefined });
      if (resumed) readTemplate(resumed, '');
    }
  }
  return tokens;
}

function kindOf(text: string): TokenKind {
  const first = text[0]!;
  if (first === '\n' || first === '\r') return 'newline';
  if ('{[('.includes(first)) return 'open';
  if ('}])~'.includes(first)) return 'close';
  if (first === '#' || (first === '/' && text.length > 1)) return 'comment';
  return isDigit(text.charCodeAt(0)) ? 'number' : 'symbol';
}

/** Where the text that begins at `from` ends: at a `${` or a `%{`, or after the template's closing quote or marker. */
function templateTextEnd(
  source: string,
  from: number,
  { marker }: Template,
  isFirst: boolean,
): { end: number; closed: boolean } {
  for (let at = from; at < source.length; at++) {
    if (marker === undefined) {
      if (source[at] === '"') return { end: at + 1, closed: true };
      if (source[at] === '\\') {
        at++;
        continue;
      }
    } else if (source[at - 1] === '\n' && (isFirst || at > from)) {
      const lineEnd = source.indexOf('\n', at);
      const line = source.slice(at, lineEnd < 0 ? undefined : lineEnd).replace(/\r$/, '');
      if (line.trim() === marker) return { end: at + line.length, closed: true };
    }
    if (source[at] !== '$' && source[at] !== '%') continue;
    if (source[at + 1] === '{') return { end: at, closed: false };
    if (source[at + 1] === source[at] && source[at + 2] === '{') at += 2;
  }
  return { end: source.length, closed: true };
}
