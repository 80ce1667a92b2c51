import { setTimeout as sleep } from 'node:timers/promises';
import { LockLost, type LockInfo, type StateStore } from './backends/backend';
import { describeLock, newLockInfo } from './backends/lock-info';
import { failingAs, fault, reasonOf } from './fault';

const TITLE = 'Error acquiring the state lock';
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2000;

export interface LockOptions {
  /** What others are told that the lock is for. */
  readonly operation: string;
  /** True unless given. */
  readonly lock?: boolean;
  /** How many milliseconds to keep trying for. */
  readonly lockTimeout?: number;
  /** Ends the wait. */
  readonly signal?: AbortSignal;
  /** Called once, if the lock has to be waited for. */
  readonly onWaiting?: () => void;
}

/** Gives the way to release the lock. */
export async function acquireLock(
  store: StateStore,
  options: LockOptions,
  now: () => number,
): Promise<() => Promise<void>> {
  const { operation, lockTimeout = 0, signal, onWaiting } = options;
  let remaining = lockTimeout;
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    const info = newLockInfo(operation, store.name, now());
    const attempt = await failingAs(TITLE, store.name, () => store.lock(info));
    if (attempt.acquired) return () => releaseLock(store, info.ID);
    if (remaining <= 0 || signal?.aborted) throw fault(TITLE, lockedDetail(store.name, attempt.holder));
    if (pause === FIRST_PAUSE_MS) onWaiting?.();
    await sleep(Math.min(pause, remaining), undefined, { signal }).catch(() => undefined);
    if (signal?.aborted) throw fault(TITLE, `The wait for the lock on ${store.name} was interrupted.`);
    remaining -= pause;
  }
}

async function releaseLock(store: StateStore, id: string): Promise<void> {
  try {
    await store.unlock();
  } catch (cause) {
    if (cause instanceof LockLost) throw fault(TITLE, cause.message);
    const advice = `If it stays locked, run "planwright force-unlock ${id}".`;
    throw fault('Error releasing the state lock', `${store.name}: ${reasonOf(cause)} ${advice}`);
  }
}

function lockedDetail(name: string, holder: LockInfo | undefined): string {
  const advice = 'Try again later, or wait for it with -lock-timeout.';
  if (!holder) return `Another process has locked the state ${name}. ${advice}`;
  return (
    `The state ${name} is locked:\n${describeLock(holder)}\n\n${advice} ` +
    'If you are sure that its holder has ended, release it with "planwright force-unlock ID".'
  );
}
