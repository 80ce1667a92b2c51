import { DiagnosticError, error } from '../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../language/diagnostics-json';
import { GitError } from '../runtime/sources/git/run-git';
import { SourceAccessError } from '../runtime/sources/source-tree';

/** What to report for an exception, so that it fails one project and the others are still reviewed. */
export function failureDiagnostic(cause: unknown): JsonDiagnostic {
  if (cause instanceof DiagnosticError) return toJsonDiagnostic(cause.diagnostic);
  const message = cause instanceof Error ? cause.message : String(cause);
  if (
    cause instanceof GitError ||
    cause instanceof SourceAccessError ||
    (cause instanceof Error && 'syscall' in cause)
  ) {
    return toJsonDiagnostic(error('Files could not be read or written', message));
  }
  const detail = `This is a fault in Planwright and not in the configuration. Please report it: ${message}`;
  return toJsonDiagnostic(error('Planwright failed on this project', detail));
}
