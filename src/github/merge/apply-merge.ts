/** Applies one merge: the reviewed and approved plans of all of its projects, or nothing. */
import { clip, markdownCode, markdownText } from '../../review/report/escape';
import type { ProjectResult } from '../../review/result';
import { requireApproval } from '../apply/approval';
import {
  requireNoFindings,
  requireRunner,
  requireSoundReview,
  requireUnchanged,
  type ApplyContext,
} from '../apply/conditions';
import { whatChanged } from '../apply/progress';
import { reviewedPlans } from '../apply/reviewed-plans';
import { rollOut } from '../apply/rollout';
import { withLocks, type Effects } from '../locks/locks';
import { Refusal } from '../refusal';
import { freshTarget, lockSubjects, realProjects, type Assessment } from '../review/assessment';
import { byName } from '../review/combine';
import { requireReview } from '../review/history';
import { listNames } from '../review/presentation';
import { publish } from '../review/publish';
import { awaitsApply, type RecordedProject, type ReviewRecord } from '../review/record';
import { shortSha } from '../session';
import { hasReachedState, markCommit, markingCommit } from './apply-status';

/** Each difference takes up to 6 kB of the comment. */
const SHOWN_DIFFERENCES = 8;

/** An older commit must not undo what a newer one has applied. `later` are the branch's commits since, newest first. */
async function requireNotOvertaken(
  { session }: ApplyContext,
  assessment: Assessment,
  later: readonly string[],
): Promise<void> {
  if (later.length === 0) return;
  const names = realProjects(assessment).map(({ name }) => name);
  const span = { from: assessment.target.head, to: later[0]! };
  const target = await freshTarget(session, assessment);
  const changed = await session.host.reviewer.changedInputs(target, assessment.preview, names, span);
  for (const commit of changed.size > 0 ? later : []) {
    if (!(await hasReachedState(session, commit))) continue;
    throw new Refusal(
      `The newer commit ${shortSha(commit)} has been applied, and the branch has changed what ${listNames([...changed.keys()])} reads.`,
    );
  }
}

/** A plan that failed for want of a dependency's outputs fails again here, and is made once those exist. */
function isAsReviewed(
  reviewed: RecordedProject,
  { outcome, digest, dependsOn }: ProjectResult,
  toApply: readonly string[],
): boolean {
  if (outcome === 'no-changes') return true;
  if (outcome === 'failed')
    return reviewed.standing.outcome === 'failed' && dependsOn.some((name) => toApply.includes(name));
  return awaitsApply(reviewed) && digest === reviewed.standing.digest;
}

function describeDifference(reviewed: RecordedProject, fresh: ProjectResult): string {
  const name = markdownCode(fresh.name);
  const fault = fresh.diagnostics.find(({ severity }) => severity === 'error');
  if (fault) return `${name} could not be planned: ${markdownText(clip(fault.summary, 300))}.`;
  if (reviewed.standing.outcome === 'applied') return `${name} was applied before the merge, and has changes again.`;
  return `The plan of ${name} has changed since the review.\n\n${whatChanged(reviewed, fresh)}`.trimEnd();
}

/** Plans every project before any is applied. If one differs, the new plans become the review, and nothing is applied. */
async function planAndApply(
  context: ApplyContext,
  assessment: Assessment,
  record: ReviewRecord,
  effects: Effects,
): Promise<boolean> {
  const { session, pull } = context;
  const commit = assessment.target.head;
  const reviewed = byName(record.projects);
  const all = realProjects(assessment).map(({ name }) => name);
  const fresh = await requireRunner(context).plan(await freshTarget(session, assessment), assessment.preview, all);
  session.host.signal?.throwIfAborted();
  const plans = fresh.filter(({ outcome }) => outcome === 'no-changes');
  const names = fresh.filter(({ outcome }) => outcome !== 'no-changes' && outcome !== 'failed').map(({ name }) => name);
  const differing = fresh.filter((result) => !isAsReviewed(reviewed.get(result.name)!, result, names));
  if (differing.length > 0) {
    await publish(session, pull, assessment, fresh);
    const shown = differing.slice(0, SHOWN_DIFFERENCES).map((one) => describeDifference(reviewed.get(one.name)!, one));
    const rest = differing.slice(SHOWN_DIFFERENCES).map(({ name }) => name);
    if (rest.length > 0) shown.push(`So have those of ${listNames(rest)}.`);
    throw new Refusal([...shown, 'The review comment now shows the plans of the merge commit.'].join('\n\n'));
  }
  if (names.length === 0) {
    await markCommit(session, pull, commit, 'unchanged');
    return true;
  }
  const order = { assessment, record, names, plans, cause: 'which merged this pull request' };
  return markingCommit(session, pull, commit, () => rollOut(context, order, effects));
}

/** Gives whether no work is left. Throws `Refusal` if it applies nothing. The caller has the branch's turn. */
export async function applyMerge(
  context: ApplyContext,
  assessment: Assessment,
  later: readonly string[],
): Promise<boolean> {
  const { session, pull } = context;
  requireSoundReview(assessment);
  const { record } = await requireReview(session, pull);
  const plans = reviewedPlans(realProjects(assessment), assessment, record);
  const names = plans.map(({ name }) => name);
  if (plans.length > 0) {
    requireNoFindings(assessment, record, names);
    await requireApproval(context, assessment, plans);
  }
  await requireNotOvertaken(context, assessment, later);
  return withLocks(session, pull, lockSubjects(assessment, names), async (effects) => {
    await requireUnchanged(context, plans);
    return planAndApply(context, assessment, record, effects);
  });
}
