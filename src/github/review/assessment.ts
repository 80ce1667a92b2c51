import type { Project } from '../../review/projects/project';
import type { Settings } from '../../review/settings/settings';
import { decideVerdict, standingOf } from '../../review/verdict';
import type { Lock } from '../locks/refs';
import type { LockSubject } from '../locks/subjects';
import type { Preview, Readiness, Target } from '../reviewer';
import type { Session } from '../session';
import { findingsOf, type RecordedProject } from './record';

/** What is known of two commits before any of their code has run. */
export interface Assessment {
  readonly target: Target;
  readonly preview: Preview;
  /** The projects that need a result before the gate can pass, dependencies first. */
  readonly expected: readonly Pick<RecordedProject, 'name' | 'engine'>[];
  /** The head of a merged pull request. It still carries the review, although `target` is a commit of the base branch. */
  readonly mergedHead?: string;
  /** The projects whose apply began from this pull request. */
  readonly applied: readonly string[];
  /** Those of them that the head no longer changes. */
  readonly dropped: readonly string[];
  /** The states among the projects' that wait to be recovered. */
  readonly unsaved: readonly Pick<Lock, 'project' | 'pull'>[];
}

const NOTHING_APPLIED = { applied: [], dropped: [], unsaved: [] };

export async function assess(
  session: Session,
  base: string,
  head: string,
  options: Pick<Target, 'baseBranch' | 'also'> = {},
): Promise<Assessment> {
  const { reviewer } = session.host;
  const target = { ...(await session.target(base, head)), ...options };
  if (!reviewer.externalPlans) {
    const preview = await reviewer.preview(target);
    return { target, preview, expected: preview.projects, ...NOTHING_APPLIED };
  }
  const settings = await reviewer.settings(target);
  const projects = await reviewer.externalPlans(settings);
  const { diagnostics } = settings;
  const results = projects.map(standingOf);
  const verdict = decideVerdict({ expected: projects, results, gate: settings.settings.gate, diagnostics });
  const review = { verdict, projects, unaffected: 0, diagnostics };
  const preview = { review, projects: [], facts: [], settings, mergeBase: base, readiness: new Map(), suggestions: [] };
  return { target, preview, expected: projects, ...NOTHING_APPLIED };
}

/** The same target with a token that is valid now, since plans and applies can outlast one. */
export async function freshTarget(session: Session, { target }: Assessment): Promise<Target> {
  return { ...target, remote: { ...target.remote, token: await session.host.gitToken() } };
}

/** The affected projects whose engine works on real state. */
export function realProjects({ preview }: Assessment): Project[] {
  return preview.projects.filter(({ engine }) => engine !== 'preview');
}

/** The names of those of them that `holds` is true of. */
export function namesWhere({ preview }: Assessment, holds: (readiness: Readiness) => boolean): string[] {
  return [...preview.readiness].filter(([, readiness]) => holds(readiness)).map(([name]) => name);
}

export function lockSubjects({ preview }: Assessment, names: readonly string[]): LockSubject[] {
  return names.map((name) => preview.readiness.get(name)!.lock);
}

export function namesRealEngine({ engine, projects }: Settings): boolean {
  return [engine, ...projects.map((project) => project.engine ?? engine)].some((name) => name !== 'preview');
}

/** Most repositories have only previews, with nothing to waive, and spend no requests on the history of a review. */
export function needsHistory({ preview }: Assessment): boolean {
  const { settings } = preview.settings;
  const canBlock = settings.gate.block.length > 0 || findingsOf(preview.review.verdict).length > 0;
  return canBlock || namesRealEngine(settings);
}
