/** Plans every project that has a real engine at the default branch, and reports what is not as the code says. */
import { error } from '../../language/diagnostics';
import { toJsonDiagnostic } from '../../language/diagnostics-json';
import { driftOf, hasFailures, type Drift, type SkippedProject } from '../../review/drift/causes';
import { isBusy, isHeldByOpenPull } from '../locks/locks';
import { listLocks, type Lock } from '../locks/refs';
import { allRefsOf } from '../locks/subjects';
import { lineageOf } from '../review/assess-pull';
import { assess, namesWhere, type Assessment } from '../review/assessment';
import type { Session } from '../session';
import { updateDriftIssue } from './issue';

function locksOf({ preview }: Assessment, name: string, locks: readonly Lock[]): Lock[] {
  const refs = allRefsOf(preview.readiness.get(name)!.lock);
  return locks.filter(({ ref }) => refs.includes(ref));
}

/** The state of a project that an open pull request has applied is rightly ahead of the default branch. */
async function lockedProjects(
  session: Session,
  assessment: Assessment,
  locks: readonly Lock[],
): Promise<SkippedProject[]> {
  const skipped: SkippedProject[] = [];
  for (const name of assessment.preview.readiness.keys()) {
    for (const lock of locksOf(assessment, name, locks)) {
      if (!(await isBusy(session, lock)) && !(await isHeldByOpenPull(session, lock))) continue;
      skipped.push({ name, reason: `is locked by pull request ${lock.pull}` });
      break;
    }
  }
  return skipped;
}

async function findDrift(session: Session, assessment: Assessment): Promise<Drift> {
  const { runner, externalPlans } = session.host.reviewer;
  const { target, preview } = assessment;
  const errors = preview.review.diagnostics.filter(({ severity }) => severity === 'error');
  if (externalPlans) return { projects: preview.review.projects.map(driftOf), skipped: [], errors };

  const locks = await listLocks(session);
  const locked = new Set((await lockedProjects(session, assessment, locks)).map(({ name }) => name));
  const names = namesWhere(assessment, () => true).filter((name) => !locked.has(name));
  const results = names.length > 0 ? await runner!.plan(target, preview, names) : [];
  // Plans take long, and a pull request may have applied meanwhile.
  const later = await lockedProjects(session, assessment, await listLocks(session));
  const skipped = [
    ...later,
    ...[...locked]
      .filter((name) => !later.some((one) => one.name === name))
      .map((name) => ({ name, reason: 'was locked when the check began' })),
  ];
  const unsaved = locks
    .filter((lock) => lock.unsaved)
    .map(({ project, pull }) =>
      toJsonDiagnostic(
        error(
          'A state waits to be recovered',
          `The backend did not take the state of ${project}. See pull request ${pull}.`,
        ),
      ),
    );
  const projects = results.filter(({ name }) => !skipped.some((one) => one.name === name)).map(driftOf);
  return { projects, skipped, errors: [...errors, ...unsaved] };
}

/** Gives what went wrong, if some project could not be checked. Drift itself is told by the issue. */
export async function checkDrift(session: Session): Promise<string | undefined> {
  const { reviewer, logger, signal, onDrift } = session.host;
  if (!reviewer.runner)
    return void logger.info('Engines that run code are off for this repository, so drift is not checked.');
  const [tip] = await lineageOf(session, await session.defaultBranch(), 1);
  const assessment = await assess(session, tip!, tip!, { also: 'real' });
  const drift = await findDrift(session, assessment);
  // An interrupted plan says nothing about the project.
  signal?.throwIfAborted();
  // Everyone can read a public repository's issues and logs, and drift shows values that are in no commit.
  const isPrivate = (await session.details()).private === true;
  const detail = isPrivate ? assessment.preview.settings.settings.comment.detail : 'addresses';
  await onDrift?.(drift, detail);
  await updateDriftIssue(session, drift, tip!, detail);
  return hasFailures(drift) ? 'Not every project could be checked for drift.' : undefined;
}
