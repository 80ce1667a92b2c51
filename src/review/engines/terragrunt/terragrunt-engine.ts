/** The `terragrunt` engine: one unit, planned and applied through the user's own Terragrunt. */
import { mkdir, symlink } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { DiagnosticError, error, hasErrors, warning, withCode } from '../../../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../../../language/diagnostics-json';
import type { Environment } from '../../../runtime/sources/git/run-git';
import { compareVersions, parseVersion } from '../../../runtime/sources/versions';
import type { Move } from '../../result';
import { recordedBackend, stateWouldBeLost } from '../backends';
import { fileNameOf, findProgram, versionOnPath, withDirOnPath } from '../binary/program';
import { initialise, moveInState, savePlan } from '../binary/steps';
import type { Engine, EngineRequest, RunResult, SavedPlan } from '../engine';
import { UnitCommands } from './commands';
import { surveyMocks } from './mock-outputs';

/** By this version `run`, `render`, `info print` and `stack generate` had all left their experiments. */
const OLDEST_VERSION = '0.80.0';

/** Units must take turns: reading a dependency's outputs runs `init` in the dependency's own cache. */
export class TerragruntEngine implements Engine {
  private readonly workingDirs = new WeakMap<EngineRequest, string>();
  private readonly generated = new Set<string>();

  constructor(
    /** Used unless `TF_PLUGIN_CACHE_DIR` names another. */
    private readonly pluginCache: string,
  ) {}

  async plan(request: EngineRequest): Promise<SavedPlan> {
    const commands = await this.commandsFor(request);
    // Before the plan: outputs that appear in between can then only make it wait, and never hide a mock.
    const { used, withoutOutputs } = await surveyMocks(commands);
    const faults = await this.open(commands);
    const saved = hasErrors(faults) ? { plan: null, diagnostics: faults } : await savePlan(commands);
    // A file that the unit reads with `read_terragrunt_config` can have dependencies that are not rendered.
    const hasHiddenMocks = commands.mocksInPlan.size > withoutOutputs;
    if (used.length > 0 || hasHiddenMocks) return restingOnMocks(saved, used);
    const refusal = saved.plan ? await this.stateFault(request) : undefined;
    return refusal ? { ...saved, apply: undefined, refusal } : saved;
  }

  async moveState(request: EngineRequest, move: Move, dryRun: boolean): Promise<RunResult> {
    const commands = await this.commandsFor(request);
    const faults = await this.open(commands);
    if (hasErrors(faults)) return { log: [], diagnostics: faults };
    const refusal = await this.stateFault(request);
    return refusal ? { log: [], diagnostics: [refusal] } : moveInState(commands, move, dryRun);
  }

  workingDirOf(request: EngineRequest): string | undefined {
    return this.workingDirs.get(request);
  }

  private async commandsFor(request: EngineRequest): Promise<UnitCommands> {
    const { checkout, dir, workspace, unit, env, signal } = request;
    if (workspace !== 'default') {
      const detail = `Terragrunt would give its dependents the outputs of whichever workspace was selected last. Give ${workspace} a unit of its own.`;
      throw new DiagnosticError(error('A unit has no workspaces', detail));
    }
    const version = await versionOnPath('terragrunt', { cwd: join(checkout, unit?.stackDir ?? dir), env, signal });
    if (version !== undefined && compareVersions(parseVersion(version)!, parseVersion(OLDEST_VERSION)!) < 0) {
      const detail = `The one on PATH is ${version}, and Planwright needs ${OLDEST_VERSION} or later.`;
      throw new DiagnosticError(error('Wrong version of terragrunt', detail));
    }
    const pluginCache = env.TF_PLUGIN_CACHE_DIR || this.pluginCache;
    await mkdir(pluginCache, { recursive: true });
    const variables = { ...(await pathPastWrappers(request)), TF_PLUGIN_CACHE_DIR: pluginCache };
    const commands = new UnitCommands(request, variables);
    const stack = unit?.stackDir === undefined ? undefined : join(checkout, unit.stackDir);
    if (stack !== undefined && !this.generated.has(stack)) {
      await commands.runOwn(['stack', 'generate'], stack);
      this.generated.add(stack);
    }
    return commands;
  }

  /** Runs `init`, and finds where Terragrunt has put the module. */
  private async open(commands: UnitCommands): Promise<readonly JsonDiagnostic[]> {
    const { request } = commands;
    const { failed, diagnostics } = await initialise(commands);
    if (failed) return diagnostics;
    const { working_dir: found } = await commands.ask(['info', 'print']);
    this.workingDirs.set(request, resolve(request.checkout, request.dir, typeof found === 'string' ? found : '.'));
    return [];
  }

  /** Only Terragrunt knows the unit's backend, so it is read from what `init` recorded. */
  private async stateFault(request: EngineRequest): Promise<JsonDiagnostic | undefined> {
    const lost = stateWouldBeLost(
      { ...request, backend: await recordedBackend(this.workingDirs.get(request)!) },
      false,
    );
    return lost && toJsonDiagnostic(lost);
  }
}

/** Its errors may be the mocks' too: a provider rejects a made-up id. */
function restingOnMocks({ plan, diagnostics }: SavedPlan, used: readonly string[]): SavedPlan {
  const detail =
    `Terragrunt uses ${used.length > 0 ? `a mock for ${used.join(', ')}` : 'mock outputs for a dependency'}. ` +
    'Such a plan is never applied. Apply the dependency, and this unit is planned again with its real outputs.';
  const title = 'The plan rests on mock outputs';
  const notice = toJsonDiagnostic(withCode('mock-outputs', warning(title, detail)));
  return {
    plan,
    diagnostics: [notice, ...diagnostics],
    isProvisional: true,
    refusal: toJsonDiagnostic(error(title, detail)),
  };
}

/** Terragrunt finds `terraform` and `tofu` on PATH, where a setup action's wrapper would garble their output. */
async function pathPastWrappers({ env, scratch }: EngineRequest): Promise<Environment> {
  const wrapped = (['terraform', 'tofu'] as const).flatMap((name) => {
    const path = findProgram(name, env);
    return path !== undefined && basename(path) !== fileNameOf(name) ? [[name, path] as const] : [];
  });
  if (wrapped.length === 0) return {};
  const bin = join(scratch, 'bin');
  await mkdir(bin, { recursive: true });
  for (const [name, path] of wrapped) await symlink(resolve(path), join(bin, fileNameOf(name)));
  const { PATH, Path } = withDirOnPath(env, bin);
  return { PATH, Path };
}
