/** Joins a commit's previews, its new real plans and the real plans that were made for it before. */
import { fingerprintPlan } from '../../review/plans/compare';
import type { ProjectResult, Review } from '../../review/result';
import { standingOf } from '../../review/verdict';
import type { Assessment } from './assessment';
import type { History } from './history';
import { outlineDiagnostics, outlineOf, resultFromOutline } from './outline';
import { isPlanned, verdictOf, type Premature, type RecordedProject, type ReviewRecord } from './record';

export interface Combined {
  readonly record: ReviewRecord;
  readonly review: Review;
  /** The projects that are shown in outline, because they were not planned this time. */
  readonly carried: readonly RecordedProject[];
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
  lost: boolean,
  now: Premature,
): Premature {
  if (earlier?.standing.digest === result.digest && earlier.premature) return earlier.premature;
  return { ...now, reviews: earlier || lost ? now.reviews : [] };
}

/** `written` names the approvals and commands that exist as the new results are shown. */
export function combine(
  { target, preview, expected }: Assessment,
  plans: readonly ProjectResult[],
  history: History,
  written: Premature,
): Combined {
  const followsLoss = history.lost || history.current?.record.followsLoss === true;
  const [previews, fresh] = [byName(preview.review.projects), byName(plans)];
  const earlierPlans = byName(history.current?.record.projects.filter(isPlanned) ?? []);
  const lastShown = byName(history.latest?.record.projects ?? []);
  const applied = plans.filter(({ outcome }) => outcome === 'applied').map(({ name }) => name);
  const carried: RecordedProject[] = [];
  const rows = expected.map(({ name, engine }): [RecordedProject, ProjectResult] => {
    const [previewed, planned, earlier] = [previews.get(name)!, fresh.get(name), earlierPlans.get(name)];
    if (planned) return [recordPlan(engine, planned, prematureFor(planned, earlier, followsLoss, written)), planned];
    if (earlier?.engine !== engine) return [recordPreview(engine, previewed, lastShown.get(name), written), previewed];
    carried.push(earlier);
    return [earlier, resultFromOutline(earlier, previewed)];
  });
  const record: ReviewRecord = {
    head: target.head,
    projects: rows.map(([recorded]) => recorded),
    diagnostics: outlineDiagnostics(preview.review.diagnostics),
    waivers: history.latest?.record.waivers ?? [],
    applied: [...new Set([...(history.latest?.record.applied ?? []), ...applied])],
    followsLoss,
  };
  const verdict = verdictOf(record, preview.settings.settings.gate);
  return { record, review: { ...preview.review, verdict, projects: rows.map(([, result]) => result) }, carried };
}
