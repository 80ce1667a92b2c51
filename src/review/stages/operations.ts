/** What changes real state. The caller has checked permissions and holds the project's lock. */
import assert from 'node:assert';
import { DiagnosticError, hasErrors } from '../../language/diagnostics';
import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { JsonPlan } from '../../runtime/plan/json-plan';
import type { ReviewContext, ReviewRequest } from '../context';
import { stateWouldBeLost } from '../engines/backends';
import { EngineRunner, makePlan, type EngineRun } from '../engines/runner';
import type { Engine, EngineRequest, RunResult } from '../engines/engine';
import { failureDiagnostic } from '../failure';
import { collectSecrets } from '../plans/known-secrets';
import { redactDiagnostic, secretMasker } from '../plans/redact';
import type { Project } from '../projects/project';
import { realResult, withRunFaults } from './real-plans';
import type { Move, ProjectResult } from '../result';
import type { Previewed } from './conclude';

export interface ApplyOutcome {
  readonly status: 'applied' | 'plan-changed' | 'failed';
  /** With the fresh plan. Its outcome is `deferred` if the plan was applied and left changes for another round. */
  readonly result: ProjectResult;
  readonly log: readonly string[];
  /** The absolute path of each state that its backend did not take: one, or for a stack one for each component. */
  readonly unsavedStates?: readonly string[];
  /** The apply failed because such a plan is never applied, as its error says. The reviewed plan is not at fault. */
  readonly isRefused?: boolean;
}

/** Plans again, and applies that saved plan only if its digest is the reviewed one. */
export async function applyProject(
  request: ReviewRequest,
  previewed: Previewed,
  name: string,
  reviewedDigest: string,
  context: ReviewContext,
  onProgress: (line: string) => void,
): Promise<ApplyOutcome> {
  const project = projectNamed(previewed, name);
  const { value, unsavedStates, ...around } = await changeState(
    project,
    request,
    context,
    async (engine, call): Promise<ApplyOutcome> => {
      const saved = await makePlan(engine, call);
      const result = await realResult(project, saved, previewed, { request, context });
      if (saved.refusal) return { status: 'failed', result: refused(result, saved.refusal), log: [], isRefused: true };
      if (!saved.apply || result.outcome === 'failed') return { status: 'failed', result, log: [] };
      if (result.digest !== reviewedDigest) return { status: 'plan-changed', result, log: [] };

      const mask = secretMasker(saved.plan, context.secrets);
      // The result must keep its plan whatever happens now: that is how a caller knows that the apply has begun.
      const ran = await saved
        .apply((line) => onProgress(mask(line)))
        .catch((cause: unknown): RunResult => ({ diagnostics: [failureDiagnostic(cause)], log: [] }));
      const failed = hasErrors(ran.diagnostics);
      const outcome = failed ? 'failed' : result.outcome === 'deferred' ? 'deferred' : 'applied';
      return {
        status: failed ? 'failed' : 'applied',
        result: { ...result, outcome, diagnostics: masked(ran.diagnostics, saved.plan, context) },
        log: ran.log.map(mask),
      };
    },
  );
  const result = await withRunFaults(project, { ...around, value: value?.result }, { request, context });
  const status = value && result.outcome !== 'failed' ? value.status : 'failed';
  return { status, result, log: value?.log ?? [], unsavedStates, isRefused: value?.isRefused };
}

/** With no digest, since that is how a caller knows that nothing has begun. */
function refused(result: ProjectResult, refusal: JsonDiagnostic): ProjectResult {
  return { ...result, outcome: 'failed', plan: null, digest: null, diagnostics: [refusal] };
}

export async function moveProjectState(
  request: ReviewRequest,
  previewed: Previewed,
  name: string,
  move: Move,
  dryRun: boolean,
  context: ReviewContext,
): Promise<RunResult> {
  const project = projectNamed(previewed, name);
  const { value, diagnostics } = await changeState(project, request, context, (engine, call) =>
    engine.moveState(call, move, dryRun),
  );
  return {
    diagnostics: masked([...(value?.diagnostics ?? []), ...diagnostics], null, context),
    log: (value?.log ?? []).map(secretMasker(null, context.secrets)),
  };
}

function masked(
  diagnostics: readonly JsonDiagnostic[],
  plan: JsonPlan | null,
  { secrets }: ReviewContext,
): JsonDiagnostic[] {
  const known = collectSecrets(plan, secrets);
  return diagnostics.map((diagnostic) => redactDiagnostic(diagnostic, known));
}

function projectNamed({ projects }: Previewed, name: string): Project {
  const project = projects.find((candidate) => candidate.name === name);
  assert(project, `${name} is not among the reviewed projects`);
  return project;
}

function changeState<T>(
  project: Project,
  request: ReviewRequest,
  context: ReviewContext,
  work: (engine: Engine, call: EngineRequest) => Promise<T>,
): Promise<EngineRun<T>> {
  const runner = new EngineRunner(request, context);
  const guarded: typeof work = (engine, call) => {
    // A unit's backend is known only after `init`, so its engine makes this check.
    const lost = project.isUnit ? undefined : stateWouldBeLost(call, project.isStack === true);
    return lost ? Promise.reject(new DiagnosticError(lost)) : work(engine, call);
  };
  return runner.run(project, request.settings.settings.limits.apply_minutes, guarded).finally(() => runner.close());
}
