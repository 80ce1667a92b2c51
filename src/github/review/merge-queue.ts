/** The gate of a merge queue's commit. It runs no code: it confirms that what was reviewed is what gets merged. */
import type { MergeGroup } from '../payloads';
import type { Session } from '../session';
import { BREAKDOWN, setStatus } from '../status';
import { assess, needsHistory, realProjects, type Assessment } from './assessment';
import { combine } from './combine';
import { NO_HISTORY, readHistory, type History } from './history';
import { describeReview, listNames, notesOn, renderReport } from './presentation';

/** The queued pull request's review, without the plans whose inputs are different in the queue's commit. */
async function usableHistory(
  session: Session,
  group: MergeGroup,
  assessment: Assessment,
): Promise<[History, string[]]> {
  const number = /\/pr-(\d+)-[^/]+$/.exec(group.head_ref ?? '')?.[1];
  if (number === undefined || !needsHistory(assessment)) return [NO_HISTORY, []];
  const pull = await session.pull(Number(number));
  const { current } = await readHistory(session, pull);
  if (!current) return [NO_HISTORY, []];
  const names = realProjects(assessment).map(({ name }) => name);
  const span = { from: pull.head.sha, to: group.head_sha };
  const changed = await session.host.reviewer.changedInputs(assessment.target, assessment.preview, names, span);
  const projects = current.record.projects.filter(({ name }) => !changed.has(name));
  const usable = { ...current, record: { ...current.record, projects } };
  return [{ latest: usable, current: usable, lost: false }, [...changed.keys()]];
}

async function decide(session: Session, group: MergeGroup): Promise<void> {
  const assessment = await assess(session, group.base_sha, group.head_sha);
  const [history, outdated] = await usableHistory(session, group, assessment);
  const combined = combine(assessment, [], history, { reviews: [], comments: [] });
  const { review } = combined;
  // Nothing more will happen to this commit, so what would be pending elsewhere fails here.
  const state = review.verdict.passed ? 'success' : 'failure';
  const isOutdated = outdated.length > 0;
  const description = isOutdated ? `Inputs changed since the plan: ${outdated.join(', ')}` : describeReview(review);
  const nextAction = isOutdated
    ? `What ${listNames(outdated)} reads has changed since it was planned. Update the pull request's branch.`
    : undefined;
  await setStatus(session, group.head_sha, { state, description });
  await session.host.onReport({
    review,
    state,
    description,
    commit: group.head_sha,
    detail: assessment.preview.settings.settings.comment.detail,
    statusSet: true,
    applicable: false,
    outlined: combined.carried.map(({ name }) => name),
    markdown: (maxBytes) =>
      renderReport(session, assessment, review, { nextAction, notes: notesOn(combined) }, maxBytes),
  });
}

export async function reviewMergeGroup(session: Session, group: MergeGroup): Promise<void> {
  await setStatus(session, group.head_sha, { state: 'pending', description: 'Reviewing' });
  try {
    await decide(session, group);
  } catch (error) {
    await session.attempt('set the status', () => setStatus(session, group.head_sha, BREAKDOWN));
    throw error;
  }
}
