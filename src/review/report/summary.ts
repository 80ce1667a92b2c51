/** What every report says about a review as a whole. */
import { groupBy } from '../../language/groups';
import { countOf } from '../../language/text';
import type { JsonPlan } from '../../runtime/plan/json-plan';
import { actionOf, countChanges, describeCounts, type ChangeCounts } from '../plans/actions';
import { listed } from '../plans/wording';
import type { Blocker, Outcome, ProjectResult, Review } from '../result';

/** A project with nothing to say is only counted. */
export function isQuiet(project: ProjectResult): boolean {
  const { diagnostics, hazards, plan, possibleDestroys, unseenEdits, providerNotes } = project;
  const findings = [
    diagnostics,
    hazards,
    plan?.resource_drift,
    possibleDestroys,
    unseenEdits,
    providerNotes?.versionChanges,
  ];
  return project.outcome === 'no-changes' && findings.every((some) => !some?.length);
}

/** The plan, if it is still to be applied. That of a deleted project never is. */
export function pendingPlan({ plan, outcome, abandonsState }: ProjectResult): JsonPlan | null {
  return outcome === 'applied' || abandonsState ? null : plan;
}

const RESULTS: Readonly<Record<Outcome, string>> = {
  'no-changes': '',
  'state-only': 'State only',
  changes: '',
  deferred: 'Needs another round',
  failed: 'Failed',
  applied: 'Applied',
};

/** What a project's counts do not tell. Empty if they tell all. */
export function remarkOn({ outcome, engine, abandonsState, possibleDestroys, unseenEdits }: ProjectResult): string {
  if (outcome === 'failed') return RESULTS.failed;
  if (abandonsState) return 'Deleted';
  if (possibleDestroys?.length) return 'May destroy';
  if (unseenEdits?.length) return 'Not all previewed';
  return engine === 'preview' ? '' : RESULTS[outcome];
}

export function hasPreview(review: Review): boolean {
  return review.projects.some(({ engine }) => engine === 'preview');
}

function sum(all: readonly ChangeCounts[]): ChangeCounts {
  const totals = countChanges({ format_version: '' });
  for (const counts of all)
    for (const name of Object.keys(totals) as (keyof ChangeCounts)[]) totals[name] += counts[name];
  return totals;
}

/** As Terraform counts. A deleted project counts for nothing, since its plan is never applied. */
export function totalChanges(projects: readonly ProjectResult[]): ChangeCounts {
  return sum(projects.flatMap(({ plan, abandonsState }) => (plan && !abandonsState ? countChanges(plan) : [])));
}

/**
 * As a reader counts: a replacement is not also an addition and a destroy. A preview defers what depends on values that
 * it cannot know, and a real plan usually does know them, so there a deferred change counts by its action.
 */
export function shownCounts({ plan, engine, abandonsState }: ProjectResult): ChangeCounts {
  if (!plan || abandonsState) return sum([]);
  const { resource_changes: definite = [], deferred_changes: deferred = [] } = plan;
  const decided = deferred.filter(
    ({ resource_change: { change } }) => engine === 'preview' && actionOf(change) !== 'no-op',
  );
  const counts = countChanges({
    ...plan,
    resource_changes: [...definite, ...decided.map((entry) => entry.resource_change)],
  });
  const { add, destroy, replace } = counts;
  return { ...counts, add: add - replace, destroy: destroy - replace, deferred: counts.deferred - decided.length };
}

/** `1 to replace, 2 to add`; empty if there is nothing to count. */
export function countsPhrase(projects: readonly ProjectResult[]): string {
  const totals = sum(projects.map(shownCounts));
  // Outputs follow from the resources, and a headline has little room.
  if (totals.add + totals.change + totals.destroy + totals.replace > 0) totals.outputs = 0;
  const { replace, ...others } = totals;
  return [replace > 0 && `${replace} to replace`, Object.values(others).some(Boolean) && describeCounts(totals)]
    .filter(Boolean)
    .join(', ');
}

/** The totals of all projects that are still to be applied, and what else happened; empty if nothing did. */
export function reviewTotals({ projects }: Review): string {
  const applied = projects.filter(({ outcome }) => outcome === 'applied').length;
  const providers = new Set(
    projects.flatMap(({ providerNotes }) => providerNotes?.versionChanges.map(({ provider }) => provider) ?? []),
  );
  return [
    countsPhrase(projects.filter(pendingPlan)),
    providers.size > 0 && `${countOf(providers.size, 'provider version')} changed`,
    applied > 0 && `${countOf(applied, 'project')} applied`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** For a review with no alarm, of which alone it may be said that nothing changes. */
export function calmTotals(review: Review): string {
  return reviewTotals(review) || (review.projects.length > 0 ? 'no changes' : 'no project is affected');
}

/** `2 projects are unchanged. 5 projects are not affected.` */
export function othersSentence({ projects, unaffected, unpreviewed = [] }: Review): string {
  const quiet = projects.filter(isQuiet).length;
  return [
    quiet > 0 &&
      projects.length > 1 &&
      `${countOf(quiet, 'project is', 'projects are')} unchanged${unpreviewed.length > 0 ? ' in what was previewed' : ''}.`,
    unaffected > 0 && `${countOf(unaffected, 'project is', 'projects are')} not affected.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** One sentence for each reason, however many projects it holds for. */
export function blockerSentences(blockers: readonly Blocker[], shortName: (name: string) => string): string[] {
  const reasonOf = ({ project, message }: Blocker): string =>
    project !== undefined && message.startsWith(`${project} `) ? message.slice(project.length) : `\0${message}`;
  return [...groupBy(blockers, reasonOf)].map(([reason, same]) =>
    same.length === 1 || reason.startsWith('\0')
      ? same[0]!.message.replace(/^\. /, 'The root folder ')
      : `Each of ${listed(same.map(({ project }) => shortName(project!)))}${reason}`,
  );
}
