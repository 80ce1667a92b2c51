import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { SourceLocation } from '../result';
import { clip, markdownCode, markdownFence, markdownLink, markdownText } from './escape';
import type { SourceUrl } from './markup';
import { snippetLines } from './snippet';

const MAX_TITLE = 300;
const MAX_DETAIL = 3000;

/** `main.tf:12`, linked where there is somewhere to link to. */
function locationMarkdown(location: SourceLocation, sourceUrl?: SourceUrl): string {
  return markdownLink(markdownCode(`${location.path}:${location.line}`), sourceUrl?.(location));
}

/** The title and the place, on one line. */
function diagnosticHeadline({ summary, range, address }: JsonDiagnostic, sourceUrl?: SourceUrl): string {
  const parts = [`**${markdownText(clip(summary, MAX_TITLE))}**`];
  if (range) {
    const location = { path: range.filename, line: range.start.line, endLine: range.end.line };
    parts.push(`at ${locationMarkdown({ ...location, revision: 'head' }, sourceUrl)}`);
  }
  if (address) parts.push(`in ${markdownCode(clip(address, MAX_TITLE))}`);
  return parts.join(' ');
}

/** The source line, the values involved and the explanation. */
export function diagnosticBody({ detail, snippet }: JsonDiagnostic): string {
  const explanation = clip(detail.trim(), MAX_DETAIL);
  // A provider's or a program's output depends on its layout, which prose would lose.
  const isLaidOut = /[^\n]\n[^\n]|\n[ \t]/.test(explanation);
  const prose = isLaidOut ? [markdownFence(explanation, 'text')] : explanation.split('\n\n').map(markdownText);
  if (!snippet) return prose.join('\n\n');
  const source = [
    ...snippetLines(snippet).map(({ gutter, text }) => gutter + text),
    ...snippet.values.map(({ traversal, statement }) => clip(`# ${traversal} ${statement}`, MAX_TITLE)),
  ];
  return [markdownFence(source.join('\n'), 'hcl'), ...prose].join('\n\n');
}

export function diagnosticMarkdown(diagnostic: JsonDiagnostic, sourceUrl?: SourceUrl): string {
  return `${diagnosticHeadline(diagnostic, sourceUrl)}\n\n${diagnosticBody(diagnostic)}`.trimEnd();
}
