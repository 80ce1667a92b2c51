/** Turns results into the gate, the comment and the host's report. */
import type { ProjectResult } from '../../review/result';
import { markdownText } from '../../review/report/escape';
import { listReviews } from '../approvals';
import { parseComment } from '../commands/grammar';
import { listComments, MAX_COMMENT_BYTES } from '../comments';
import { releaseLocks } from '../locks/locks';
import type { Comment, PullRequest } from '../payloads';
import { Refusal } from '../refusal';
import { describeFailure, unlessMissing, type Session } from '../session';
import { setGate } from '../status';
import { needsHistory, type Assessment } from './assessment';
import { combine, type Combined } from './combine';
import { deliver, type Delivery } from './deliver';
import { loadHistory, NO_HISTORY, type History } from './history';
import { nextStep, notesOnEarlierApplies } from './next-step';
import { describeReview, notesOn, renderReport, stateOf, type Remarks } from './presentation';
import { awaitsApply, commentBody, encodeRecord, overflowAdvice, type Premature } from './record';
import { sinceLastPush } from './since-last-push';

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

/** For a review that nothing earlier bears on. The comments are listed anyway, to find ours. */
async function glanceBack(session: Session, pull: PullRequest): Promise<Past> {
  return { history: NO_HISTORY, comments: await listComments(session, pull.number).catch(() => undefined) };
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
  const mayReplace = hasPlans && (history.lost || history.current !== undefined || pull.merged === true);
  const reviews = (mayReplace && (await unlessMissing(listReviews(session, pull.number)))) || [];
  return {
    reviews: reviews.filter(({ commit_id }) => commit_id === pull.head.sha).map(({ id }) => id),
    comments: comments.filter(actsOnReview).map(({ id }) => id),
  };
}

function remarksOn(
  assessment: Assessment,
  combined: Combined,
  nextAction: string | undefined,
  news: readonly string[] = [],
): Remarks {
  return { nextAction, notes: [...news, ...notesOnEarlierApplies(assessment, combined), ...notesOn(combined)] };
}

async function composeBody(
  session: Session,
  assessment: Assessment,
  combined: Combined,
  given: Remarks,
): Promise<string> {
  const { text, overflows } = encodeRecord(combined.record);
  const room = MAX_COMMENT_BYTES - ROOM_FOR_UPDATE - Buffer.byteLength(commentBody('', text));
  const warnings =
    overflows && needsHistory(assessment) ? [`⚠️ ${overflowAdvice(combined.record.projects.length)}`] : [];
  const remarks = { ...given, notes: [...warnings, ...given.notes], fullReportUrl: session.host.run.url };
  return commentBody(await renderReport(session, assessment, combined.review, remarks, room), text);
}

/** Shows the previews while real plans are being made, unless the commit already has a review. */
export async function publishInterim(session: Session, pull: PullRequest, assessment: Assessment): Promise<void> {
  const status = { state: 'pending', description: 'Planning' } as const;
  await setGate(session, pull, status);
  const past = await lookBack(session, pull);
  const { history, comments } = past;
  if (history.current || history.lost) return;
  const previews = combine(assessment, [], history, await writtenSoFar(session, pull, past, false));
  const { combined } = sinceLastPush(session, previews, comments, true);
  const remarks = remarksOn(assessment, combined, 'Wait for the real plans, which will replace this preview.');
  await deliver(session, pull, status, await composeBody(session, assessment, combined, remarks), comments);
}

/** Recomputes the gate from the expected projects, with `plans` in place of what was known of theirs. */
export async function publish(
  session: Session,
  pull: PullRequest,
  assessment: Assessment,
  plans: readonly ProjectResult[],
): Promise<Delivery> {
  const past = needsHistory(assessment) ? await lookBack(session, pull) : await glanceBack(session, pull);
  const written = await writtenSoFar(session, pull, past, plans.length > 0);
  const { combined, notes: news } = sinceLastPush(
    session,
    combine(assessment, plans, past.history, written),
    past.comments,
  );
  const { review, record, carried, restored } = combined;
  const status = { state: stateOf(review.verdict), description: describeReview(review) };
  const remarks = remarksOn(assessment, combined, await nextStep(session, pull, assessment, combined), news);
  const body = await composeBody(session, assessment, combined, remarks);
  const delivery = await deliver(session, pull, status, body, past.comments);
  if (delivery.commented && restored.length > 0) {
    await session.attempt('release the locks', () => releaseLocks(session, pull.number, { projects: restored }));
  }
  const notes = [...delivery.problems.map(markdownText), ...remarks.notes];
  await session.host.onReport({
    ...status,
    review,
    commit: pull.head.sha,
    pull: pull.number,
    detail: assessment.preview.settings.settings.comment.detail,
    statusSet: delivery.statusSet,
    applicable: record.projects.some(awaitsApply),
    outlined: carried.map(({ name }) => name),
    markdown: (maxBytes) => renderReport(session, assessment, review, { ...remarks, notes }, maxBytes),
  });
  return delivery;
}
