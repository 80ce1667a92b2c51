import { hasErrors, type Diagnostic } from '../../language/diagnostics';
import { toJsonDiagnostic } from '../../language/diagnostics-json';
import { paletteFor } from '../../review/report/colors';
import { diagnosticsText } from '../../review/report/diagnostics-text';
import type { CliHost } from '../host';

/** Prints what a validation found, and gives the exit code. */
export function reportValidation(
  host: CliHost,
  flags: { readonly json?: boolean; readonly 'no-color'?: boolean },
  diagnostics: readonly Diagnostic[],
): number {
  const valid = !hasErrors(diagnostics);
  if (flags.json) {
    host.stdout.write(validationJson(diagnostics));
  } else {
    const stream = valid ? host.stdout : host.stderr;
    const palette = paletteFor(stream, host.env, flags['no-color']);
    stream.write(diagnosticsText(diagnostics.map(toJsonDiagnostic), palette));
    const warned = diagnostics.length > 0 ? ', with the warnings above' : '';
    if (valid) stream.write(`${palette.green(palette.bold('Success!'))} The configuration is valid${warned}.\n`);
  }
  return valid ? 0 : 1;
}

function validationJson(diagnostics: readonly Diagnostic[]): string {
  const errors = diagnostics.filter(({ severity }) => severity === 'error').length;
  const report = {
    format_version: '1.0',
    valid: errors === 0,
    error_count: errors,
    warning_count: diagnostics.length - errors,
    diagnostics: diagnostics.map(toJsonDiagnostic),
  };
  return `${JSON.stringify(report, null, 2)}\n`;
}
