/** A result without its values: small, safe to hide in a comment, and enough to list its changes again. */
import type { JsonDiagnostic } from '../../language/diagnostics-json';
import { changedOutputs, isEffective } from '../../review/plans/actions';
import { clip } from '../../review/report/escape';
import type { ProjectResult } from '../../review/result';
import type { JsonPlan, JsonResourceChange } from '../../runtime/plan/json-plan';
import type { RecordedProject } from './record';

const MAX_DIAGNOSTICS = 5;

function outlineChange(resource: JsonResourceChange): JsonResourceChange {
  const { actions, importing } = resource.change;
  return { ...resource, change: { actions, importing: importing && {} } };
}

function outlinePlan(plan: JsonPlan): JsonPlan {
  return {
    format_version: plan.format_version,
    resource_changes: plan.resource_changes?.filter(isEffective).map(outlineChange),
    deferred_changes: plan.deferred_changes?.map(({ reason, resource_change }) => ({
      reason,
      resource_change: outlineChange(resource_change),
    })),
    output_changes: Object.fromEntries(changedOutputs(plan).map(([name, { actions }]) => [name, { actions }])),
  };
}

/** The first few, errors before warnings. */
export function outlineDiagnostics(diagnostics: readonly JsonDiagnostic[]): JsonDiagnostic[] {
  return diagnostics
    .toSorted((a, b) => a.severity.localeCompare(b.severity))
    .slice(0, MAX_DIAGNOSTICS)
    .map(({ severity, summary, range }) => ({ severity, summary: clip(summary, 200), detail: '', range }));
}

export function outlineOf({ plan, diagnostics }: ProjectResult): RecordedProject['outline'] {
  return { plan: plan && outlinePlan(plan), diagnostics: outlineDiagnostics(diagnostics) };
}

/** Stands for an earlier real plan in a new report. `previewed` is the same project's preview. */
export function resultFromOutline({ standing, outline }: RecordedProject, previewed: ProjectResult): ProjectResult {
  const { engine, outcome, digest } = standing;
  return {
    ...previewed,
    engine,
    outcome,
    digest,
    plan: null,
    diagnostics: [],
    suggestedMoves: [],
    hazards: [],
    ...outline,
  };
}
