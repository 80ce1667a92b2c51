/** What changes real state. The caller has checked permissions and holds the project's lock. */
import assert from 'node:assert';
import { isAbsolute, posix } from 'node:path';
import { error, hasErrors } from '../../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../../language/diagnostics-json';
import type { JsonPlan } from '../../runtime/plan/json-plan';
import type { ReviewContext, ReviewRequest } from '../context';
import { EngineRunner, type EngineRun } from '../engines/runner';
import type { Engine, EngineRequest, RunResult } from '../engines/engine';
import { failureDiagnostic } from '../failure';
import { collectSecrets } from '../plans/known-secrets';
import { redactDiagnostic, secretMasker } from '../plans/redact';
import { backendSettings } from '../projects/dependencies';
import { scanRevisions } from '../projects/layout';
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
  const { value, diagnostics, unsavedStates } = await changeState(
    project,
    request,
    context,
    async (engine, call): Promise<ApplyOutcome> => {
      const saved = await engine.plan(call);
      const result = await realResult(project, saved, previewed, context);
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
  const result = await withRunFaults(project, { value: value?.result, diagnostics }, context);
  const status = value && result.outcome !== 'failed' ? value.status : 'failed';
  return { status, result, log: value?.log ?? [], unsavedStates };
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

async function changeState<T>(
  project: Project,
  request: ReviewRequest,
  context: ReviewContext,
  work: (engine: Engine, call: EngineRequest) => Promise<T>,
): Promise<EngineRun<T>> {
  if (await keepsStateInCheckout(project, request, context)) return { diagnostics: [stateWouldBeLost(project)] };
  const runner = new EngineRunner(request, context);
  return runner.run(project, request.settings.settings.limits.apply_minutes, work).finally(() => runner.close());
}

/** A commit's checkout is removed afterwards, and local state in it would go too, orphaning what was created. */
async function keepsStateInCheckout(
  project: Project,
  { head }: ReviewRequest,
  { env }: ReviewContext,
): Promise<boolean> {
  if (head.directory !== undefined || project.engine === 'preview') return false;
  const layout = (await scanRevisions(head, head)).head;
  const backend = layout.backendOf(project, project.dir);
  if (backend?.type !== 'local') return !backend;
  const fromEnv = Array.from(
    (env.TF_CLI_ARGS_init ?? '').matchAll(/-backend-config[= ]["']?([^\s"']+)/g),
    ([, item]) => (item!.includes('=') ? item! : posix.join(project.dir, item!)),
  );
  const overrides = [...fromEnv, ...project.backendConfig].flatMap((item) => backendSettings(item, layout));
  const settings = { ...backend.settings, ...Object.fromEntries(overrides) };
  const path = settings[project.workspace === 'default' && !project.isStack ? 'path' : 'workspace_dir'];
  return typeof path !== 'string' || !isAbsolute(path);
}

function stateWouldBeLost({ name, isStack }: Project): JsonDiagnostic {
  const detail =
    `${name} keeps its state in its own directory, which here is a temporary checkout. ` +
    `Give it a remote backend, or a local one with an absolute ${isStack ? 'workspace_dir' : 'path'}.`;
  return toJsonDiagnostic(error('The state would be lost', detail));
}
