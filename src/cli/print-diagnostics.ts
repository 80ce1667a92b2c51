import { hasErrors, type Diagnostic } from '../language/diagnostics';
import { toJsonDiagnostic } from '../language/diagnostics-json';
import { paletteFor } from '../review/report/colors';
import { diagnosticsText } from '../review/report/diagnostics-text';
import type { CliHost } from './host';

/** Prints to the error stream, and tells whether there was no error. */
export function printDiagnostics(
  host: CliHost,
  flags: { readonly 'no-color'?: boolean },
  diagnostics: readonly Diagnostic[],
): boolean {
  host.stderr.write(
    diagnosticsText(diagnostics.map(toJsonDiagnostic), paletteFor(host.stderr, host.env, flags['no-color'])),
  );
  return !hasErrors(diagnostics);
}
