/** The engine that plans and applies with Planwright's own runtime, against real state. */
import { join, posix } from 'node:path';
import { DiagnosticError, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { toJsonDiagnostic } from '../../language/diagnostics-json';
import type { Module } from '../../runtime/config/module';
import { readInputs, type InputValues } from '../../runtime/eval/inputs';
import { applyProject } from '../../runtime/operations/apply-project';
import { planProject } from '../../runtime/operations/plan-project';
import { ProgressTracker, applySummary, isWorthShowing } from '../../runtime/operations/progress';
import { openProject, type Project, type Site } from '../../runtime/operations/project';
import { showPlan } from '../../runtime/operations/show';
import type { SavedPlan as NativePlan } from '../../runtime/plan/saved/plan-file';
import { openDirectory } from '../../runtime/sources/directory-tree';
import { moveStateObjects } from '../../runtime/state/move';
import { openRootBackend, type RootBackend } from '../../runtime/state/open-backend';
import { withState, type StateSession } from '../../runtime/state/session';
import type { Engine, EngineRequest, RunResult, SavedPlan } from './engine';

/** Long enough for another pull request's plan to finish. */
const LOCK_TIMEOUT_MS = 60_000;

export const nativeEngine: Engine = {
  plan: (request) => plan(request).catch((failure: unknown) => ({ plan: null, diagnostics: faultOf(failure) })),

  async moveState(request, move, dryRun) {
    try {
      const options = { signal: request.signal, lockTimeout: LOCK_TIMEOUT_MS };
      return { diagnostics: [], log: await moveStateObjects(await openBackend(request), { ...move, dryRun }, options) };
    } catch (failure) {
      return { diagnostics: faultOf(failure), log: [] };
    }
  },
};

function faultOf(failure: unknown): RunResult['diagnostics'] {
  if (failure instanceof DiagnosticError) return [toJsonDiagnostic(failure.diagnostic)];
  throw failure;
}

function openBackend(
  { checkout, dir, env, now, workspace, backendConfig }: EngineRequest,
  module?: Module,
): Promise<RootBackend> {
  return openRootBackend({
    dir: join(checkout, dir),
    env,
    now,
    workspace,
    module,
    backendConfig: backendConfig.map((setting) => (setting.includes('=') ? setting : join(checkout, setting))),
  });
}

async function withProjectState<T>(
  request: EngineRequest,
  project: Project,
  operation: string,
  work: (session: StateSession) => Promise<T>,
): Promise<T> {
  return withState(
    await openBackend(request, project.configuration.root.module),
    { operation, signal: request.signal, lockTimeout: LOCK_TIMEOUT_MS },
    work,
  );
}

async function plan(request: EngineRequest): Promise<SavedPlan> {
  const { checkout, dir, env, now, workspace, varFiles, signal } = request;
  const site = { dir: join(checkout, dir), env, now, workspace, tree: openDirectory(checkout), rootDir: dir };
  const options = varFiles.map((path) => ['var-file', posix.relative(dir, path)] as const);
  const { inputs, diagnostics } = readInputs(site.tree, dir, { env, options });
  const unplanned = (...found: Diagnostic[]): SavedPlan => ({ plan: null, diagnostics: found.map(toJsonDiagnostic) });
  if (hasErrors(diagnostics)) return unplanned(...diagnostics);
  const installing = await install(request, site, inputs);
  if (hasErrors(installing)) return unplanned(...diagnostics, ...installing);
  const { project, diagnostics: loading } = await openProject(site, inputs);
  if (!project) return unplanned(...diagnostics, ...loading);
  // A review can take several rounds, so what is not known yet is deferred and not refused.
  const { saved, diagnostics: planning } = await withProjectState(request, project, 'plan', (session) =>
    planProject(project, session, { allowDeferral: true, signal }),
  );
  const result = unplanned(...diagnostics, ...loading, ...planning);
  if (!saved) return result;
  return {
    ...result,
    plan: await showPlan(project, saved),
    apply: (onProgress) => apply(request, project, saved, onProgress),
  };
}

/** Gives only errors: what `init` warns of is said again by the plan, or concerns a lock file that is not kept. */
async function install(request: EngineRequest, site: Site, inputs: InputValues): Promise<Diagnostic[]> {
  const { initProject } = await import('../../runtime/operations/init-project');
  const { signal, pluginCache } = request;
  const openState = (module: Module): Promise<RootBackend> => openBackend(request, module);
  const errors = (await initProject(site, { inputs, signal, pluginCache, openState })).filter(
    ({ severity }) => severity === 'error',
  );
  return errors.map(({ range, ...fault }) => ({
    ...fault,
    range: range && { ...range, file: { ...range.file, name: posix.join(request.dir, range.file.name) } },
  }));
}

async function apply(
  request: EngineRequest,
  project: Project,
  saved: NativePlan,
  onLine: (line: string) => void,
): Promise<RunResult> {
  const log: string[] = [];
  const tracker = new ProgressTracker(request.now, (line) => {
    if (!isWorthShowing(line)) return;
    if (!line.isReminder) log.push(line.text);
    onLine(line.text);
  });
  try {
    const controls = { signal: request.signal, onProgress: tracker.onProgress };
    const { diagnostics } = await withProjectState(request, project, 'apply', (session) =>
      applyProject(project, saved, session, controls),
    );
    if (!hasErrors(diagnostics)) log.push(applySummary(tracker.tally, false));
    return { diagnostics: diagnostics.map(toJsonDiagnostic), log };
  } catch (failure) {
    return { diagnostics: faultOf(failure), log };
  } finally {
    tracker.end();
  }
}
