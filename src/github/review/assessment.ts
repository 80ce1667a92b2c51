import type { Project } from '../../review/projects/project';
import type { Preview, Target } from '../reviewer';
import type { Session } from '../session';
import { findingsOf, type RecordedProject } from './record';

/** What is known of two commits before any of their code has run. */
export interface Assessment {
  readonly target: Target;
  readonly preview: Preview;
  /** The projects that need a result before the gate can pass, dependencies first. */
  readonly expected: readonly Pick<RecordedProject, 'name' | 'engine'>[];
}

export async function assess(session: Session, base: string, head: string): Promise<Assessment> {
  const { reviewer } = session.host;
  const target = await session.target(base, head);
  if (!reviewer.externalPlans) {
    const preview = await reviewer.preview(target);
    return { target, preview, expected: preview.projects };
  }
  const [settings, projects] = await Promise.all([reviewer.settings(target), reviewer.externalPlans()]);
  const undecided = { passed: false, blockers: [] };
  const review = { verdict: undecided, projects, unaffected: 0, diagnostics: settings.diagnostics };
  return {
    target,
    preview: { review, projects: [], facts: [], settings, mergeBase: base, suggestions: [] },
    expected: projects,
  };
}

/** The affected projects whose engine works on real state. */
export function realProjects({ preview }: Assessment): Project[] {
  return preview.projects.filter(({ engine }) => engine !== 'preview');
}

/** Most repositories have only previews, with nothing to waive, and spend no requests on the history of a review. */
export function needsHistory({ preview }: Assessment): boolean {
  const { engine, projects, gate } = preview.settings.settings;
  const canBlock = gate.block.length > 0 || findingsOf(preview.review.verdict).length > 0;
  const engines = [engine, ...[...projects, ...preview.projects].map((project) => project.engine ?? engine)];
  return canBlock || engines.some((name) => name !== 'preview');
}
