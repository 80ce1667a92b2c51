/** What the terminal and the Markdown report both say about a review as a whole. */
import { countOf } from '../../language/text';
import type { JsonPlan } from '../../runtime/plan/json-plan';
import { countChanges, describeCounts, type ChangeCounts } from '../plans/actions';
import type { Outcome, ProjectResult, Review, SuggestedMove } from '../result';
import { unseenEdits } from './limits';

export const PREVIEW_CAVEAT =
  'A preview compares the configuration with the base revision, without state or providers. ' +
  'It cannot see drift, or tell whether an update will force a replacement.';

/** A project with nothing to say is only counted. */
export function isQuiet({ outcome, diagnostics, hazards, plan, ...limits }: ProjectResult): boolean {
  if (limits.possibleDestroys?.length || limits.unseenEdits?.length) return false;
  return outcome === 'no-changes' && diagnostics.length + hazards.length + (plan?.resource_drift?.length ?? 0) === 0;
}

/** The plan, if it is still to be applied. That of a deleted project never is. */
export function pendingPlan({ plan, outcome, abandonsState }: ProjectResult): JsonPlan | null {
  return outcome === 'applied' || abandonsState ? null : plan;
}

const RESULTS: Readonly<Record<Outcome, string>> = {
  'no-changes': 'No changes',
  'state-only': 'State only',
  changes: 'Changes',
  deferred: 'Needs another round',
  failed: 'Failed',
  applied: 'Applied',
};

export function resultOf({ outcome, engine, abandonsState, ...limits }: ProjectResult): string {
  if (outcome === 'no-changes' && limits.possibleDestroys?.length) return 'May destroy';
  if (outcome === 'no-changes' && limits.unseenEdits?.length) return 'Not previewed';
  if (abandonsState && outcome !== 'failed') return 'Deleted';
  // A preview defers what depends on values that it cannot know, which a real plan usually does know.
  return RESULTS[outcome === 'deferred' && engine === 'preview' ? 'changes' : outcome];
}

export function hasPreview(review: Review): boolean {
  return review.projects.some(({ engine }) => engine === 'preview');
}

/** A deleted project counts for nothing, since its plan is never applied. */
export function totalChanges(projects: readonly ProjectResult[]): ChangeCounts {
  const totals = countChanges({ format_version: '' });
  for (const { plan, abandonsState } of projects) {
    if (!plan || abandonsState) continue;
    const counts = countChanges(plan);
    for (const name of Object.keys(totals) as (keyof ChangeCounts)[]) totals[name] += counts[name];
  }
  return totals;
}

/** The totals of all projects that are still to be applied: `2 to add, 1 to destroy`, `1 error`. */
export function reviewTotals(review: Review): string {
  const { projects, diagnostics, unpreviewed = [] } = review;
  const doubted = projects.flatMap((project) => project.possibleDestroys ?? []).length;
  const unseen = unseenEdits(review).length;
  const errors = [...diagnostics, ...projects.flatMap((project) => project.diagnostics)].filter(
    ({ severity }) => severity === 'error',
  );
  const totals = totalChanges(projects.filter(pendingPlan));
  // Outputs follow from the resources, and a headline has little room.
  if (totals.add + totals.change + totals.destroy > 0) totals.outputs = 0;
  const applied = projects.filter(({ outcome }) => outcome === 'applied').length;
  const abandoned = projects.filter(({ abandonsState }) => abandonsState).length;
  const parts = [
    errors.length > 0 && countOf(errors.length, 'error'),
    Object.values(totals).some(Boolean) && describeCounts(totals),
    doubted > 0 && `${doubted} may be destroyed`,
    unpreviewed.length > 0 && `${countOf(unpreviewed.length, 'file')} not previewed`,
    unseen > 0 && `${countOf(unseen, 'edit')} not previewed`,
    abandoned > 0 && `${countOf(abandoned, 'project')} deleted`,
    applied > 0 && `${countOf(applied, 'project')} applied`,
  ];
  return parts.filter(Boolean).join(', ') || (projects.length > 0 ? 'no changes' : 'no project is affected');
}

/** `2 projects have no changes. 5 are not affected.` */
export function othersSentence({ projects, unaffected }: Review): string {
  const quiet = projects.filter(isQuiet).length;
  return [
    quiet > 0 && `${countOf(quiet, 'project is', 'projects are')} unchanged.`,
    unaffected > 0 && `${countOf(unaffected, 'project is', 'projects are')} not affected.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function moveEvidence({ confidence, reason, verified, saves }: SuggestedMove): string {
  const check = verified ? 'checked by planning with it' : 'not checked by a plan';
  return `keeps ${countOf(saves.length, 'resource')}; ${confidence} confidence (${reason}); ${check}`;
}
