/** A project's lock belongs to one pull request from its first apply until it closes, and to one run at a time. */
import { markdownCode } from '../../review/report/escape';
import type { PullRequest } from '../payloads';
import { Refusal } from '../refusal';
import { unlessMissing, type Session } from '../session';
import { draftLocks, listLocks, readLock, swapLocks, type Lock } from './refs';

/** A run that has held a lock for longer than this is taken to be dead. */
const LONGEST_RUN_MS = 24 * 60 * 60 * 1000;

async function isBusy({ host }: Session, { busy }: Lock): Promise<boolean> {
  return busy !== undefined && host.now() - busy.since < LONGEST_RUN_MS && !(await host.hasEnded(busy.run));
}

async function requireAvailable(session: Session, lock: Lock, claimant: number): Promise<void> {
  const locked = `${markdownCode(lock.project)} is locked by #${lock.pull}`;
  if (await isBusy(session, lock)) {
    throw new Refusal(
      `${locked}, where a run is changing its state now. Wait for it to end. ` +
        `If it has crashed, check the state, then comment \`/unlock -force\` on #${lock.pull}.`,
    );
  }
  const owner = lock.pull === claimant ? undefined : await unlessMissing(session.pull(lock.pull));
  if (owner && owner.state !== 'closed') {
    throw new Refusal(`${locked}, which has applied it. Merge or close #${lock.pull}, or comment \`/unlock\` there.`);
  }
}

/**
 * Runs `work` while holding the locks of all `projects`, or refuses. `work` adds to `touched` each project whose state
 * it may have changed: those stay locked for the pull request, and the others go back to how they were.
 */
export async function withLocks<T>(
  session: Session,
  pull: PullRequest,
  projects: readonly string[],
  work: (touched: Set<string>) => Promise<T>,
): Promise<T> {
  const before = await Promise.all(projects.map((project) => readLock(session, project)));
  for (const lock of before) if (lock) await requireAvailable(session, lock, pull.number);

  const busy = { run: session.host.run.id, since: session.host.now() };
  const holders = projects.map((project) => ({ project, pull: pull.number }));
  const drafts = await draftLocks(
    session,
    [...holders.map((holder) => ({ ...holder, busy })), ...holders],
    pull.head.sha,
  );
  const claims = projects.map((project, index) => ({ project, from: before[index], to: drafts[index] }));
  if (!(await swapLocks(session, claims))) {
    throw new Refusal('Another run took the lock a moment earlier. Wait for it to end, then try again.');
  }

  const touched = new Set<string>();
  try {
    return await work(touched);
  } finally {
    for (const [index, { project, from, to }] of claims.entries()) {
      const idle = touched.has(project) || from?.pull === pull.number ? drafts[projects.length + index] : undefined;
      await session.attempt(`end the run's hold on ${project}`, () =>
        swapLocks(session, [{ project, from: to, to: idle }]),
      );
    }
  }
}

export interface Unlocking {
  readonly released: readonly string[];
  /** Left alone, because a run is using them. */
  readonly busy: readonly string[];
}

/** Releases a pull request's locks: those of `projects`, or all. `force` also takes them from a run. */
export async function releaseLocks(
  session: Session,
  pull: number,
  { projects, force }: { readonly projects?: readonly string[]; readonly force?: boolean } = {},
): Promise<Unlocking> {
  const released: string[] = [];
  const busy: string[] = [];
  for (const lock of await listLocks(session)) {
    const { project } = lock;
    if (lock.pull !== pull || (projects && !projects.includes(project))) continue;
    const isFree = (force || !(await isBusy(session, lock))) && (await swapLocks(session, [{ project, from: lock }]));
    (isFree ? released : busy).push(project);
  }
  return { released, busy };
}
