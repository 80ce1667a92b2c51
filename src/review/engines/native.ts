/** The engine that plans and applies with Planwright's own runtime, against real state. */
import { join, posix, resolve } from 'node:path';
import { DiagnosticError, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { toJsonDiagnostic } from '../../language/diagnostics-json';
import { formatInstant } from '../../language/functions/impure';
import type { Module } from '../../runtime/config/module';
import { readInputs, type InputValues } from '../../runtime/eval/inputs';
import { applyProject } from '../../runtime/operations/apply-project';
import { planProject } from '../../runtime/operations/plan-project';
import { ProgressTracker, applySummary, isWorthShowing } from '../../runtime/operations/progress';
import { openProject, type Project, type Site } from '../../runtime/operations/project';
import { showPlan } from '../../runtime/operations/show';
import type { ProgressListener } from '../../runtime/plan/events';
import { openDirectory } from '../../runtime/sources/directory-tree';
import { moveStateObjects } from '../../runtime/state/move';
import { openRootBackend, type RootBackend } from '../../runtime/state/open-backend';
import { withState, type StateSession } from '../../runtime/state/session';
import type { Engine, EngineRequest, RunResult, SavedPlan } from './engine';
import { extraOptions, extraValues } from './extra-options';

/** Long enough for another pull request's plan to finish. */
export const LOCK_TIMEOUT_MS = 60_000;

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

export function faultOf(failure: unknown): RunResult['diagnostics'] {
  if (failure instanceof DiagnosticError) return [toJsonDiagnostic(failure.diagnostic)];
  throw failure;
}

export function siteOf({ checkout, dir, env, now, workspace }: EngineRequest): Site {
  return { dir: join(checkout, dir), env, now, workspace, tree: openDirectory(checkout), rootDir: dir };
}

export function backendSettings({ checkout, dir, env, backendConfig }: EngineRequest): string[] {
  const from = (start: string) => (setting: string) => (setting.includes('=') ? setting : resolve(start, setting));
  return [...extraValues('backend-config', env).map(from(join(checkout, dir))), ...backendConfig.map(from(checkout))];
}

function openBackend(request: EngineRequest, module?: Module): Promise<RootBackend> {
  return openRootBackend({ ...siteOf(request), module, backendConfig: backendSettings(request) });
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
  const { dir, env, varFiles, signal } = request;
  const site = siteOf(request);
  extraOptions('apply', env); // What would stop the apply is better said now.
  const files = varFiles.map((path) => ['var-file', posix.relative(dir, path)] as const);
  const options = [...extraOptions('plan', env), ...files];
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
    plan: { ...(await showPlan(project, saved)), timestamp: formatInstant(saved.origin.time) },
    apply: (onProgress) =>
      loggedApply(request, onProgress, (controls) =>
        withProjectState(
          request,
          project,
          'apply',
          async (session) => (await applyProject(project, saved, session, controls)).diagnostics,
        ),
      ),
  };
}

async function install(request: EngineRequest, site: Site, inputs: InputValues): Promise<Diagnostic[]> {
  const { initProject } = await import('../../runtime/operations/init-project');
  const { signal, pluginCache, env } = request;
  const pluginDirs = extraValues('plugin-dir', env);
  const openState = (module: Module): Promise<RootBackend> => openBackend(request, module);
  return installErrors(request, await initProject(site, { inputs, signal, pluginCache, pluginDirs, openState }));
}

/** Gives only errors: what `init` warns of is said again by the plan, or concerns a lock file that is not kept. */
export function installErrors(request: EngineRequest, diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  return errors.map(({ range, ...fault }) => ({
    ...fault,
    range: range && { ...range, file: { ...range.file, name: posix.join(request.dir, range.file.name) } },
  }));
}

/** Runs an apply, and tells its progress in lines. `apply` can add its own with `note`. */
export async function loggedApply(
  request: EngineRequest,
  onLine: (line: string) => void,
  apply: (
    controls: { signal: AbortSignal; onProgress: ProgressListener },
    note: (line: string) => void,
  ) => Promise<readonly Diagnostic[]>,
): Promise<RunResult> {
  const log: string[] = [];
  const note = (line: string): void => {
    log.push(line);
    onLine(line);
  };
  const tracker = new ProgressTracker(request.now, (line) => {
    if (isWorthShowing(line)) (line.isReminder ? onLine : note)(line.text);
  });
  try {
    const diagnostics = await apply({ signal: request.signal, onProgress: tracker.onProgress }, note);
    if (!hasErrors(diagnostics)) log.push(applySummary(tracker.tally, false));
    return { diagnostics: diagnostics.map(toJsonDiagnostic), log };
  } catch (failure) {
    return { diagnostics: faultOf(failure), log };
  } finally {
    tracker.end();
  }
}
