import { hasErrors } from '../../language/diagnostics';
import type { ReviewContext } from '../context';
import type { EngineResult } from '../result';
import { suggestMoves, type SuggestOptions } from '../findings/moves/suggest';
import { maskFindings, publishPlan, type Findings } from '../plans/publish';
import type { Project } from '../projects/project';
import type { EngineName, ProjectResult } from '../result';

/** Makes what an engine gave safe to show. Hazards that take all projects to find are added later. */
export async function projectResult(
  project: Project,
  engine: EngineName,
  { plan, diagnostics, components, providerNotes, ...found }: EngineResult & Findings,
  { secrets, digestKey }: ReviewContext,
  options: SuggestOptions = { locations: {} },
): Promise<ProjectResult> {
  const { name, dir, workspace, dependsOn } = project;
  const published = await publishPlan(plan, diagnostics, { engine, secrets, digestKey });
  const { moves, hazards } = plan ? await suggestMoves(plan, options) : { moves: [], hazards: [] };
  const { possibleDestroys, assumptions, inherited, unseenEdits } = found;
  const findings = {
    possibleDestroys,
    assumptions,
    inherited,
    unseenEdits,
    hazards: [...(found.hazards ?? []), ...hazards],
  };
  return {
    name,
    dir,
    workspace,
    engine,
    ...published,
    ...maskFindings(findings, plan, { secrets }),
    // A stack with no deployment is only validated.
    outcome: project.role === 'module' && !plan && !hasErrors(diagnostics) ? 'no-changes' : published.outcome,
    isModule: project.role === 'module' || undefined,
    providerNotes,
    suggestedMoves: moves,
    locations: options.locations,
    dependsOn,
    components,
    abandonsState: !project.head && project.hasState && published.outcome !== 'no-changes',
  };
}
