/** What a pull request has to answer for: the projects that it affects, and those that it has applied. */
import { error } from '../../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../../language/diagnostics-json';
import type { ProjectResult } from '../../review/result';
import { listLocks, type Lock } from '../locks/refs';
import { allRefsOf, refOfName } from '../locks/subjects';
import type { PullRequest } from '../payloads';
import type { Session } from '../session';
import { assess, namesRealEngine, type Assessment } from './assessment';
import { readHistory } from './history';

/** Stands for a project that an earlier commit added and applied, and that the head no longer has. */
function vanishedProject(name: string): ProjectResult {
  const nothing = { diagnostics: [], plan: null, digest: null, suggestedMoves: [], hazards: [], locations: {} };
  const place = { name, dir: name, workspace: 'default', dependsOn: [] };
  return { ...place, ...nothing, engine: 'preview', outcome: 'changes', abandonsState: true };
}

export function unrecovered({ project, pull }: Lock): JsonDiagnostic {
  const detail =
    `The backend did not take the state of ${project} after an apply from pull request ${pull}. ` +
    'Until it is recovered, a plan does not know what that apply did.';
  return toJsonDiagnostic(error('A state waits to be recovered', detail));
}

function lockRefsOf({ preview }: Assessment): Set<string> {
  return new Set([...preview.readiness.values()].flatMap(({ lock }) => allRefsOf(lock)));
}

function withUnsavedStates(assessment: Assessment, locks: readonly Lock[], pull: PullRequest): Assessment {
  const refs = lockRefsOf(assessment);
  const concerning = locks.filter((lock) => lock.unsaved && (lock.pull === pull.number || refs.has(lock.ref)));
  const unsaved = [...new Map(concerning.map((lock) => [lock.project, lock])).values()];
  const { preview } = assessment;
  const review = { ...preview.review, diagnostics: [...preview.review.diagnostics, ...unsaved.map(unrecovered)] };
  return { ...assessment, preview: { ...preview, review }, unsaved };
}

async function readLocks(session: Session): Promise<Lock[]> {
  return (await session.attempt('read the locks', () => listLocks(session))) ?? [];
}

/**
 * A project whose apply began stays in the review when a later commit takes the change back, since its state still has
 * it. The record and the locks both tell of an apply: a record can be deleted or never written, and a lock released.
 */
export async function assessOpenPull(session: Session, pull: PullRequest): Promise<Assessment> {
  const assessWith = (also?: readonly string[]): Promise<Assessment> =>
    assess(session, pull.base.sha, pull.head.sha, { baseBranch: pull.base.ref, also });
  const affected = await assessWith();
  if (session.host.reviewer.externalPlans || !namesRealEngine(affected.preview.settings.settings)) return affected;

  const [locks, history] = await Promise.all([
    readLocks(session),
    session.attempt('read the earlier review', () => readHistory(session, pull)),
  ]);
  const held = locks.filter((lock) => lock.pull === pull.number);
  const applied = [...new Set([...(history?.latest?.record.applied ?? []), ...held.map(({ project }) => project)])];
  const absentFrom = (assessment: Assessment): string[] => {
    const refs = lockRefsOf(assessment);
    const isRenamed = (name: string): boolean =>
      refs.has(refOfName(name)) || held.some(({ project, ref }) => project === name && refs.has(ref));
    return applied.filter((name) => !assessment.expected.some((project) => project.name === name) && !isRenamed(name));
  };
  const dropped = absentFrom(affected);
  const whole = dropped.length > 0 ? await assessWith(dropped) : affected;
  const vanished = absentFrom(whole).map(vanishedProject);
  const review = { ...whole.preview.review, projects: [...whole.preview.review.projects, ...vanished] };
  const expected = [...whole.expected, ...vanished];
  return withUnsavedStates(
    { ...whole, preview: { ...whole.preview, review }, expected, applied, dropped },
    locks,
    pull,
  );
}

/** The hashes of a branch's tip and its first parents, newest first. */
export async function lineageOf(session: Session, branch: string, count: number): Promise<string[]> {
  const ref = `refs/heads/${branch}`;
  return session.host.reviewer.lineage(await session.target(ref, ref), ref, count);
}

/**
 * A merged pull request's projects at `commit`, which is its merge commit or a later one. They are those that were
 * reviewed, and those that the merge turned out to affect, such as a caller that the base branch gained meanwhile.
 */
export async function assessMergedPull(session: Session, pull: PullRequest, commit: string): Promise<Assessment> {
  const namesOf = (projects: readonly { readonly name: string }[]): string[] => projects.map(({ name }) => name);
  const { current } = await readHistory(session, pull);
  const reviewed = current?.record.projects ?? (await assess(session, pull.base.sha, pull.head.sha)).expected;
  const merge = pull.merge_commit_sha ?? commit;
  const [, parent = merge] = await session.host.reviewer.lineage(await session.target(merge, merge), merge, 2);
  const atMerge = await assess(session, parent, merge, { also: namesOf(reviewed) });
  const found = commit === merge ? atMerge : await assess(session, commit, commit, { also: namesOf(atMerge.expected) });
  const preview = { ...found.preview, suggestions: [] };
  return withUnsavedStates({ ...found, preview, mergedHead: pull.head.sha }, await readLocks(session), pull);
}
