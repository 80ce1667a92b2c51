/** Which reviewed plans an apply takes, and whether their order allows it. */
import type { Project } from '../../review/projects/project';
import { markdownCode } from '../../review/report/escape';
import { Refusal } from '../refusal';
import type { Assessment } from '../review/assessment';
import { byName } from '../review/combine';
import { listNames } from '../review/presentation';
import { awaitsApply, isPlanned, type RecordedProject, type ReviewRecord } from '../review/record';

/** The names of the projects that each one depends on, however indirectly. `projects` has dependencies first. */
function upstreamOf(projects: readonly Project[]): Map<string, string[]> {
  const upstream = new Map<string, string[]>();
  for (const { name, dependsOn } of projects) {
    upstream.set(name, [...new Set(dependsOn.flatMap((direct) => [direct, ...(upstream.get(direct) ?? [])]))]);
  }
  return upstream;
}

/** The plans of `real` that wait to be applied. Every one of them must have a result, so that none is skipped in silence. */
export function reviewedPlans(
  real: readonly Project[],
  { preview }: Assessment,
  record: ReviewRecord,
): RecordedProject[] {
  const recorded = byName(record.projects.filter(isPlanned));
  const missing = real.filter(({ name, engine }) => recorded.get(name)?.engine !== engine).map(({ name }) => name);
  if (missing.length > 0)
    throw new Refusal(`${listNames(missing)} has no reviewed plan yet. Wait for it, or comment \`/plan\`.`);

  const chosen = byName(real.map(({ name }) => recorded.get(name)!).filter(awaitsApply));
  const upstream = upstreamOf(preview.projects);
  for (const { name } of real) {
    // A plan can fail for want of an output that a dependency is about to create. It is planned again afterwards.
    if (recorded.get(name)!.standing.outcome === 'failed' && !upstream.get(name)!.some((other) => chosen.has(other))) {
      throw new Refusal(
        `The last plan or apply of ${markdownCode(name)} failed. Fix it and comment \`/plan\`, or name other projects.`,
      );
    }
  }
  requireDependenciesSettled([...chosen.keys()], upstream, record);
  return [...chosen.values()];
}

function requireDependenciesSettled(
  chosen: readonly string[],
  upstream: Map<string, string[]>,
  record: ReviewRecord,
): void {
  const isSettled = (project: RecordedProject): boolean =>
    project.engine === 'preview' ||
    (isPlanned(project) && ['no-changes', 'applied'].includes(project.standing.outcome));
  const unsettled = new Set(record.projects.filter((project) => !isSettled(project)).map(({ name }) => name));
  for (const name of chosen) unsettled.delete(name);
  for (const name of chosen) {
    const waitingFor = upstream.get(name)!.filter((other) => unsettled.has(other));
    if (waitingFor.length > 0)
      throw new Refusal(`${markdownCode(name)} depends on ${listNames(waitingFor)}. Apply that first.`);
  }
}
