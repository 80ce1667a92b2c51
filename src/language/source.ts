import { graphemeCount } from './text';

export interface SourceFile {
  /** The path that diagnostics show, with forward slashes. */
  readonly name: string;
  readonly text: string;
  /** Text that may hold secrets, such as a variable file: diagnostics name its lines but never quote them. */
  readonly confidential?: boolean;
}

/** A half-open span of `file.text`, in UTF-16 offsets. Every syntax node is one. */
export interface SourceRange {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
}

/** Lines and columns count from 1, columns in graphemes; `byte` is the UTF-8 offset. */
export interface Position {
  readonly line: number;
  readonly column: number;
  readonly byte: number;
}

interface LineIndex {
  readonly offsets: readonly number[];
  readonly bytes: readonly number[];
}

const lineIndexes = new WeakMap<SourceFile, LineIndex>();

function lineIndex(file: SourceFile): LineIndex {
  const cached = lineIndexes.get(file);
  if (cached) return cached;
  const offsets = [0];
  const bytes = [0];
  const ascii = Buffer.byteLength(file.text) === file.text.length;
  for (let start = 0, byte = 0, end; (end = file.text.indexOf('\n', start) + 1) > 0; start = end) {
    byte += ascii ? end - start : Buffer.byteLength(file.text.slice(start, end));
    offsets.push(end);
    bytes.push(byte);
  }
  lineIndexes.set(file, { offsets, bytes });
  return { offsets, bytes };
}

export function lineAt(file: SourceFile, offset: number): number {
  const { offsets } = lineIndex(file);
  let low = 0;
  let high = offsets.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (offsets[middle]! <= offset) low = middle;
    else high = middle - 1;
  }
  return low + 1;
}

/** The span of a line without its line ending. */
export function lineRange(file: SourceFile, line: number): SourceRange {
  const { offsets } = lineIndex(file);
  const start = offsets[line - 1] ?? file.text.length;
  let end = (offsets[line] ?? file.text.length + 1) - 1;
  if (end > start && file.text[end - 1] === '\r') end--;
  return { file, start, end };
}

export function positionAt(file: SourceFile, offset: number): Position {
  const line = lineAt(file, offset);
  const { offsets, bytes } = lineIndex(file);
  const prefix = file.text.slice(offsets[line - 1], offset);
  return { line, column: graphemeCount(prefix) + 1, byte: bytes[line - 1]! + Buffer.byteLength(prefix) };
}

export function sourceText(range: SourceRange): string {
  return range.file.text.slice(range.start, range.end);
}

export function spanning(first: SourceRange, last: SourceRange): SourceRange {
  return { file: first.file, start: first.start, end: last.end };
}

/** `main.tf:12`, for a message that points at a second place. */
export function describeLocation(range: SourceRange): string {
  return `${range.file.name}:${lineAt(range.file, range.start)}`;
}
