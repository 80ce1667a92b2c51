import type { SourceRange } from '../source';
import { stringValue } from '../values/value';
import type { Expression, For } from './ast';
import { identifierEnd } from './characters';
import type { Scanner } from './scanner';
import { opensSequence, readText, removeIndentation, stripEnd, stripStart, type TextPiece } from './template-text';

export type LoopHeader = Pick<For, 'keyName' | 'valueName' | 'collection'>;

/** The parts of the expression grammar that a template contains. */
export interface EmbeddedGrammar {
  expression(): Expression;
  loopHeader(): LoopHeader;
}

type Sequence =
  | { readonly kind: 'interpolation' | 'if'; readonly expression: Expression }
  | { readonly kind: 'for'; readonly header: LoopHeader }
  | { readonly kind: 'else' | 'endif' | 'endfor' };

type Piece = TextPiece | (Sequence & SourceRange);

const DIRECTIVES = '"if", "else", "endif", "for" or "endfor"';

/** Reads a template as a flat run of text and sequences, then nests its directives. */
export class TemplateParser {
  /** Of the template whose pieces are being put together. */
  private templateEnd = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly grammar: EmbeddedGrammar,
  ) {}

  /** From an opening quote to the token after the closing one. */
  quoted(): Expression {
    const { scanner } = this;
    const { text, start } = scanner;
    const pieces: Piece[] = [];
    let at = scanner.end;
    while (text[at] !== '"') {
      if (at >= text.length)
        scanner.fail('Unterminated template string', 'This string has no closing quote.', scanner.range(start, at));
      if (text[at] === '\n' || text[at] === '\r') {
        const curly = /[“”]/.test(text.slice(start, at))
          ? ' It holds a curly quote, which does not close a string.'
          : '';
        const detail = `This string is not closed on its line.${curly} For text of several lines, use \\n or a heredoc (<<EOT).`;
        scanner.fail('Invalid multi-line string', detail, scanner.range(start, at));
      }
      at = this.readPiece(pieces, at, true);
    }
    const template = this.assemble(pieces, start, at + 1);
    scanner.resumeAt(at + 1);
    return template;
  }

  /** From `<<` to the token after the closing marker. */
  heredoc(): Expression {
    const { scanner } = this;
    const { text, start } = scanner;
    const indented = text[scanner.end] === '-';
    const markerStart = scanner.end + (indented ? 1 : 0);
    const markerEnd = identifierEnd(text, markerStart);
    const marker = text.slice(markerStart, markerEnd);
    let at = markerEnd + (text[markerEnd] === '\r' ? 2 : 1);
    if (marker === '' || text[at - 1] !== '\n') {
      scanner.fail(
        'Invalid expression',
        'A heredoc begins with <<NAME or <<-NAME, and nothing else may follow on that line, not even a space.',
      );
    }
    const pieces: Piece[] = [];
    for (let atLineStart = true; ; atLineStart = pieces.at(-1)!.kind === 'text' && text[at - 1] === '\n') {
      if (atLineStart) {
        const lineEnd = text.indexOf('\n', at);
        const line = text.slice(at, lineEnd < 0 ? text.length : lineEnd).trimEnd();
        if (line.trimStart() === marker) {
          at += line.length;
          break;
        }
      }
      if (at >= text.length) {
        const detail = `This heredoc never ends: no line holds just "${marker}".`;
        scanner.fail('Unterminated template string', detail, scanner.range(start, text.length));
      }
      at = this.readPiece(pieces, at, false);
    }
    if (indented) removeIndentation(pieces);
    const template = this.assemble(pieces, start, at);
    scanner.resumeAt(at);
    return template;
  }

  /** The whole file as a template. */
  bare(): Expression {
    const { length } = this.scanner.text;
    const pieces: Piece[] = [];
    for (let at = 0; at < length;) at = this.readPiece(pieces, at, false);
    return this.assemble(pieces, 0, length);
  }

  /** Appends the piece that begins at `at`, applying strip markers, and gives its end. */
  private readPiece(pieces: Piece[], at: number, quoted: boolean): number {
    const { text } = this.scanner;
    const previous = pieces[pieces.length - 1];
    const piece = opensSequence(text, at) ? this.sequence(at) : readText(this.scanner, at, quoted);
    if (piece.kind === 'text') {
      if (previous && previous.kind !== 'text' && text[previous.end - 2] === '~') piece.text = stripStart(piece.text);
    } else if (previous?.kind === 'text' && text[at + 2] === '~') previous.text = stripEnd(previous.text);
    pieces.push(piece);
    return piece.end;
  }

  private sequence(start: number): Piece {
    const { scanner } = this;
    const { text, newlinesMatter } = scanner;
    scanner.newlinesMatter = false;
    scanner.resumeAt(start + (text[start + 2] === '~' ? 3 : 2));
    const interpolates = text[start] === '$';
    const content: Sequence = interpolates
      ? { kind: 'interpolation', expression: this.grammar.expression() }
      : this.directive();
    if (scanner.at('end') || scanner.at('"')) {
      scanner.fail(
        'Unclosed template interpolation sequence',
        'This sequence has no closing brace.',
        scanner.range(start, start + 2),
        'left-open',
      );
    }
    if (!scanner.at('}') && !scanner.at('~}')) {
      if (!interpolates)
        scanner.fail(
          `Extra characters in ${content.kind} marker`,
          'The directive must end here, with a closing brace.',
        );
      const detail =
        'The expression must end here, with a closing brace. To keep "${" as text, as a shell script needs, write "$${".';
      scanner.fail('Extra characters after interpolation expression', detail);
    }
    scanner.newlinesMatter = newlinesMatter;
    return Object.assign(content, scanner.range(start));
  }

  private directive(): Sequence {
    const { scanner, grammar } = this;
    if (scanner.atKeyword('for')) return { kind: 'for', header: grammar.loopHeader() };
    if (!scanner.at('name')) {
      scanner.fail(
        'Invalid template directive',
        `"%{" must be followed by ${DIRECTIVES}. To keep it as text, write "%%{".`,
      );
    }
    const range = scanner.range();
    const kind = scanner.take();
    if (kind === 'if') return { kind, expression: grammar.expression() };
    if (kind === 'else' || kind === 'endif' || kind === 'endfor') return { kind };
    return scanner.fail(
      'Invalid template control keyword',
      `A directive is ${DIRECTIVES}. To keep "%{" as text, write "%%{".`,
      range,
    );
  }

  private assemble(pieces: Piece[], start: number, end: number): Expression {
    const { file } = this.scanner;
    const [only] = pieces;
    if (pieces.length === 1 && only?.kind === 'interpolation')
      return { kind: 'group', file, start, end, inner: only.expression };
    const remaining = pieces.reverse();
    this.templateEnd = end;
    const template = this.section(remaining, start, end);
    const stray = remaining.pop();
    if (stray)
      this.scanner.fail(`Unexpected ${stray.kind} directive`, 'No open directive is waiting for this one.', stray);
    return template;
  }

  /** Takes pieces off the end of `remaining`, up to a directive that closes the section. */
  private section(remaining: Piece[], start: number, end: number): Expression {
    const { file } = this.scanner;
    const parts: Expression[] = [];
    let dynamic = false;
    for (let piece; (piece = remaining.pop());) {
      if (piece.kind === 'text') {
        let { text, end: textEnd } = piece;
        while (remaining.at(-1)?.kind === 'text') {
          const next = remaining.pop() as TextPiece;
          text += next.text;
          textEnd = next.end;
        }
        if (!dynamic && remaining.length === 0) return { kind: 'literal', file, start, end, value: stringValue(text) };
        parts.push({ kind: 'literal', file, start: piece.start, end: textEnd, value: stringValue(text) });
        continue;
      }
      if (piece.kind === 'interpolation') parts.push(piece.expression);
      else if (piece.kind === 'if') parts.push(this.conditional(remaining, piece, piece.expression));
      else if (piece.kind === 'for') parts.push(this.loop(remaining, piece, piece.header));
      else {
        remaining.push(piece);
        break;
      }
      dynamic = true;
    }
    if (dynamic) return { kind: 'template', file, start, end, parts };
    return parts[0] ?? { kind: 'literal', file, start, end, value: stringValue('') };
  }

  private conditional(remaining: Piece[], opening: Piece, condition: Expression): Expression {
    const whenTrue = this.nested(remaining, opening);
    const alternative = remaining.at(-1)?.kind === 'else' ? remaining.pop() : undefined;
    const whenFalse = this.nested(alternative ? remaining : [], alternative ?? opening);
    const { end } = this.close(remaining, opening, 'endif');
    return { kind: 'conditional', file: opening.file, start: opening.start, end, condition, whenTrue, whenFalse };
  }

  private loop(remaining: Piece[], opening: Piece, header: LoopHeader): Expression {
    const value = this.nested(remaining, opening);
    const range = this.scanner.range(opening.start, this.close(remaining, opening, 'endfor').end);
    const loop: For = { kind: 'for', ...range, ...header, key: undefined, value, condition: undefined, grouped: false };
    return { kind: 'template-loop', ...range, loop };
  }

  private nested(remaining: Piece[], opening: Piece): Expression {
    this.scanner.descend();
    const section = this.section(remaining, opening.start, opening.end);
    this.scanner.depth--;
    return section;
  }

  private close(remaining: Piece[], opening: Piece, wanted: 'endif' | 'endfor'): Piece {
    const closing = remaining.pop();
    if (closing?.kind === wanted) return closing;
    if (!closing) {
      const unclosed = this.scanner.range(opening.start, this.templateEnd);
      this.scanner.fail('Unexpected end of template', `This directive has no matching %{ ${wanted} }.`, unclosed);
    }
    return this.scanner.fail(
      `Unexpected ${closing.kind} directive`,
      `The open directive needs %{ ${wanted} } first.`,
      closing,
    );
  }
}
