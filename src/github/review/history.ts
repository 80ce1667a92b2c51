import { listComments, REVIEW_MARKER, reviewComments } from '../comments';
import type { Comment, PullRequest } from '../payloads';
import { Refusal } from '../refusal';
import { shortSha, type Session } from '../session';
import { latestSeal } from '../status';
import { overflowAdvice, parseReviewComment, requireKnownVersion, sealOf, type ParsedComment } from './record';

/** What can be trusted of the earlier reviews of a pull request. */
export interface History {
  /** The newest review, of whichever commit, if its comment is as we wrote it. */
  readonly latest?: ParsedComment;
  /** The same, if it is of the head and has all of its projects. */
  readonly current?: ParsedComment;
  /** The head was reviewed, but that comment has been edited, deleted or replaced. */
  readonly lost: boolean;
}

export const NO_HISTORY: History = { lost: false };

export async function loadHistory(session: Session, pull: PullRequest, comments: readonly Comment[]): Promise<History> {
  if (comments.some(({ body }) => body?.startsWith(REVIEW_MARKER))) await session.identify();
  const headSeal = await latestSeal(session, pull.head.sha, pull.number);
  for (const { body } of reviewComments(session, comments)) {
    const claimed = parseReviewComment(body!);
    if (!claimed) continue;
    const isOfHead = claimed.record.head === pull.head.sha;
    const seal = isOfHead
      ? headSeal
      : await latestSeal(session, claimed.record.head, pull.number).catch(() => undefined);
    if (seal !== sealOf(body!)) continue;
    requireKnownVersion(claimed);
    return isOfHead && claimed.record.overflow === undefined
      ? { latest: claimed, current: claimed, lost: false }
      : { latest: claimed, lost: headSeal !== undefined };
  }
  return { lost: headSeal !== undefined };
}

export async function readHistory(session: Session, pull: PullRequest): Promise<History> {
  return loadHistory(session, pull, await listComments(session, pull.number));
}

/** The review of the head, without which no command may go on. */
export async function requireReview(session: Session, pull: PullRequest): Promise<ParsedComment> {
  const { latest, current, lost } = await readHistory(session, pull);
  if (current) return current;
  if (latest?.record.head === pull.head.sha) throw new Refusal(overflowAdvice(latest.record.overflow!));
  throw new Refusal(
    lost
      ? 'The review comment was edited or deleted, or another run is writing it. If none is, comment `/plan` to restore it.'
      : `Commit ${shortSha(pull.head.sha)} has no reviewed plan yet. Wait for it, or comment \`/plan\`.`,
  );
}
