import { DiagnosticError, error } from '../../language/diagnostics';
import { toJsonDiagnostic } from '../../language/diagnostics-json';
import type { JsonPlan } from '../../runtime/plan/json-plan';
import { findHazards } from '../findings/hazards/find';
import { suggestMoves } from '../findings/moves/suggest';
import type { ProjectResult } from '../result';
import { failedChecks } from '../plans/failed-checks';
import { maskFindings, publishPlan } from '../plans/publish';
import { readPlanFile } from '../plans/read';
import type { LoadedSettings } from '../settings/settings';
import { policyFindings } from './policy';

/** The result for a plan that was made elsewhere. A file that is no plan gives a failed project. `secrets` are masked. */
export async function externalProject(
  path: string,
  name: string,
  dir = '.',
  secrets: readonly string[] = [],
  settings?: LoadedSettings,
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
  const diagnostics = [...(raw.errored ? [incomplete] : []), ...failedChecks(raw)].map(toJsonDiagnostic);
  const options = { ...project, secrets, maskByName: settings?.settings.comment.mask_by_name };
  const published = await publishPlan(raw, diagnostics, options);
  const { moves, hazards } = await suggestMoves(raw, project);
  const found = findHazards([{ ...project, plan: published.plan }]).flat();
  const policy = await policyFindings(settings?.policy, { ...project, raw, redacted: published.plan });
  const findings = maskFindings({ hazards: [...found, ...hazards], policy }, raw, options);
  return { ...project, ...published, ...findings, suggestedMoves: moves };
}
