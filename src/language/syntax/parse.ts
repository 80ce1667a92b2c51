/** The native syntax. Each function gives a tree for any text, with diagnostics for what it could not read. */
import { error, locate, type Diagnostic } from '../diagnostics';
import { LimitExceeded } from '../limits';
import type { SourceFile, SourceRange } from '../source';
import type { Body, Expression } from './ast';
import { ExpressionParser } from './expression-parser';
import { Scanner, SyntaxFault } from './scanner';
import { StructureParser } from './structure-parser';

export interface ParsedFile {
  readonly body: Body;
  readonly diagnostics: Diagnostic[];
}

export interface ParsedExpression {
  readonly expression: Expression;
  readonly diagnostics: Diagnostic[];
}

export function parseFile(file: SourceFile): ParsedFile {
  const scanner = new Scanner(file);
  try {
    const body = new StructureParser(scanner).file();
    const conflict = scanner.diagnostics.length > 0 ? findMergeConflict(file) : undefined;
    return { body, diagnostics: conflict ? [conflict] : scanner.diagnostics };
  } catch (thrown) {
    if (!(thrown instanceof LimitExceeded)) throw thrown;
    const body = { file, start: 0, end: file.text.length, attributes: [], blocks: [] };
    return { body, diagnostics: [locate(thrown.diagnostic, scanner.range())] };
  }
}

/** Names the real cause of the syntax errors in a file that still holds git's conflict markers. */
export function findMergeConflict(file: SourceFile): Diagnostic | undefined {
  const marker = /^(?:<{7}|>{7})(?: .*)?$/m.exec(file.text);
  if (!marker) return undefined;
  const range = { file, start: marker.index, end: marker.index + marker[0].length };
  return error(
    'Unresolved merge conflict',
    'This file still holds merge-conflict markers. Resolve the conflict and remove them.',
    range,
  );
}

/** With `at`, the text came from a string in another file, and all ranges are reported inside that string. */
export function parseExpression(file: SourceFile, at?: SourceRange): ParsedExpression {
  return parseWhole(file, at, (parser, scanner) => {
    scanner.newlinesMatter = false;
    scanner.advance();
    const expression = parser.expression();
    if (!scanner.at('end'))
      scanner.fail('Extra characters after expression', 'The expression is complete before this.');
    return expression;
  });
}

/** `at` is as for `parseExpression`. */
export function parseTemplate(file: SourceFile, at?: SourceRange): ParsedExpression {
  return parseWhole(file, at, (parser) => parser.templates.bare());
}

function parseWhole(
  file: SourceFile,
  at: SourceRange | undefined,
  parse: (parser: ExpressionParser, scanner: Scanner) => Expression,
): ParsedExpression {
  const scanner = new Scanner(file);
  let expression: Expression = { kind: 'invalid', file, start: 0, end: file.text.length };
  try {
    expression = parse(new ExpressionParser(scanner), scanner);
  } catch (thrown) {
    if (!(thrown instanceof SyntaxFault || thrown instanceof LimitExceeded)) throw thrown;
    scanner.diagnostics.push(thrown.diagnostic);
  }
  const parsed = { expression, diagnostics: scanner.diagnostics };
  if (at) relocate(parsed, file, at);
  return parsed;
}

/** Moves every range in a freshly parsed tree into `at`. Escapes in the outer string make it approximate. */
function relocate(tree: object, from: SourceFile, at: SourceRange): void {
  const offset = at.start + (at.file.text[at.start] === '"' ? 1 : 0);
  const pending: object[] = [tree];
  for (let node; (node = pending.pop());) {
    if ('traits' in node) continue; // A literal's value.
    const range = node as { file?: SourceFile; start: number; end: number };
    if (range.file === from) {
      Object.assign(range, {
        file: at.file,
        start: Math.min(offset + range.start, at.end),
        end: Math.min(offset + range.end, at.end),
      });
    }
    for (const [key, child] of Object.entries(node) as [string, unknown][]) {
      if (key !== 'file' && typeof child === 'object' && child !== null) pending.push(child);
    }
  }
}
