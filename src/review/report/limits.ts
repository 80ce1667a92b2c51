/** What a preview doubts, assumed or did not see. Each thing is listed once, with the projects that share it. */
import { groupBy } from '../../language/groups';
import { countOf } from '../../language/text';
import type { Assumption, PossibleDestroy, ProjectResult, Review, UnseenEdit } from '../result';

export interface Shared<Finding> {
  readonly finding: Finding;
  readonly projects: readonly string[];
}

export function shared<Finding>(
  projects: readonly ProjectResult[],
  findingsOf: (project: ProjectResult) => readonly Finding[] | undefined,
  keyOf: (finding: Finding) => string = JSON.stringify,
): Shared<Finding>[] {
  const found = projects.flatMap((project) => (findingsOf(project) ?? []).map((finding) => ({ project, finding })));
  return [...groupBy(found, ({ finding }) => keyOf(finding)).values()].map((group) => ({
    finding: group[0]!.finding,
    projects: [...new Set(group.map(({ project }) => project.name))],
  }));
}

export function possibleDestroys({ projects }: Review): Shared<PossibleDestroy>[] {
  return shared(projects, (project) => project.possibleDestroys);
}

export function unseenEdits({ projects }: Review): Shared<UnseenEdit>[] {
  return shared(projects, (project) => project.unseenEdits);
}

/** An assumption that is decisive in any project is decisive. */
export function assumptions({ projects }: Review): { decisive: Shared<Assumption>[]; others: string[] } {
  const decisive = shared(projects, (project) => project.assumptions?.filter((one) => one.decisive));
  const texts = new Set(projects.flatMap((project) => project.assumptions ?? []).map(({ text }) => text));
  for (const { finding } of decisive) texts.delete(finding.text);
  return { decisive, others: [...texts] };
}

/** `1 error and 3 warnings were there before.` Empty if there are none. */
export function inheritedSentence({ projects }: Review): string {
  const found = shared(
    projects,
    (project) => project.inherited,
    ({ severity, summary, range, detail }) => JSON.stringify([severity, summary, range ?? detail]),
  );
  const counts = (['error', 'warning'] as const).flatMap((severity) => {
    const count = found.filter(({ finding }) => finding.severity === severity).length;
    return count > 0 ? [countOf(count, severity)] : [];
  });
  return found.length > 0 ? `${counts.join(' and ')} ${found.length > 1 ? 'were' : 'was'} there before.` : '';
}
