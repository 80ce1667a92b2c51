import { DiagnosticError, error } from '../../language/diagnostics';

export function fault(title: string, detail: string): DiagnosticError {
  return new DiagnosticError(error(title, detail));
}

/** Why something failed, as a sentence to put in a diagnostic's detail. */
export function reasonOf(cause: unknown): string {
  if (cause instanceof DiagnosticError) return cause.diagnostic.detail;
  const text = (cause instanceof Error && cause.message) || errorCode(cause) || String(cause);
  return text.endsWith('.') ? text : `${text}.`;
}

/** `ENOENT`, `ECONNREFUSED` and the like. */
export function errorCode(cause: unknown): string | undefined {
  return (cause as NodeJS.ErrnoException | undefined)?.code;
}

/** Runs `work`, and gives a failure of the host this title. A `DiagnosticError` passes as it is. */
export async function failingAs<T>(title: string, subject: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    throw cause instanceof DiagnosticError ? cause : fault(title, `${subject}: ${reasonOf(cause)}`);
  }
}
