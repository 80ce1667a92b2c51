/** Writes a review to GitHub: first the status, which is the verdict, then the comment, whose failure changes nothing. */
import { setTimeout as sleep } from 'node:timers/promises';
import { listComments, writeReviewComment } from '../comments';
import type { Comment, PullRequest } from '../payloads';
import { describeFailure, shortSha, type Session } from '../session';
import { setGate, type Status } from '../status';
import { sealOf } from './record';

/** How long GitHub's API is given, step by step, to catch up with its own event. */
const LAG_STEPS_MS = [500, 2000, 8000];

export interface Delivery {
  readonly statusSet: boolean;
  readonly commented: boolean;
  /** Plain sentences on what was not written, and why. */
  readonly problems: readonly string[];
}

/** Sets the status with the seal of `body`, then makes `body` the review comment, unless a newer commit has come. */
export async function deliver(
  session: Session,
  pull: PullRequest,
  status: Status,
  body: string,
  listed?: readonly Comment[],
): Promise<Delivery> {
  const noStatus = await setGate(session, pull, { ...status, seal: { pull: pull.number, hash: sealOf(body) } });
  const noComment = await comment(session, pull, body, listed).catch(describeFailure);
  const problems = [
    ...(noStatus === undefined ? [] : [`There is no commit status, because ${noStatus}.`]),
    ...(noComment === undefined ? [] : [`There is no comment, because ${noComment}.`]),
  ];
  for (const problem of problems) session.host.logger.warn(problem);
  return { statusSet: noStatus === undefined, commented: noComment === undefined, problems };
}

/** Gives the reason if it writes nothing. */
async function comment(
  session: Session,
  pull: PullRequest,
  body: string,
  listed?: readonly Comment[],
): Promise<string | undefined> {
  const comments = listed ?? (await listComments(session, pull.number));
  const newer = await newerHead(session, pull);
  if (newer) return `the pull request has moved on to commit ${shortSha(newer.head.sha)}`;
  await writeReviewComment(session, pull.number, body, comments);
  return undefined;
}

/** The pull request as it is now, if it has another head. */
export async function newerHead(session: Session, pull: PullRequest): Promise<PullRequest | undefined> {
  const now = await session.pull(pull.number).catch(() => pull);
  return now.head.sha === pull.head.sha ? undefined : now;
}

/** Just after a push the API can still give the head `before` it, which would be taken for a newer one. */
export async function awaitPush(session: Session, pull: PullRequest, before: string): Promise<void> {
  for (const wait of LAG_STEPS_MS) {
    if ((await newerHead(session, pull))?.head.sha !== before) return;
    await sleep(wait);
  }
}
