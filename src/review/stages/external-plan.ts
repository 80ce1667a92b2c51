import { DiagnosticError, error } from '../../language/diagnostics';
import { toJsonDiagnostic } from '../../language/diagnostics-json';
import type { JsonPlan } from '../../runtime/plan/json-plan';
import { findHazards } from '../findings/hazards/find';
import { suggestMoves } from '../findings/moves/suggest';
import type { ProjectResult } from '../result';
import { publishPlan } from '../plans/publish';
import { readPlanFile } from '../plans/read';

/** The result for a plan that was made elsewhere. A file that is no plan gives a failed project. `secrets` are masked. */
export async function externalProject(
  path: string,
  name: string,
  dir = '.',
  secrets: readonly string[] = [],
): Promise<ProjectResult> {
  const project = { name, dir, workspace: 'default', engine: 'external', locations: {}, dependsOn: [] } as const;
  let raw: JsonPlan;
  try {
    raw = readPlanFile(path, name);
  } catch (fault) {
    if (!(fault instanceof DiagnosticError)) throw fault;
    const failure = await publishPlan(null, [toJsonDiagnostic(fault.diagnostic)], project);
    return { ...project, ...failure, suggestedMoves: [], hazards: [] };
  }
  const incomplete = error(
    'Incomplete plan',
    'Planning stopped at an error, which is in the log of the run that made it.',
  );
  const published = await publishPlan(raw, raw.errored ? [toJsonDiagnostic(incomplete)] : [], { ...project, secrets });
  const { moves, hazards } = await suggestMoves(raw, project);
  const found = findHazards([{ ...project, plan: published.plan }]).flat();
  return { ...project, ...published, suggestedMoves: moves, hazards: [...found, ...hazards] };
}
