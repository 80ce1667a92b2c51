import { hasErrors } from '../../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../../language/diagnostics-json';
import { concludeReview } from './conclude';
import type { ReviewContext, ReviewRequest } from '../context';
import { absenceWarnings } from '../engines/absent-files';
import type { SavedPlan } from '../engines/engine';
import { EngineRunner, makePlan, type EngineRun } from '../engines/runner';
import { checkedAsPreviewed } from '../findings/moves/state-moves';
import { projectResult, type ResultScope } from './project-result';
import type { Project } from '../projects/project';
import { explainPlan } from '../findings/causes/unexplained';
import type { ProjectResult, Review } from '../result';
import type { Previewed } from './conclude';

/** Replaces the previews of the projects that have a real engine, or of those named, by their plans. */
export async function planProjects(
  request: ReviewRequest,
  previewed: Previewed,
  context: ReviewContext,
  names?: readonly string[],
): Promise<Review> {
  const { limits, gate } = request.settings.settings;
  // The projects of one queue take turns.
  const queues = new Map<string, Project[]>();
  for (const project of previewed.projects) {
    if (project.engine === 'preview' || names?.includes(project.name) === false) continue;
    const key = project.isUnit ? '' : project.dir;
    if (!queues.get(key)?.push(project)) queues.set(key, [project]);
  }

  const runner = new EngineRunner(request, context);
  const results = new Map<string, ProjectResult>();
  const waiting = queues.values();
  const work = async (): Promise<void> => {
    for (const queue of waiting) {
      for (const project of queue) {
        const run = await runner.run(project, limits.plan_minutes, async (engine, call) =>
          realResult(project, await makePlan(engine, call), previewed, { request, context }),
        );
        results.set(project.name, await withRunFaults(project, run, { request, context }));
      }
    }
  };
  await Promise.all(Array.from({ length: limits.parallel }, work)).finally(() => runner.close());

  const projects = previewed.review.projects.map((preview) => {
    const result = results.get(preview.name);
    if (!result) return preview;
    const settled = hasErrors(preview.diagnostics) ? result : deferredIfWaiting(result, results);
    results.set(preview.name, settled);
    return settled;
  });
  return concludeReview(previewed, gate, { ...previewed.review, projects });
}

/** A real plan has no source locations and is too slow to repeat with each suggested move, so the preview lends both. */
export async function realResult(
  project: Project,
  planned: SavedPlan,
  { review, facts }: Previewed,
  scope: ResultScope,
): Promise<ProjectResult> {
  const preview = review.projects.find(({ name }) => name === project.name)!;
  const { placements, moveChecks } = facts.find(({ name }) => name === project.name) ?? {};
  const found = await projectResult(project, project.engine, planned, scope, {
    locations: preview.locations,
    placements,
  });
  const checked = checkedAsPreviewed(found, preview, project, moveChecks);
  const result = { ...checked, ...explainPlan(found, preview, review) };
  if (!planned.isProvisional) return result;
  return { ...result, digest: null, outcome: result.outcome === 'failed' ? 'failed' : 'deferred' };
}

/** Adds to a result what went wrong around the engine. With no result, that is all there is. */
export async function withRunFaults(
  project: Project,
  { value, diagnostics, absent = [] }: EngineRun<ProjectResult>,
  scope: ResultScope,
): Promise<ProjectResult> {
  const faults = await projectResult(project, project.engine, { plan: null, diagnostics }, scope);
  if (!value) return faults;
  const outcome = hasErrors(diagnostics) ? 'failed' : value.outcome;
  const hints = absenceWarnings(value, absent).map(toJsonDiagnostic);
  return { ...value, outcome, diagnostics: [...value.diagnostics, ...faults.diagnostics, ...hints] };
}

/** A project that cannot be planned only because it reads outputs that this change has yet to apply has not failed. */
function deferredIfWaiting(result: ProjectResult, results: ReadonlyMap<string, ProjectResult>): ProjectResult {
  const pending = result.dependsOn.filter((name) => changesOutputs(results.get(name)));
  const errors = result.diagnostics.filter(({ severity }) => severity === 'error');
  const restsOnMocks = result.diagnostics.some(({ code }) => code === 'mock-outputs');
  if (pending.length === 0 || errors.length === 0 || !(restsOnMocks || errors.every(concernsMissingOutput)))
    return result;
  const waiting: JsonDiagnostic = {
    severity: 'warning',
    summary: 'Waiting for another project',
    detail: `This project can be planned once ${pending.join(' and ')} has been applied.`,
  };
  const demoted = result.diagnostics.map((diagnostic) => ({ ...diagnostic, severity: 'warning' as const }));
  return { ...result, outcome: 'deferred', diagnostics: [waiting, ...demoted] };
}

function changesOutputs(result: ProjectResult | undefined): boolean {
  const outputs = Object.values(result?.plan?.output_changes ?? {});
  return result?.outcome === 'deferred' || outputs.some(({ actions }) => actions[0] !== 'no-op');
}

function concernsMissingOutput({ code, snippet, detail }: JsonDiagnostic): boolean {
  if (code !== 'unsupported-attribute' && code !== 'invalid-index') return code === 'remote-state-missing';
  const mentions = [snippet?.code, ...(snippet?.values.map(({ traversal }) => traversal) ?? []), detail].join();
  return /terraform_remote_state|\bdependency\.[\w-]+\.outputs\b/.test(mentions);
}
