/** Compare-and-swap on locks: through the API, or with git where the API will not write such refs. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../refusal';
import { describeFailure, lacksPermission, type Session } from '../session';
import { apiWriter } from './api-writer';
import { commitAt, lockMessage, type Holder, type Lock } from './refs';
import type { LockWriter, RefUpdate } from './writer';

const RETRY_WAITS_MS = [200, 1000, 5000];

/** A change of one lock, from the state in which it was seen. Absent means free. */
export interface Swap {
  readonly ref: string;
  readonly from?: Lock;
  readonly to?: Holder;
}

/** The locks as they now are, or `undefined` if somebody else changed one of them first. */
type Swapped = (Lock | undefined)[] | undefined;

/** Throws only if the refs are still as they were. */
async function swapThrough(writer: LockWriter, session: Session, swaps: readonly Swap[]): Promise<Swapped> {
  const updates: RefUpdate[] = [];
  for (const { ref, from, to } of swaps) {
    updates.push({ ref, from: from?.sha, to: to && (await writer.commit(lockMessage(to))) });
  }
  try {
    await writer.update(updates);
  } catch (error) {
    // The error does not tell a lost race from an outage, or from a success whose answer was lost. The refs do.
    const current = await Promise.all(updates.map(({ ref }) => commitAt(session, ref)));
    const areAt = (end: 'from' | 'to'): boolean => updates.every((update, index) => update[end] === current[index]);
    if (areAt('from')) throw error;
    if (!areAt('to')) return undefined;
  }
  return swaps.map(({ ref, to }, index) => to && { ...to, ref, sha: updates[index]!.to! });
}

/** Makes all of the changes or none. `like` is any commit that the server has. */
export async function swapLocks(session: Session, swaps: readonly Swap[], like?: string): Promise<Swapped> {
  if (swaps.length === 0) return [];
  const api = apiWriter(session, like);
  for (let attempt = 0; ; attempt++) {
    try {
      return await swapThrough(api, session, swaps);
    } catch (apiError) {
      try {
        const { withPushWriter } = await import('./push-writer');
        return await withPushWriter(session, (writer) => swapThrough(writer, session, swaps));
      } catch (pushError) {
        session.host.logger.warn(`Could not push the lock either: ${describeFailure(pushError)}`);
      }
      if (lacksPermission(apiError)) {
        throw new Refusal(
          'Planwright may not write the lock. Give it the permission `contents: write`, then try again.',
        );
      }
      if (attempt === RETRY_WAITS_MS.length) throw apiError;
      await sleep(RETRY_WAITS_MS[attempt]);
    }
  }
}
