/** A state's lock belongs to one pull request from its first apply until it closes, and to one run at a time. */
import { markdownCode } from '../../review/report/escape';
import type { PullRequest } from '../payloads';
import { Refusal } from '../refusal';
import { unlessMissing, type Session } from '../session';
import { listLocks, readLock, type Lock } from './refs';
import { allRefsOf, type LockSubject } from './subjects';
import { swapLocks } from './swap';

/** A run that has held a lock for longer than this is taken to be dead. */
const LONGEST_RUN_MS = 24 * 60 * 60 * 1000;

/** Another run has the lock, so the same claim can succeed later. */
export class LockInUse extends Refusal {}

export async function isBusy({ host }: Session, { busy }: Lock): Promise<boolean> {
  return busy !== undefined && host.now() - busy.since < LONGEST_RUN_MS && !(await host.hasEnded(busy.run));
}

export async function isHeldByOpenPull(session: Session, lock: Lock): Promise<boolean> {
  const owner = await unlessMissing(session.pull(lock.pull));
  return owner !== undefined && owner.state !== 'closed';
}

/** Markdown. */
export function recoveryAdvice({ project, pull }: Pick<Lock, 'project' | 'pull'>): string {
  return (
    `The backend did not take the state of ${markdownCode(project)} after an apply from #${pull}, and applying again ` +
    'would create its objects twice. Push the file that the apply names with `terraform state push`, or import the ' +
    `objects. Then a maintainer confirms the recovery with \`/unlock -force\` on #${pull}.`
  );
}

async function requireAvailable(session: Session, name: string, lock: Lock, claimant: number): Promise<void> {
  if (lock.unsaved) throw new Refusal(recoveryAdvice(lock));
  const otherName = lock.project === name ? '' : ` (as ${markdownCode(lock.project)})`;
  const locked = `${markdownCode(name)} is locked by #${lock.pull}${otherName}`;
  if (await isBusy(session, lock)) {
    throw new LockInUse(
      `${locked}, where a run is changing its state now. Wait for it to end. ` +
        `If it has crashed, check the state, then comment \`/unlock -force\` on #${lock.pull}.`,
    );
  }
  if (lock.pull !== claimant && (await isHeldByOpenPull(session, lock))) {
    throw new Refusal(`${locked}, which has applied it. Merge or close #${lock.pull}, or comment \`/unlock\` there.`);
  }
}

/** What a run did under its locks, by project. */
export interface Effects {
  /** The state may have changed: the lock stays with the pull request. The others go back to how they were. */
  readonly touched: Set<string>;
  /** The backend did not take the new state. */
  readonly unsaved: Set<string>;
}

interface Claim {
  readonly ref: string;
  readonly from?: Lock;
  /** More than one if projects share a state. */
  readonly names: readonly string[];
}

async function claimsFor(session: Session, subjects: readonly LockSubject[]): Promise<Claim[]> {
  const claimOf = async (ref: string): Promise<Claim[]> => {
    const from = await readLock(session, ref);
    const names = subjects
      .filter((subject) => (from ? allRefsOf(subject) : subject.refs).includes(ref))
      .map(({ name }) => name);
    return names.length > 0 ? [{ ref, from, names }] : [];
  };
  return (await Promise.all([...new Set(subjects.flatMap(allRefsOf))].map(claimOf))).flat();
}

/** Runs `work` while holding the locks of all `subjects`, or refuses. */
export async function withLocks<T>(
  session: Session,
  pull: PullRequest,
  subjects: readonly LockSubject[],
  work: (effects: Effects) => Promise<T>,
): Promise<T> {
  const claims = await claimsFor(session, subjects);
  for (const { names, from } of claims) if (from) await requireAvailable(session, names[0]!, from, pull.number);

  const busy = { run: session.host.run.id, since: session.host.now() };
  const swaps = claims.map(({ ref, from, names }) => ({
    ref,
    from,
    to: { project: names[0]!, pull: pull.number, busy },
  }));
  const held = await swapLocks(session, swaps, pull.head.sha);
  if (!held) throw new LockInUse('Another run took the lock a moment earlier. Wait for it to end, then try again.');

  const effects = { touched: new Set<string>(), unsaved: new Set<string>() };
  try {
    return await work(effects);
  } finally {
    for (const [index, { ref, from, names }] of claims.entries()) {
      const project =
        names.find((name) => effects.touched.has(name)) ?? (from?.pull === pull.number ? from.project : undefined);
      const unsaved = names.some((name) => effects.unsaved.has(name)) || undefined;
      const to = project === undefined ? undefined : { project, pull: pull.number, unsaved };
      await session.attempt(`end the run's hold on ${names[0]}`, () =>
        swapLocks(session, [{ ref, from: held[index], to }], pull.head.sha),
      );
    }
  }
}

export interface Unlocking {
  readonly released: readonly string[];
  /** Left alone, because a run is using them. */
  readonly busy: readonly string[];
  /** Left alone, because nobody has confirmed that their state was recovered. */
  readonly unsaved: readonly string[];
}

export interface ReleaseOptions {
  /** All, if absent. */
  readonly projects?: readonly string[];
  /** Takes locks from a run too. */
  readonly force?: boolean;
  readonly confirmsRecovery?: boolean;
}

/** Releases a pull request's locks. */
export async function releaseLocks(
  session: Session,
  pull: number,
  { projects, force, confirmsRecovery }: ReleaseOptions = {},
): Promise<Unlocking> {
  const fateOf = async (lock: Lock): Promise<keyof Unlocking> => {
    if (lock.unsaved && !confirmsRecovery) return 'unsaved';
    const isFree =
      (force || !(await isBusy(session, lock))) && (await swapLocks(session, [{ ref: lock.ref, from: lock }]));
    return isFree ? 'released' : 'busy';
  };
  const unlocking: Record<keyof Unlocking, string[]> = { released: [], busy: [], unsaved: [] };
  for (const lock of await listLocks(session)) {
    if (lock.pull !== pull || (projects && !projects.includes(lock.project))) continue;
    const names = unlocking[await fateOf(lock)];
    if (!names.includes(lock.project)) names.push(lock.project);
  }
  return unlocking;
}

/** Releases the locks of a closed pull request. It may fail, since the next apply reclaims them. */
export async function releaseClosed(session: Session, pull: number): Promise<void> {
  const { logger } = session.host;
  const unlocking = await session.attempt('release the locks, which the next apply will reclaim', () =>
    releaseLocks(session, pull),
  );
  for (const project of unlocking?.released ?? []) logger.info(`Released the lock of ${project}.`);
  for (const project of unlocking?.unsaved ?? []) logger.warn(`${project} stays locked until its state is recovered.`);
}
