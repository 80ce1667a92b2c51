/**
 * The status that tells what became of merged code. It is also the memory of which merges were dealt with and which
 * commits reached real state, since nobody can edit or delete a status.
 */
import type { PullRequest } from '../payloads';
import type { Session } from '../session';
import { ownStatuses, setStatus, type PostedStatus } from '../status';

const CONTEXT = 'planwright/apply';

/** `pending` comes before any change of state, and `success` says that the state matches the commit. */
const STAGES = {
  applying: { state: 'pending', text: 'applying' },
  applied: { state: 'success', text: 'applied' },
  unchanged: { state: 'success', text: 'nothing to apply' },
  refused: { state: 'failure', text: 'nothing was applied; see the pull request' },
  stopped: { state: 'failure', text: 'the apply stopped; see the pull request' },
  interrupted: { state: 'error', text: 'the apply was interrupted; see the pull request' },
} as const;

export function markCommit(
  session: Session,
  pull: PullRequest,
  commit: string,
  stage: keyof typeof STAGES,
): Promise<void> {
  const { state, text } = STAGES[stage];
  return setStatus(session, commit, { state, description: `#${pull.number}: ${text}` }, CONTEXT);
}

/** Runs an apply of `commit`, which gives whether it was complete. It does not begin unless that is on record. */
export async function markingCommit(
  session: Session,
  pull: PullRequest,
  commit: string,
  apply: () => Promise<boolean>,
): Promise<boolean> {
  await markCommit(session, pull, commit, 'applying');
  let isComplete = false;
  try {
    return (isComplete = await apply());
  } finally {
    await session.attempt('set the status of the merged commit', () =>
      markCommit(session, pull, commit, isComplete ? 'applied' : 'stopped'),
    );
  }
}

/** The last word on a pull request's merge; `undefined` if no run has dealt with it. */
export async function markOf(session: Session, pull: PullRequest, commit: string): Promise<PostedStatus | undefined> {
  const statuses = await ownStatuses(session, commit, CONTEXT);
  return statuses.find(({ description }) => description?.startsWith(`#${pull.number}: `));
}

/** Whether some state has been brought to this commit, or on the way to it. */
export async function hasReachedState(session: Session, commit: string): Promise<boolean> {
  return (await ownStatuses(session, commit, CONTEXT)).some(({ state }) => state === 'pending' || state === 'success');
}
