/** Where an error that does not fail the preview may still hide an edit. */
import type { Diagnostic } from '../../../language/diagnostics';
import { describeLocation, type SourceRange } from '../../../language/source';
import type { Gap } from '../request';
import type { LoadedSide, PlannedSide } from '../side';

/** For a side of which an error kept some objects from being evaluated at all. */
export function gapAfter(side: 'base' | 'head', diagnostics: readonly Diagnostic[]): Gap[] {
  const fault = diagnostics.find(({ severity }) => severity === 'error');
  if (!fault) return [];
  const error = `"${fault.title}"${fault.range ? ` at ${describeLocation(fault.range)}` : ''}`;
  const whose = side === 'base' ? `The base revision has an error, ${error}, which` : `An older error, ${error},`;
  return [{ reason: `${whose} kept part of the project from being compared.` }];
}

export function isIncomplete({ incomplete, configuration, diagnostics }: PlannedSide): boolean {
  return (
    incomplete ||
    configuration.modules.some(({ hollow, opaque }) => hollow && !opaque) ||
    diagnostics.some(({ code }) => code === 'cycle')
  );
}

/** An argument or block that is refused is left out of the evaluation, and with it any edit to it. */
export function editedRefusals(
  base: LoadedSide | undefined,
  head: LoadedSide,
  inherited: readonly Diagnostic[],
): Gap[] {
  const refusals = new Set([...head.diagnostics, ...head.evaluator.diagnostics]);
  const earlier = base?.configuration.modules.flatMap(({ module }) => module.files) ?? [];
  return inherited.flatMap((fault) => {
    const { severity, code, range, title } = fault;
    if (severity !== 'error' || !range || !refusals.has(fault) || code !== undefined) return [];
    const block = enclosingBlock(range);
    if (earlier.some(({ text }) => text.includes(block))) return [];
    return [
      {
        path: range.file.name,
        reason: `An edited block has an older error, "${title}" at ${describeLocation(range)}.`,
      },
    ];
  });
}

/** From the nearest line above that is not indented, to the nearest closing brace below that is not. */
function enclosingBlock({ file: { text }, start }: SourceRange): string {
  const from = [...text.slice(0, start + 1).matchAll(/^\w/gm)].at(-1)?.index ?? 0;
  const to = text.indexOf('\n}', start);
  return text.slice(from, to < 0 ? undefined : to + 2);
}
