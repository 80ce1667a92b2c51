/** Turns results into the gate, the comment and the host's report. */
import type { ProjectResult } from '../../review/result';
import { markdownText } from '../../review/report/escape';
import { listReviews } from '../approvals';
import { parseComment } from '../commands/grammar';
import { listComments, MAX_COMMENT_BYTES } from '../comments';
import type { Comment, PullRequest } from '../payloads';
import { isTrusted } from '../permissions';
import { Refusal } from '../refusal';
import { describeFailure, unlessMissing, type Session } from '../session';
import { setGate } from '../status';
import { needsHistory, type Assessment } from './assessment';
import { combine, type Combined } from './combine';
import { deliver, type Delivery } from './deliver';
import { loadHistory, NO_HISTORY, type History } from './history';
import { describeReview, notesOn, renderReport, stateOf } from './presentation';
import { awaitsApply, commentBody, encodeRecord, type Premature } from './record';

/** Left free for the line and the waivers that `/accept` adds. */
const ROOM_FOR_UPDATE = 3000;

interface Past {
  readonly history: History;
  readonly comments?: readonly Comment[];
}

async function lookBack(session: Session, pull: PullRequest): Promise<Past> {
  if (!session.knowsItself) await setGate(session, pull, { state: 'pending', description: 'Reviewing' });
  const comments = await session.attempt('read the comments', () => listComments(session, pull.number));
  try {
    return { comments, history: await loadHistory(session, pull, comments ?? []) };
  } catch (error) {
    if (error instanceof Refusal) throw error;
    session.host.logger.warn(`Could not read the earlier review: ${describeFailure(error)}`);
    return { comments, history: { lost: true } };
  }
}

function actsOnReview({ body }: Comment): boolean {
  const command = parseComment(body ?? '');
  return command !== undefined && 'name' in command && command.name !== 'plan' && command.name !== 'help';
}

/** Approvals are read only where a new plan can take the place of one that was approved. */
async function writtenSoFar(
  session: Session,
  pull: PullRequest,
  { history, comments = [] }: Past,
  hasPlans: boolean,
): Promise<Premature> {
  const mayReplace = hasPlans && (history.lost || history.current !== undefined);
  const reviews = (mayReplace && (await unlessMissing(listReviews(session, pull.number)))) || [];
  return {
    reviews: reviews.filter(({ commit_id }) => commit_id === pull.head.sha).map(({ id }) => id),
    comments: comments.filter(actsOnReview).map(({ id }) => id),
  };
}

function nextAction(session: Session, pull: PullRequest, { record, review }: Combined): string | undefined {
  const { blockers } = review.verdict;
  if (blockers.some(({ kind }) => kind === 'error')) return undefined;
  if (blockers.some(({ kind }) => kind === 'missing-result')) {
    if (!session.host.reviewer.runner) return 'Ask whoever runs Planwright to allow real plans for this repository.';
    if (isTrusted(session, pull)) return 'Comment `/plan` for the real plans.';
    return `A real plan runs this pull request's code. Once a maintainer has read it, they can comment \`/plan ${record.head}\`.`;
  }
  if (stateOf(review.verdict) === 'failure') return 'Fix the findings, or have a maintainer comment `/accept`.';
  if (!record.projects.some(awaitsApply)) return undefined;
  const hasRename = review.projects.some(({ suggestedMoves }) => suggestedMoves.length > 0);
  return hasRename
    ? 'Add the suggested `moved` blocks before `/apply`.'
    : 'Review and approve the plan, then comment `/apply`.';
}

async function composeBody(
  session: Session,
  assessment: Assessment,
  combined: Combined,
  action?: string,
): Promise<string> {
  const record = encodeRecord(combined.record);
  const room = MAX_COMMENT_BYTES - ROOM_FOR_UPDATE - Buffer.byteLength(commentBody('', record));
  const remarks = { nextAction: action, notes: notesOn(combined), fullReportUrl: session.host.run.url };
  return commentBody(await renderReport(session, assessment, combined.review, remarks, room), record);
}

/** Shows the previews while real plans are being made, unless the commit already has a review. */
export async function publishInterim(session: Session, pull: PullRequest, assessment: Assessment): Promise<void> {
  const status = { state: 'pending', description: 'Planning' } as const;
  await setGate(session, pull, status);
  const past = await lookBack(session, pull);
  const { history, comments } = past;
  if (history.current || history.lost) return;
  const combined = combine(assessment, [], history, await writtenSoFar(session, pull, past, false));
  const action = 'Wait for the real plans, which will replace this preview.';
  await deliver(session, pull, status, await composeBody(session, assessment, combined, action), comments);
}

/** Recomputes the gate from the expected projects, with `plans` in place of what was known of theirs. */
export async function publish(
  session: Session,
  pull: PullRequest,
  assessment: Assessment,
  plans: readonly ProjectResult[],
): Promise<Delivery> {
  const past = needsHistory(assessment) ? await lookBack(session, pull) : { history: NO_HISTORY };
  const written = await writtenSoFar(session, pull, past, plans.length > 0);
  const combined = combine(assessment, plans, past.history, written);
  const { review, record } = combined;
  const status = { state: stateOf(review.verdict), description: describeReview(review) };
  const action = nextAction(session, pull, combined);
  const delivery = await deliver(
    session,
    pull,
    status,
    await composeBody(session, assessment, combined, action),
    past.comments,
  );
  const remarks = { nextAction: action, notes: [...delivery.problems.map(markdownText), ...notesOn(combined)] };
  await session.host.onReport({
    ...status,
    review,
    commit: pull.head.sha,
    pull: pull.number,
    detail: assessment.preview.settings.settings.comment.detail,
    statusSet: delivery.statusSet,
    applicable: record.projects.some(awaitsApply),
    markdown: (maxBytes) => renderReport(session, assessment, review, remarks, maxBytes),
  });
  return delivery;
}
