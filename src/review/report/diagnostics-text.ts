import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { Palette } from './colors';
import { printable } from './escape';
import { snippetLines } from './snippet';

/** Diagnostics for a terminal, each followed by an empty line. */
export function diagnosticsText(diagnostics: readonly JsonDiagnostic[], palette: Palette): string {
  return diagnostics.map((diagnostic) => `${diagnosticText(diagnostic, palette)}\n\n`).join('');
}

function diagnosticText(diagnostic: JsonDiagnostic, palette: Palette): string {
  const isError = diagnostic.severity === 'error';
  const tint = isError ? palette.red : palette.yellow;
  const title = palette.bold(`${tint(isError ? 'Error:' : 'Warning:')} ${printable(diagnostic.summary)}`);
  const place = placeLines(diagnostic, palette, tint).map((line) => `  ${line}`);
  return [title, place.join('\n'), printable(diagnostic.detail)].filter(Boolean).join('\n\n');
}

function placeLines({ address, range, snippet }: JsonDiagnostic, palette: Palette, tint: Palette['red']): string[] {
  const lines = address ? [printable(`with ${address}${range ? ',' : ''}`)] : [];
  const context = snippet?.context ? `, in ${snippet.context}` : '';
  if (range) lines.push(printable(`on ${range.filename} line ${range.start.line}${context}${snippet ? ':' : ''}`));
  if (!snippet) return lines;
  return [
    ...lines,
    ...snippetLines(snippet).map(
      ({ gutter, text, isPointer }) => palette.dim(gutter) + (isPointer ? tint(text) : text),
    ),
    ...snippet.values.map(({ traversal, statement }) => palette.dim('│ ') + printable(`${traversal} ${statement}`)),
  ];
}
