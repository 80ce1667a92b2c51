/** What the terminal and the Markdown report both say about a review as a whole. */
import { countOf } from '../../language/text';
import { countChanges, describeCounts } from '../plans/actions';
import type { ProjectResult, Review, SuggestedMove } from '../result';

export const PREVIEW_CAVEAT =
  'A preview compares the configuration with the base revision, without state or providers. ' +
  'It cannot see drift, or tell whether an update will force a replacement.';

/** A project with nothing to say is only counted. */
export function isQuiet({ outcome, diagnostics, hazards, plan }: ProjectResult): boolean {
  return outcome === 'no-changes' && diagnostics.length + hazards.length + (plan?.resource_drift?.length ?? 0) === 0;
}

export function hasPreview(review: Review): boolean {
  return review.projects.some(({ engine }) => engine === 'preview');
}

/** The totals of all projects that are still to be applied: `2 to add, 1 to destroy`, `1 error`. */
export function reviewTotals({ projects, diagnostics }: Review): string {
  const errors = [...diagnostics, ...projects.flatMap((project) => project.diagnostics)].filter(
    ({ severity }) => severity === 'error',
  );
  const totals = countChanges({ format_version: '' });
  for (const { plan, outcome } of projects) {
    if (!plan || outcome === 'applied') continue;
    for (const [name, count] of Object.entries(countChanges(plan)))
      totals[name as keyof typeof totals] += count as number;
  }
  const applied = projects.filter(({ outcome }) => outcome === 'applied').length;
  const parts = [
    errors.length > 0 && countOf(errors.length, 'error'),
    Object.values(totals).some(Boolean) && describeCounts(totals),
    applied > 0 && `${countOf(applied, 'project')} applied`,
  ];
  return parts.filter(Boolean).join(', ') || (projects.length > 0 ? 'no changes' : 'no project is affected');
}

/** `2 projects have no changes. 5 are not affected.` */
export function othersSentence({ projects, unaffected }: Review): string {
  const quiet = projects.filter(isQuiet).length;
  return [
    quiet > 0 && `${countOf(quiet, 'project has', 'projects have')} no changes.`,
    unaffected > 0 && `${countOf(unaffected, 'project is', 'projects are')} not affected.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function moveEvidence({ confidence, reason, verified, saves }: SuggestedMove): string {
  const check = verified ? 'checked by planning with it' : 'not checked by a plan';
  return `keeps ${countOf(saves.length, 'resource')}; ${confidence} confidence (${reason}); ${check}`;
}
