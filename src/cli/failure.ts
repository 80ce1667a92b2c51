import { DiagnosticError, error } from '../language/diagnostics';
import { toJsonDiagnostic } from '../language/diagnostics-json';
import { paletteFor } from '../review/report/colors';
import { diagnosticsText } from '../review/report/diagnostics-text';
import type { CliHost } from './host';

/** Prints what escaped a command. A stack trace is shown only when `PLANWRIGHT_DEBUG` is set. */
export function reportFailure(thrown: unknown, args: readonly string[], host: CliHost): void {
  const diagnostic =
    thrown instanceof DiagnosticError
      ? thrown.diagnostic
      : error('The command failed', thrown instanceof Error ? thrown.message : String(thrown));
  const palette = paletteFor(
    host.stderr,
    host.env,
    args.some((argument) => /^--?no-color$/.test(argument)),
  );
  host.stderr.write(diagnosticsText([toJsonDiagnostic(diagnostic)], palette));
  if (host.env.PLANWRIGHT_DEBUG && thrown instanceof Error) host.stderr.write(`${thrown.stack}\n`);
}
