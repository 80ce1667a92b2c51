import { hasErrors } from '../../language/diagnostics';
import type { ReviewContext, ReviewRequest } from '../context';
import type { EngineResult } from '../result';
import { suggestMoves, type SuggestOptions } from '../findings/moves/suggest';
import { maskFindings, publishPlan, secretsOf, type Findings } from '../plans/publish';
import type { Project } from '../projects/project';
import type { EngineName, ProjectResult } from '../result';
import { policyFindings } from './policy';

/** What decides how a result is checked and masked. */
export interface ResultScope {
  readonly request: Pick<ReviewRequest, 'settings'>;
  readonly context: ReviewContext;
}

/** Makes what an engine gave safe to show. Hazards that take all projects to find are added later. */
export async function projectResult(
  project: Project,
  engine: EngineName,
  { plan, diagnostics, components, providerNotes, ...found }: EngineResult & Findings,
  { request: { settings }, context: { secrets, digestKey, now } }: ResultScope,
  options: SuggestOptions = { locations: {} },
): Promise<ProjectResult> {
  const { name, dir, workspace, dependsOn } = project;
  const masking = { secrets, known: secretsOf(plan, { secrets, maskByName: settings.settings.comment.mask_by_name }) };
  const published = await publishPlan(plan, diagnostics, { ...masking, engine, digestKey });
  const { moves, hazards } = plan ? await suggestMoves(plan, options) : { moves: [], hazards: [] };
  const { possibleDestroys, assumptions, inherited, unseenEdits } = found;
  const { locations } = options;
  const checked = {
    name,
    dir,
    workspace,
    engine,
    locations,
    possibleDestroys,
    raw: plan,
    redacted: published.plan,
    now,
  };
  const findings = {
    policy: await policyFindings(settings.policy, checked),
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
    ...maskFindings(findings, plan, masking),
    // A stack with no deployment is only validated.
    outcome: project.role === 'module' && !plan && !hasErrors(diagnostics) ? 'no-changes' : published.outcome,
    isModule: project.role === 'module' || undefined,
    providerNotes,
    suggestedMoves: moves,
    locations,
    dependsOn,
    components,
    abandonsState: !project.head && project.hasState && published.outcome !== 'no-changes',
  };
}
