/** Runs the engines that work on real state, in a checkout of the head. */
import { existsSync } from 'node:fs';
import { copyFile, mkdir, mkdtemp, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { error, hasErrors, warning, withCode, type Diagnostic } from '../../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../../language/diagnostics-json';
import type { AbsentPath } from '../../runtime/sources/checkout/complete-checkout';
import type { Environment } from '../../runtime/sources/git/run-git';
import type { ReviewContext, ReviewRequest } from '../context';
import { failureDiagnostic } from '../failure';
import type { Project } from '../projects/project';
import type { EngineName } from '../result';
import { supplyFiles } from './absent-files';
import { declaredBackend } from './backends';
import { Checkouts, setAsideSelection } from './checkouts';
import type { Engine, EngineRequest, SavedPlan } from './engine';
import { withoutPlanTime } from './plan-time';
import { prepareProject } from './prepare';
import { setUpFaults } from './refusals';
import { ProgramVersions } from './releases/versions';

/** The first would choose another state than the project's. Through the others, code could write to the job. */
const WITHHELD_VARIABLES = /^(TF_WORKSPACE|GITHUB_(OUTPUT|ENV|PATH|STATE|STEP_SUMMARY))$/;

export interface EngineRun<T> {
  /** Absent if the work threw, or was not begun. */
  readonly value?: T;
  /** What went wrong around the engine: a refusal, an exception, the time limit, or state that could not be saved. */
  readonly diagnostics: readonly JsonDiagnostic[];
  /** The absolute path of each state that its backend did not take. These files are the only copies. */
  readonly unsavedStates?: readonly string[];
  /** The submodules and large files that the work ran without. */
  readonly absent?: readonly AbsentPath[];
}

type Work<T> = (engine: Engine, request: EngineRequest) => Promise<T>;

export class EngineRunner {
  private readonly checkouts: Checkouts;
  private readonly versions: ProgramVersions;
  private readonly engines = new Map<EngineName, Promise<Engine>>();

  constructor(
    private readonly request: ReviewRequest,
    private readonly context: ReviewContext,
  ) {
    this.checkouts = new Checkouts(request, context);
    this.versions = new ProgramVersions(request.head.tree, context.modules);
  }

  /** Never throws. Projects that share a directory share its `.terraform`, so must not run at once; nor must units. */
  async run<T>(project: Project, minutes: number, work: Work<T>): Promise<EngineRun<T>> {
    const faults = setUpFaults(project, this.request.settings.settings, this.context.env).map(toJsonDiagnostic);
    if (hasErrors(faults)) return { diagnostics: faults };
    const timeout = AbortSignal.timeout(Math.ceil(minutes * 60_000));
    const signal = this.context.signal ? AbortSignal.any([this.context.signal, timeout]) : timeout;
    const run = await this.runInCheckout(project, signal, work).catch(failedRun<T>);
    await this.checkouts.release(project);
    const late = timeout.aborted ? [toJsonDiagnostic(timeLimitReached(project, minutes))] : [];
    return { ...run, diagnostics: [...faults, ...run.diagnostics, ...late] };
  }

  close(): Promise<void> {
    return this.checkouts.close();
  }

  private async runInCheckout<T>(project: Project, signal: AbortSignal, work: Work<T>): Promise<EngineRun<T>> {
    const engine = await this.engineFor(project);
    const checkout = await this.checkouts.open(project);
    const lacking = await supplyFiles(project, this.request.head, checkout);
    if (lacking.length > 0) return { diagnostics: lacking.map(toJsonDiagnostic) };
    const { absent } = checkout;

    const prepared = await this.prepare(project, checkout.dir, signal);
    const dir = join(checkout.dir, project.dir);
    await mkdir(this.context.workDir, { recursive: true });
    const restore = await setAsideSelection(dir, project.backendConfig.length > 0);
    const request = { ...prepared, scratch: await mkdtemp(join(this.context.workDir, 'planwright-plan-')) };
    const run = await work(engine, request).then((value): EngineRun<T> => ({ value, diagnostics: [] }), failedRun<T>);

    // From here on, no failure may lose the work's result: it tells the caller whether an apply has begun.
    const diagnostics = [...run.diagnostics];
    const note = (cause: unknown): [] => (diagnostics.push(failureDiagnostic(cause)), []);
    const unsavedStates = request.isTemporary
      ? await this.rescueState(engine.workingDirOf?.(request) ?? dir).catch(note)
      : [];
    await Promise.all([restore(), rm(request.scratch, { recursive: true, force: true })]).catch(note);
    return { ...run, diagnostics: [...diagnostics, ...unsavedStates.map(stateNotSaved)], unsavedStates, absent };
  }

  /** Gets the project's programs, and runs its `prepare`. */
  private async prepare(
    project: Project,
    checkout: string,
    signal: AbortSignal,
  ): Promise<Omit<EngineRequest, 'scratch'>> {
    const { head } = this.request;
    const { now, idToken, modules, secrets } = this.context;
    const { dir, workspace, backendConfig, unit } = project;
    // The unit of a Terragrunt stack has no directory until its engine has generated it.
    const cwd = join(checkout, unit?.stackDir ?? dir);
    const env = await this.versions.environmentFor(project, {
      cwd,
      env: projectEnvironment(this.context.env, secrets),
      signal,
    });
    await prepareProject(project, checkout, { cwd, env, signal });
    return {
      ...{ checkout, dir, workspace, backendConfig, unit, env, now, idToken, signal },
      isTemporary: head.directory === undefined,
      varFiles: project.head!.varFiles,
      backend: project.isUnit ? undefined : await declaredBackend(project, head, checkout, env),
      pluginCache: join(modules.cacheDir, 'native-plugins'),
    };
  }

  private async engineFor({ engine: name, isStack }: Project): Promise<Engine> {
    if (isStack) return (await import('./stack')).stackEngine;
    if (!this.engines.has(name)) this.engines.set(name, loadEngine(name, this.context));
    return this.engines.get(name)!;
  }

  /** An engine that cannot reach its backend leaves the state in the checkout, which is about to be removed. */
  private async rescueState(dir: string): Promise<string[]> {
    if (!existsSync(dir)) return [];
    const rescue = async (name: string): Promise<string> => {
      const kept = join(await mkdtemp(join(this.context.workDir, 'planwright-unsaved-')), name);
      await copyFile(join(dir, name), kept);
      return kept;
    };
    return Promise.all((await readdir(dir)).filter((name) => /^errored(-.*)?\.tfstate$/.test(name)).map(rescue));
  }
}

/** The engine's plan, in the form in which a review and its apply can compare it. */
export async function makePlan(engine: Engine, request: EngineRequest): Promise<SavedPlan> {
  const saved = await engine.plan(request);
  const dir = engine.workingDirOf?.(request) ?? join(request.checkout, request.dir);
  return { ...saved, plan: saved.plan && withoutPlanTime(saved.plan, dir) };
}

function failedRun<T>(cause: unknown): EngineRun<T> {
  return { diagnostics: [failureDiagnostic(cause)] };
}

function stateNotSaved(path: string): JsonDiagnostic {
  const detail = `The backend did not take the new state. It is in ${path}: push it with "terraform state push".`;
  return toJsonDiagnostic(withCode('state-not-saved', error('State was not saved', detail)));
}

function timeLimitReached({ engine }: Project, minutes: number): Diagnostic {
  const what =
    process.platform === 'win32' && engine !== 'native'
      ? `took more than ${minutes} minutes. On Windows an apply cannot be interrupted safely, and is left to finish`
      : `was interrupted after ${minutes} minutes`;
  return warning('Time limit reached', `The ${engine} engine ${what}. See "limits" in the settings.`);
}

async function loadEngine(name: EngineName, { modules }: ReviewContext): Promise<Engine> {
  const pluginCache = join(modules.cacheDir, `${name}-plugins`);
  if (name === 'terragrunt') return new (await import('./terragrunt/terragrunt-engine')).TerragruntEngine(pluginCache);
  if (name !== 'terraform' && name !== 'tofu') return (await import('./native')).nativeEngine;
  return new (await import('./binary/binary-engine')).BinaryEngine(name, pluginCache);
}

function projectEnvironment(env: Environment, secrets: readonly string[]): Environment {
  const isWithheld = ([name, value]: [string, string | undefined]): boolean =>
    WITHHELD_VARIABLES.test(name) || secrets.some((secret) => secret !== '' && value?.includes(secret));
  return Object.fromEntries(Object.entries(env).filter((variable) => !isWithheld(variable)));
}
