import { FunctionError } from '../function';

const FORBIDDEN_CHARACTER = /[^\t\n -~\xa0-\ufffd]/;
const BLANKS_AND_COMMENT = /[ \t]*(?:#[^\n]*)?/y;
const DOCUMENT_MARKER = /(?:---|\.\.\.)(?![^ \t\n])/y;

/** A place in a YAML text. Its errors name the line, and quote nothing. */
export class Cursor {
  readonly text: string;
  offset = 0;
  private lineStart = 0;
  /** Where the first token of the current line begins, once `skipSpace` has come to it. */
  private firstToken = 0;

  constructor(source: string) {
    this.text = source.replace(/^\ufeff/, '').replace(/\r\n?|\x85/g, '\n');
    const forbidden = this.text.search(FORBIDDEN_CHARACTER);
    if (forbidden >= 0) throw this.fault('has a control character', forbidden);
  }

  get next(): string | undefined {
    return this.text[this.offset];
  }

  get column(): number {
    return this.offset - this.lineStart;
  }

  get startsLine(): boolean {
    return this.offset === this.firstToken;
  }

  get endsDocument(): boolean {
    return this.next === undefined || (this.column === 0 && this.peek(DOCUMENT_MARKER) !== null);
  }

  /** Whether `indicator` comes next, with a blank after it. */
  atIndicator(indicator: string): boolean {
    return this.next === indicator && ' \t\n'.includes(this.text[this.offset + 1] ?? ' ');
  }

  /** `pattern` is sticky, here and in `take`. */
  peek(pattern: RegExp, offset = this.offset): RegExpExecArray | null {
    pattern.lastIndex = offset;
    return pattern.exec(this.text);
  }

  take(pattern: RegExp): RegExpExecArray | null {
    const match = this.peek(pattern);
    if (!match) return null;
    const lastBreak = match[0].lastIndexOf('\n');
    if (lastBreak >= 0) this.lineStart = this.offset + lastBreak + 1;
    this.offset += match[0].length;
    return match;
  }

  /** Moves past blanks, comments and line breaks. Only inside brackets may a tab indent a line. */
  skipSpace(inFlow = false): void {
    for (;;) {
      const atLineStart = this.column === 0;
      const [skipped] = this.take(BLANKS_AND_COMMENT)!;
      const indentsByTab = skipped.startsWith('\t') || (this.next !== '\n' && /^ *\t[^#]*$/.test(skipped));
      if (atLineStart && indentsByTab && !inFlow) throw this.fault('is indented with a tab');
      if (atLineStart) this.firstToken = this.offset;
      if (this.next !== '\n') return;
      this.lineStart = ++this.offset;
    }
  }

  fault(problem: string, offset = this.offset): FunctionError {
    return new FunctionError(`line ${this.text.slice(0, offset).split('\n').length} of the YAML text ${problem}`, 0);
  }
}
