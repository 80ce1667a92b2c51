import type { Diagnostic, DiagnosticCode, Severity } from './diagnostics';
import { lineRange, positionAt, type Position, type SourceRange } from './source';

export interface JsonRange {
  readonly filename: string;
  readonly start: Position;
  readonly end: Position;
}

export interface JsonSnippet {
  readonly context: string | null;
  readonly code: string;
  readonly start_line: number;
  /** UTF-8 offsets into `code`. */
  readonly highlight_start_offset: number;
  readonly highlight_end_offset: number;
  readonly values: readonly { readonly traversal: string; readonly statement: string }[];
}

/** A diagnostic as `terraform validate -json` prints it. Plain data, safe to send between threads. */
export interface JsonDiagnostic {
  readonly severity: Severity;
  /** Planwright's own addition, on some diagnostics. */
  readonly code?: DiagnosticCode;
  readonly summary: string;
  readonly detail: string;
  readonly address?: string;
  readonly range?: JsonRange;
  readonly snippet?: JsonSnippet;
}

/** How much source a snippet shows on each side of the fault's start; minified files have very long lines. */
const SNIPPET_REACH = 1000;

function toJsonRange({ file, start, end }: SourceRange): JsonRange {
  return { filename: file.name, start: positionAt(file, start), end: positionAt(file, end) };
}

export function toJsonDiagnostic(diagnostic: Diagnostic): JsonDiagnostic {
  const { severity, code, title, detail, address, range } = diagnostic;
  const head = { severity, ...(code ? { code } : {}), summary: title, detail, ...(address ? { address } : {}) };
  if (!range) return head;
  const located = toJsonRange(range);
  if (range.file.confidential) return { ...head, range: located };
  const { text } = range.file;
  const from = Math.max(lineRange(range.file, located.start.line).start, range.start - SNIPPET_REACH);
  const lastLine = located.end.column === 1 ? Math.max(located.start.line, located.end.line - 1) : located.end.line;
  const to = Math.min(lineRange(range.file, lastLine).end, range.start + SNIPPET_REACH);
  const snippet: JsonSnippet = {
    context: null,
    code: text.slice(from, to),
    start_line: located.start.line,
    highlight_start_offset: Buffer.byteLength(text.slice(from, Math.min(range.start, to))),
    highlight_end_offset: Buffer.byteLength(text.slice(from, Math.min(range.end, to))),
    values: (diagnostic.values ?? []).map(({ expression, statement }) => ({ traversal: expression, statement })),
  };
  return { ...head, range: located, snippet };
}
