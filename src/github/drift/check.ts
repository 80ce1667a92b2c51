/** Plans every project that has a real engine at the default branch, and reports what is not as the code says. */
import { driftOf, hasFailures, type Drift, type SkippedProject } from '../../review/drift/causes';
import { isBusy, isHeldByOpenPull } from '../locks/locks';
import { listLocks, type Lock } from '../locks/refs';
import { allRefsOf } from '../locks/subjects';
import { lineageOf, unrecovered } from '../review/assess-pull';
import { assess, freshTarget, realProjects, type Assessment } from '../review/assessment';
import type { Runner } from '../reviewer';
import type { Session } from '../session';
import { updateDriftIssue } from './issue';

function locksOf({ preview }: Assessment, name: string, locks: readonly Lock[]): Lock[] {
  const refs = allRefsOf(preview.readiness.get(name)!.lock);
  return locks.filter(({ ref }) => refs.includes(ref));
}

function without(names: readonly string[], skipped: readonly SkippedProject[]): string[] {
  return names.filter((name) => !skipped.some((one) => one.name === name));
}

/** The state of a project that an open pull request has applied is rightly ahead of the default branch. */
async function lockedProjects(
  session: Session,
  assessment: Assessment,
  names: readonly string[],
  locks: readonly Lock[],
): Promise<SkippedProject[]> {
  const skipped: SkippedProject[] = [];
  for (const name of names) {
    for (const lock of locksOf(assessment, name, locks)) {
      if (!(await isBusy(session, lock)) && !(await isHeldByOpenPull(session, lock))) continue;
      skipped.push({ name, reason: `is locked by pull request ${lock.pull}` });
      break;
    }
  }
  return skipped;
}

/** Plans take long. What was applied or merged meanwhile would look like drift. */
async function overtakenProjects(
  session: Session,
  assessment: Assessment,
  names: readonly string[],
): Promise<SkippedProject[]> {
  if (names.length === 0) return [];
  const locked = await lockedProjects(session, assessment, names, await listLocks(session));
  const span = { from: assessment.target.head, to: `refs/heads/${await session.defaultBranch()}` };
  const target = await freshTarget(session, assessment);
  const changed = await session.host.reviewer.changedInputs(target, assessment.preview, without(names, locked), span);
  return [
    ...locked,
    ...[...changed.keys()].map((name) => ({ name, reason: 'was changed by a merge during the check' })),
  ];
}

async function findDrift(session: Session, assessment: Assessment, runner: Runner): Promise<Drift> {
  const { target, preview } = assessment;
  const errors = preview.review.diagnostics.filter(({ severity }) => severity === 'error');
  if (session.host.reviewer.externalPlans)
    return { projects: preview.review.projects.map(driftOf), skipped: [], errors };

  const all = realProjects(assessment).map(({ name }) => name);
  const locks = await listLocks(session);
  const locked = await lockedProjects(session, assessment, all, locks);
  const planned = (await runner.plan(target, preview, without(all, locked))).map(driftOf);
  const drifted = planned.filter(({ status }) => status === 'drifted').map(({ result }) => result.name);
  const overtaken = await overtakenProjects(session, assessment, drifted);
  return {
    projects: planned.filter(({ result }) => !overtaken.some(({ name }) => name === result.name)),
    skipped: [...locked, ...overtaken],
    errors: [...errors, ...locks.filter(({ unsaved }) => unsaved).map(unrecovered)],
  };
}

/** Gives what went wrong, if some project could not be checked. Drift itself is told by the issue. */
export async function checkDrift(session: Session): Promise<string | undefined> {
  const { reviewer, logger, signal, onDrift } = session.host;
  if (!reviewer.runner)
    return void logger.info('Engines that run code are off for this repository, so drift is not checked.');
  const [tip] = await lineageOf(session, await session.defaultBranch(), 1);
  const assessment = await assess(session, tip!, tip!, { also: 'real' });
  const drift = await findDrift(session, assessment, reviewer.runner);
  // An interrupted plan says nothing about the project.
  signal?.throwIfAborted();
  // Everyone can read a public repository's issues and logs, and drift shows values that are in no commit.
  const isPrivate = (await session.details()).private === true;
  const detail = isPrivate ? assessment.preview.settings.settings.comment.detail : 'addresses';
  await onDrift?.(drift, detail);
  await updateDriftIssue(session, drift, tip!, detail);
  return hasFailures(drift) ? 'Not every project could be checked for drift.' : undefined;
}
