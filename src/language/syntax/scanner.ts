import { error, type Diagnostic, type DiagnosticCode } from '../diagnostics';
import { LIMITS, limitDiagnostic } from '../limits';
import { watchMemory } from '../memory';
import type { SourceFile, SourceRange } from '../source';
import type { BinaryOperator } from './ast';
import { identifierEnd, isDigit } from './characters';
import { describeStrayCharacter } from './stray-characters';

type Punctuation =
  '{' | '}' | '[' | ']' | '(' | ')' | ',' | '.' | ':' | '?' | '=' | '!' | '"' | '=>' | '::' | '...' | '~}';

export type Token = Punctuation | BinaryOperator | 'name' | 'number' | 'heredoc' | 'newline' | 'end';

/** Unwinds the parser to the nearest place at which it can go on. Not an `Error`: it needs no stack trace. */
export class SyntaxFault {
  constructor(readonly diagnostic: Diagnostic) {}
}

const SINGLE = new Map([...'{}[](),.:?=!"<>+-*/%'].map((text) => [text.charCodeAt(0), text as Token]));
const DOUBLE = new Map(
  ['==', '!=', '<=', '>=', '&&', '||', '=>', '::', '~}'].map((text) => [pairCode(text, 0), text as Token]),
);
const NUMBER = /\d+(?:\.\d+|\.?[eE][+-]?\d+)*/y;

function pairCode(text: string, at: number): number {
  return (text.charCodeAt(at) << 16) | text.charCodeAt(at + 1);
}

/** Reads one token at a time. The template parser reads text itself, and moves the scanner with `resumeAt`. */
export class Scanner {
  readonly text: string;
  /** Faults that did not stop the parser. */
  readonly diagnostics: Diagnostic[] = [];
  token: Token = 'end';
  start = 0;
  end = 0;
  /** Where the token before this one ended. */
  previousEnd = 0;
  /** False inside parentheses, brackets and interpolations. It takes effect on the next `advance`. */
  newlinesMatter = true;
  depth = 0;

  constructor(readonly file: SourceFile) {
    this.text = file.text;
  }

  /** A method rather than a comparison, which the compiler would take to hold across `advance`. */
  at(token: Token): boolean {
    return this.token === token;
  }

  atKeyword(word: string): boolean {
    return this.token === 'name' && this.end - this.start === word.length && this.text.startsWith(word, this.start);
  }

  accept(token: Token): boolean {
    if (this.token !== token) return false;
    this.advance();
    return true;
  }

  /** The current token's text; moves past it. */
  take(): string {
    const text = this.text.slice(this.start, this.end);
    this.advance();
    return text;
  }

  range(start = this.start, end = this.end): SourceRange {
    return { file: this.file, start, end };
  }

  fail(title: string, detail: string, range = this.range(), code?: DiagnosticCode): never {
    // eslint-disable-next-line @typescript-eslint/only-throw-error -- Caught within the parser.
    throw new SyntaxFault({ ...error(title, detail, range), code });
  }

  /** Counts one level of nesting; the caller lowers `depth` again when it leaves. */
  descend(): void {
    watchMemory();
    if (++this.depth <= LIMITS.nesting.max) return;
    const { title, detail, code } = limitDiagnostic('nesting');
    this.fail(title, detail, this.range(), code);
  }

  resumeAt(offset: number): void {
    this.end = offset;
    this.advance();
  }

  advance(): void {
    const { text } = this;
    this.previousEnd = this.end;
    const start = (this.start = this.skipTrivia(this.end));
    const code = text.charCodeAt(start);
    const nameEnd = identifierEnd(text, start);
    if (nameEnd > start) return this.found('name', nameEnd);
    if (start >= text.length) return this.found('end', start);
    if (code === 10) return this.found('newline', start + 1);
    if (isDigit(code)) {
      NUMBER.lastIndex = start;
      NUMBER.test(text);
      return this.found('number', NUMBER.lastIndex);
    }
    if (code === 46 && text.startsWith('...', start)) return this.found('...', start + 3);
    if (code === 60 && text.charCodeAt(start + 1) === 60) return this.found('heredoc', start + 2);
    const double = DOUBLE.get(pairCode(text, start));
    if (double) return this.found(double, start + 2);
    const single = SINGLE.get(code);
    if (single) return this.found(single, start + 1);
    const character = String.fromCodePoint(text.codePointAt(start)!);
    const { title, detail } = describeStrayCharacter(character);
    this.fail(title, detail, this.range(start, start + character.length));
  }

  private found(token: Token, end: number): void {
    this.token = token;
    this.end = end;
  }

  private skipTrivia(from: number): number {
    const { text } = this;
    for (let at = from; ;) {
      const code = text.charCodeAt(at);
      if (code === 32 || code === 9 || (code === 10 && !this.newlinesMatter)) at++;
      else if (code === 13 && text.charCodeAt(at + 1) === 10) at++;
      else if (code === 35 || (code === 47 && text.charCodeAt(at + 1) === 47)) {
        const lineEnd = text.indexOf('\n', at);
        at = lineEnd < 0 ? text.length : lineEnd;
      } else if (code === 47 && text.charCodeAt(at + 1) === 42) {
        const close = text.indexOf('*/', at + 2);
        if (close < 0)
          this.fail('Unterminated comment', 'This comment has no closing "*/".', this.range(at, at + 2), 'left-open');
        at = close + 2;
      } else return at;
    }
  }
}
