import { setTimeout as sleep } from 'node:timers/promises';
import { LockInUse, withLocks } from '../locks/locks';
import { lockSubjectOfBranch } from '../locks/subjects';
import type { PullRequest } from '../payloads';
import type { Session } from '../session';

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 30_000;

/** Runs `work` while no other run applies merged code from the same branch. It waits `minutes` for that, then refuses. */
export async function withBranchTurn<T>(
  session: Session,
  pull: PullRequest,
  minutes: number,
  work: () => Promise<T>,
): Promise<T> {
  const { now, logger, signal } = session.host;
  const deadline = now() + minutes * 60_000;
  let hasBegun = false;
  const begin = (): Promise<T> => {
    hasBegun = true;
    return work();
  };
  for (let wait = FIRST_WAIT_MS; ; wait = Math.min(wait * 1.5, LONGEST_WAIT_MS)) {
    try {
      return await withLocks(session, pull, [lockSubjectOfBranch(pull.base.ref!)], begin);
    } catch (error) {
      if (hasBegun || !(error instanceof LockInUse) || now() >= deadline) throw error;
      if (wait === FIRST_WAIT_MS) logger.info('Waiting for the apply of another merge.');
      await sleep(wait, undefined, { signal });
    }
  }
}
