/** Joins a commit's previews, its new real plans and the real plans that were made for it before. */
import { fingerprintPlan } from '../../review/plans/compare';
import type { ProjectResult, Review } from '../../review/result';
import { standingOf } from '../../review/verdict';
import type { Assessment } from './assessment';
import type { History } from './history';
import { outlineDiagnostics, outlineOf, resultFromOutline } from './outline';
import {
  isPlanned,
  OUTSIDE_PROJECTS,
  verdictOf,
  type Premature,
  type RecordedProject,
  type ReviewRecord,
} from './record';

export interface Combined {
  readonly record: ReviewRecord;
  readonly review: Review;
  /** The projects that are shown in outline, because they were not planned this time. */
  readonly carried: readonly RecordedProject[];
  /** The projects that were applied from an earlier commit, and whose state is now as the base branch has it. */
  readonly restored: readonly string[];
}

export function byName<T extends { readonly name: string }>(items: readonly T[]): Map<string, T> {
  return new Map(items.map((item) => [item.name, item]));
}

function recordPreview(
  engine: RecordedProject['engine'],
  result: ProjectResult,
  earlier: RecordedProject | undefined,
  { comments }: Premature,
): RecordedProject {
  const { name, dir, workspace } = result;
  const standing = standingOf(result);
  // Such a digest serves only to name a waiver, and hundreds of them would fill the comment.
  if (standing.findings.length === 0) return { name, dir, workspace, engine, standing: { ...standing, digest: null } };
  const premature = earlier?.standing.digest === result.digest ? earlier.premature : { reviews: [], comments };
  return { name, dir, workspace, engine, standing, premature };
}

function recordPlan(engine: RecordedProject['engine'], result: ProjectResult, premature: Premature): RecordedProject {
  const { name, dir, workspace, plan } = result;
  const fingerprint = plan ? fingerprintPlan(plan) : undefined;
  return {
    name,
    dir,
    workspace,
    engine,
    standing: standingOf(result),
    premature,
    fingerprint,
    outline: outlineOf(result),
  };
}

/** A commit's first plan is covered by any approval of the commit. A plan that replaces another is not. */
function prematureFor(
  result: ProjectResult,
  earlier: RecordedProject | undefined,
  mayDiffer: boolean,
  now: Premature,
): Premature {
  if (earlier?.standing.digest === result.digest && earlier.premature) return earlier.premature;
  return { ...now, reviews: earlier || mayDiffer ? now.reviews : [] };
}

/** Whether an earlier record had all that a review finds outside its projects. */
function showedOutsideFindings(record: ReviewRecord, review: Review): boolean {
  const hasNoMore = (list: 'unpreviewed' | 'unformatted'): boolean =>
    (review[list] ?? []).every(({ path }) => record[list]?.some((file) => file.path === path));
  const wasShown = ({ summary }: { summary: string }): boolean =>
    record.diagnostics.some((one) => one.summary === summary);
  return hasNoMore('unpreviewed') && hasNoMore('unformatted') && outlineDiagnostics(review.diagnostics).every(wasShown);
}

/**
 * A project's waiver lapses with its digest. That of the findings outside any project lapses with a push, or when there
 * are more of them, as after a change of base. It passes on to the merge queue's commit, which is `head` there.
 */
function carriedWaivers(
  { latest, current }: History,
  review: Review,
  head: string,
): Pick<ReviewRecord, 'waivers' | 'prematureComments'> {
  const stands = current !== undefined && showedOutsideFindings(current.record, review);
  const waivers = (latest?.record.waivers ?? []).flatMap((waiver) => {
    if (waiver.project !== OUTSIDE_PROJECTS) return [waiver];
    return stands && waiver.digest === current.record.head ? [{ ...waiver, digest: head }] : [];
  });
  return { waivers, prematureComments: stands ? current.record.prematureComments : undefined };
}

/** `written` names the approvals and commands that exist as the new results are shown. */
export function combine(
  assessment: Assessment,
  plans: readonly ProjectResult[],
  history: History,
  written: Premature,
): Combined {
  const { target, preview, expected, mergedHead } = assessment;
  const followsLoss = history.lost || history.current?.record.followsLoss === true;
  // A plan of the base branch can hold others' changes, which no approval of the head has seen.
  const mayDiffer = followsLoss || mergedHead !== undefined;
  const [previews, fresh] = [byName(preview.review.projects), byName(plans)];
  const earlierPlans = byName(history.current?.record.projects.filter(isPlanned) ?? []);
  const lastShown = byName(history.latest?.record.projects ?? []);
  const applied = new Set([...(history.latest?.record.applied ?? []), ...assessment.applied]);
  const restored = assessment.dropped.filter((name) => fresh.get(name)?.outcome === 'no-changes');
  const carried: RecordedProject[] = [];
  const rows = expected.map(({ name, engine }): [RecordedProject, ProjectResult] => {
    const [previewed, planned, earlier] = [previews.get(name)!, fresh.get(name), earlierPlans.get(name)];
    if (planned) return [recordPlan(engine, planned, prematureFor(planned, earlier, mayDiffer, written)), planned];
    if (earlier?.engine !== engine) return [recordPreview(engine, previewed, lastShown.get(name), written), previewed];
    carried.push(earlier);
    return [earlier, resultFromOutline(earlier, previewed)];
  });
  const head = mergedHead ?? target.head;
  const { waivers, prematureComments = written.comments } = carriedWaivers(history, preview.review, head);
  const record: ReviewRecord = {
    head,
    projects: rows.map(([recorded]) => recorded),
    diagnostics: outlineDiagnostics(preview.review.diagnostics),
    unpreviewed: preview.review.unpreviewed?.map(({ path }) => ({ path })),
    unformatted: preview.review.unformatted?.map(({ path }) => ({ path })),
    prematureComments,
    waivers,
    applied: [...applied].filter((name) => !restored.includes(name)),
    followsLoss,
  };
  const verdict = verdictOf(record, preview.settings.settings.gate);
  const review = { ...preview.review, verdict, projects: rows.map(([, result]) => result) };
  return { record, review, carried, restored };
}
