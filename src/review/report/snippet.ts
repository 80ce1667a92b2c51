import type { JsonSnippet } from '../../language/diagnostics-json';
import { graphemeCount } from '../../language/text';
import { clip, printable } from './escape';

const MAX_LINES = 6;
const MAX_WIDTH = 160;

export interface SnippetLine {
  /** The line number and a colon, or as many spaces. */
  readonly gutter: string;
  readonly text: string;
  /** The line holds carets that point at the fault in the line above. */
  readonly isPointer?: boolean;
}

function shown(text: string): string {
  return printable(text).replaceAll('\t', '  ');
}

/** Numbered source lines, with carets under a fault that fits on one. */
export function snippetLines(snippet: JsonSnippet): SnippetLine[] {
  const lines = shown(snippet.code).split('\n');
  const width = String(snippet.start_line + Math.min(lines.length, MAX_LINES) - 1).length + 2;
  const gutter = (index: number): string => `${snippet.start_line + index}: `.padStart(width);
  const blank = ' '.repeat(width);
  if (lines.length > 1) {
    const head = lines.slice(0, MAX_LINES).map((line, i) => ({ gutter: gutter(i), text: clip(line, MAX_WIDTH) }));
    return lines.length > MAX_LINES ? [...head, { gutter: blank, text: '…' }] : head;
  }
  const bytes = Buffer.from(snippet.code);
  const { highlight_start_offset: start, highlight_end_offset: end } = snippet;
  const whole = shown(bytes.toString('utf8', 0, start));
  const lead = whole.length > MAX_WIDTH / 2 ? `…${whole.slice(-MAX_WIDTH / 2)}` : whole;
  const line = { gutter: gutter(0), text: clip(lead + shown(bytes.toString('utf8', start)), MAX_WIDTH) };
  if (end <= start) return [line];
  const carets = Math.min(graphemeCount(shown(bytes.toString('utf8', start, end))), MAX_WIDTH - lead.length);
  return [line, { gutter: blank, text: ' '.repeat(graphemeCount(lead)) + '^'.repeat(carets), isPointer: true }];
}
