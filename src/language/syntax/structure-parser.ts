import { error } from '../diagnostics';
import { isLimitDiagnostic } from '../limits';
import { describeLocation, type SourceRange } from '../source';
import type { Attribute, Block, Body, Label } from './ast';
import { ExpressionParser } from './expression-parser';
import { SyntaxFault, type Scanner } from './scanner';

/** Past this many faults, a file is not configuration at all. */
const MOST_FAULTS = 25;

/** A line that looks like the start of an argument or a block, or like the end of a block. */
const RESUMABLE_LINE = /\n([ \t]*)(?:(\})|[A-Za-z_][\w-]*[ \t]*(?:=(?!=)|["{]))/g;

interface Items {
  readonly attributes: Map<string, Attribute>;
  readonly blocks: Block[];
}

/** Parses arguments and blocks. After a fault it goes on at the next line that its indentation shows to be a sibling. */
export class StructureParser {
  private readonly expressions: ExpressionParser;
  /** Once text has been skipped, unbalanced braces are an echo of that and are not reported. */
  private skippedText = false;

  constructor(private readonly scanner: Scanner) {
    this.expressions = new ExpressionParser(scanner);
  }

  file(): Body {
    return this.body(0, undefined);
  }

  /** { attribute newline | block newline }, from the offset `from` up to the brace that matches `opening` */
  private body(from: number, opening: SourceRange | undefined): Body {
    const { scanner } = this;
    const { depth } = scanner;
    const items: Items = { attributes: new Map(), blocks: [] };
    for (let resumeAt: number | undefined = from, itemStart = from; ;) {
      try {
        if (resumeAt !== undefined) scanner.resumeAt(resumeAt);
        resumeAt = undefined;
        while (scanner.at('newline')) {
          itemStart = scanner.end;
          scanner.advance();
        }
        if (scanner.at('end') || (opening && scanner.at('}'))) break;
        itemStart = scanner.start;
        if (this.skippedText && scanner.accept('}')) continue;
        this.item(items);
      } catch (thrown) {
        if (!(thrown instanceof SyntaxFault)) throw thrown;
        scanner.depth = depth;
        resumeAt = this.recover(thrown, itemStart);
      }
    }
    if (opening && scanner.at('end') && !this.skippedText) {
      scanner.diagnostics.push(
        error('Unclosed configuration block', 'The file ends before this block has its closing "}".', opening),
      );
      this.skippedText = true;
    }
    return this.finish(items, opening?.start ?? 0);
  }

  private finish({ attributes, blocks }: Items, start: number): Body {
    return { file: this.scanner.file, start, end: this.scanner.end, attributes: [...attributes.values()], blocks };
  }

  /** Reports a fault, and gives the offset at which to go on. */
  private recover({ diagnostic }: SyntaxFault, itemStart: number): number {
    const { scanner } = this;
    const { text } = scanner;
    scanner.diagnostics.push(diagnostic);
    scanner.newlinesMatter = true;
    this.skippedText = true;
    if (scanner.diagnostics.length >= MOST_FAULTS || isLimitDiagnostic(diagnostic)) return text.length;
    const lineStart = itemStart === 0 ? 0 : text.lastIndexOf('\n', itemStart - 1) + 1;
    const indentation = Math.max(0, text.slice(lineStart, lineStart + 200).search(/[^ \t]/));
    RESUMABLE_LINE.lastIndex = Math.max(itemStart, scanner.start, (diagnostic.range?.end ?? 0) - 1);
    for (let line; (line = RESUMABLE_LINE.exec(text));) {
      // A brace at the item's own indentation closes the item, unless the file is not indented at all.
      const closesItem = line[2] !== undefined && indentation > 0;
      if (line[1]!.length < indentation || (line[1]!.length === indentation && !closesItem)) return line.index + 1;
    }
    return text.length;
  }

  private item(items: Items): void {
    const { scanner } = this;
    const { start, end } = scanner;
    if (!scanner.at('name')) {
      if (scanner.at('"')) scanner.fail('Invalid argument name', 'The name of an argument is written without quotes.');
      scanner.fail(
        'Argument or block definition required',
        'An argument (name = value) or a block (name { ... }) must begin here.',
      );
    }
    const name = scanner.take();
    if (scanner.accept('=')) {
      this.attribute(items, name, start);
      if (scanner.at(','))
        scanner.fail('Unexpected comma after argument', 'Arguments are separated by new lines, not by commas.');
      if (!this.atLineEnd())
        scanner.fail('Missing newline after argument', 'The argument should end here, and its line with it.');
    } else if (scanner.at('{') || scanner.at('"') || scanner.at('name')) {
      items.blocks.push(this.block(name, start));
      if (!this.atLineEnd())
        scanner.fail('Missing newline after block definition', 'Nothing may follow a block on its last line.');
    } else {
      const detail = 'To set an argument, follow its name with "=" and a value. To begin a block, follow it with "{".';
      scanner.fail('Argument or block definition required', detail, scanner.range(start, end));
    }
  }

  private atLineEnd(): boolean {
    return this.scanner.at('newline') || this.scanner.at('end');
  }

  /** name "=" expression, from the expression */
  private attribute({ attributes }: Items, name: string, start: number): void {
    const { scanner } = this;
    const { file } = scanner;
    const earlier = attributes.get(name);
    if (earlier) {
      const detail = `"${name}" is already set at ${describeLocation(earlier)}. An argument can be set only once.`;
      scanner.diagnostics.push(error('Attribute redefined', detail, scanner.range(start, start + name.length)));
    }
    // If the expression fails to parse, this stays, so that the argument does not also seem to be missing.
    let attribute: Attribute = {
      file,
      start,
      end: scanner.end,
      name,
      expression: { kind: 'invalid', file, start, end: scanner.end },
    };
    try {
      const expression = this.expressions.expression();
      attribute = { file, start, end: expression.end, name, expression };
    } finally {
      if (!earlier) attributes.set(name, attribute);
    }
  }

  /** name { label } "{" ( newline body | [ attribute ] ) "}", from the first label */
  private block(type: string, start: number): Block {
    const { scanner } = this;
    const labels: Label[] = [];
    while (!scanner.at('{')) labels.push(this.label());
    const header = scanner.range(start, scanner.previousEnd);
    const opening = scanner.range();
    scanner.descend();
    scanner.advance();
    const body = this.atLineEnd() ? this.body(scanner.start, opening) : this.singleLineBody(opening);
    scanner.depth--;
    const { end } = scanner;
    scanner.advance();
    return { file: scanner.file, start, end, type, labels, header, body };
  }

  private label(): Label {
    const { scanner } = this;
    const { file, start, end } = scanner;
    if (scanner.at('name')) return { file, start, end, text: scanner.take() };
    if (scanner.at('='))
      scanner.fail('Invalid block definition', 'A block takes no "=". Its header is followed directly by "{".');
    if (!scanner.at('"'))
      scanner.fail('Invalid block definition', 'A label or "{" must come here, on the line of the header.');
    const label = this.expressions.templates.quoted();
    if (label.kind === 'literal' && label.value.kind === 'string')
      return { file, start, end: label.end, text: label.value.value };
    return scanner.fail(
      'Invalid string literal',
      'A label is plain text: it cannot hold "${" or "%{" sequences.',
      label,
    );
  }

  private singleLineBody(opening: SourceRange): Body {
    const { scanner } = this;
    const items: Items = { attributes: new Map(), blocks: [] };
    if (!scanner.at('}')) {
      const { start } = scanner;
      const name = scanner.at('name') ? scanner.take() : undefined;
      if (name === undefined || !scanner.accept('=')) {
        return scanner.fail(
          'Argument definition required',
          'A block on one line can hold one argument, and no nested block.',
        );
      }
      this.attribute(items, name, start);
      if (!scanner.at('}')) {
        const detail =
          'A block that begins its content on its first line must close there, after one argument. Otherwise start a new line after "{".';
        scanner.fail('Invalid single-argument block definition', detail);
      }
    }
    return this.finish(items, opening.start);
  }
}
