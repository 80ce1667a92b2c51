/** Indents lines, spaces their tokens, and aligns the equals signs and the comments of neighbouring lines. */
import { graphemeCount } from '../text';
import { isSpaced } from './spacing';
import type { Token } from './tokens';

const INDENT = '  ';

/** A line's text, cut where it is aligned with its neighbours. A heredoc or a long comment stays within one line. */
interface Row {
  code: string;
  /** From the `=` on, if the value ends on this line. */
  readonly assignment: string | undefined;
  /** A comment that follows code. */
  readonly comment: string | undefined;
  readonly ending: string;
}

/** Changes only spaces and tabs, so every line keeps its number. */
export function layOut(tokens: readonly Token[]): string {
  const indentation = new Indentation();
  const rows: Row[] = [];
  let start = 0;
  for (let end = 0; end <= tokens.length; end++) {
    if (end < tokens.length && tokens[end]!.kind !== 'newline') continue;
    rows.push(rowOf(tokens.slice(start, end), tokens[end]?.text ?? '', indentation));
    start = end + 1;
  }
  align(rows, 'assignment');
  align(rows, 'comment');
  return rows.map(({ code, ending }) => code + ending).join('');
}

function rowOf(line: Token[], ending: string, indentation: Indentation): Row {
  const last = line.at(-1);
  const trails = line.length > 1 && last!.kind === 'comment' && (ending === '' || !last!.text.startsWith('/*'));
  const code = trails ? line.slice(0, -1) : line;
  const equals = code.findIndex(({ text }, index) => index > 0 && text === '=');
  const aligns = equals > 0 && bracketBalance(code.slice(equals)) === 0;
  const heredoc = code.findIndex(
    ({ kind, text, joinsBefore }) => kind === 'text' && !joinsBefore && text.startsWith('<<'),
  );
  const lead = aligns ? code.slice(0, equals) : code;
  const depth = indentation.depthOf(bracketBalance(heredoc < 0 ? code : code.slice(0, heredoc)));
  return {
    code: code.length > 0 ? INDENT.repeat(depth) + spaced(lead) : '',
    assignment: aligns ? spaced(code.slice(equals)) : undefined,
    comment: trails ? last!.text : undefined,
    ending,
  };
}

function bracketBalance(tokens: readonly Token[]): number {
  return tokens.reduce((balance, { kind }) => balance + (kind === 'open' ? 1 : kind === 'close' ? -1 : 0), 0);
}

function spaced(tokens: readonly Token[]): string {
  return tokens
    .map((token, at) => (at > 0 && isSpaced(tokens[at - 2], tokens[at - 1]!, token) ? ` ${token.text}` : token.text))
    .join('');
}

/** A line that leaves brackets open indents the next ones by one level, however many they are. */
class Indentation {
  /** For each level, how many of its brackets are still open. */
  private readonly levels: number[] = [];

  /** Takes the lines in order. `balance` is the brackets that a line opens, less those that it closes. */
  depthOf(balance: number): number {
    const { levels } = this;
    if (balance > 0) return levels.push(balance) - 1;
    for (let closed = 0; closed < -balance && levels.length > 0; closed++) {
      if (--levels[levels.length - 1]! === 0) levels.pop();
    }
    return levels.length;
  }
}

/** Appends that part to each row's code, in one column for each run of rows that have it. */
function align(rows: readonly Row[], part: 'assignment' | 'comment'): void {
  for (let start = 0; start < rows.length; start++) {
    let end = start;
    while (rows[end]?.[part] !== undefined) end++;
    const run = rows.slice(start, end);
    const widths = run.map(({ code }) => graphemeCount(code));
    const column = widths.reduce((widest, width) => Math.max(widest, width), 0) + 1;
    run.forEach((row, index) => (row.code += ' '.repeat(column - widths[index]!) + row[part]));
    start = end;
  }
}
