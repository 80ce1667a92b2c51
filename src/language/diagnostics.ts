import type { SourceRange } from './source';

export type Severity = 'error' | 'warning';

/** A value that helps to explain a fault: `var.size` `is "large"`. */
export interface InvolvedValue {
  readonly expression: string;
  readonly statement: string;
}

/** Tells apart the diagnostics that code acts on. Titles are for people, and may be reworded. */
export type DiagnosticCode = Lowercase<string>;

/** A user's mistake, as data. No field ever holds a sensitive value. */
export interface Diagnostic {
  readonly severity: Severity;
  readonly code?: DiagnosticCode;
  readonly title: string;
  readonly detail: string;
  readonly range?: SourceRange;
  /** The resource instance or other object that was being worked on. */
  readonly address?: string;
  readonly values?: readonly InvolvedValue[];
}

export function error(title: string, detail: string, range?: SourceRange): Diagnostic {
  return { severity: 'error', title, detail, range };
}

export function warning(title: string, detail: string, range?: SourceRange): Diagnostic {
  return { severity: 'warning', title, detail, range };
}

export function withCode(code: DiagnosticCode, diagnostic: Diagnostic): Diagnostic {
  return { ...diagnostic, code };
}

export function hasErrors(diagnostics: readonly { readonly severity: Severity }[]): boolean {
  return diagnostics.some((diagnostic) => diagnostic.severity === 'error');
}

export function withSeverity(diagnostic: Diagnostic, severity: Severity): Diagnostic {
  return { ...diagnostic, severity };
}

/** Fills in the place of a diagnostic whose origin did not know it. What it already has is kept. */
export function locate(diagnostic: Diagnostic, range: SourceRange | undefined, address?: string): Diagnostic {
  return { ...diagnostic, range: diagnostic.range ?? range, address: diagnostic.address ?? address };
}

/** Keeps the first of each fault, so that one in a module is reported once however many instances meet it. */
export function distinctDiagnostics(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const seen = new Set<string>();
  return diagnostics.filter(({ severity, title, detail, range }) => {
    const key = [severity, title, detail, range?.file.name, range?.start, range?.end].join('\0');
    return !seen.has(key) && seen.add(key);
  });
}

/** For code whose caller cannot go on after a user's mistake, such as opening a state file. */
export class DiagnosticError extends Error {
  constructor(readonly diagnostic: Diagnostic) {
    super(`${diagnostic.title}: ${diagnostic.detail}`);
  }
}
