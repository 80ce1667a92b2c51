/** Runs the engines that work on real state, in a checkout of the head. */
import { existsSync } from 'node:fs';
import { copyFile, mkdir, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DiagnosticError, error, warning, withCode } from '../../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../../language/diagnostics-json';
import type { Environment } from '../../runtime/sources/git/run-git';
import type { Checkout } from '../../runtime/sources/revision';
import type { ReviewContext, ReviewRequest } from '../context';
import type { Engine, EngineRequest } from './engine';
import { failureDiagnostic } from '../failure';
import type { Project } from '../projects/project';
import type { EngineName } from '../result';

export interface EngineRun<T> {
  /** Absent if the work threw. */
  readonly value?: T;
  /** What went wrong around the engine: an exception, the time limit, or state that could not be saved. */
  readonly diagnostics: readonly JsonDiagnostic[];
  /** The absolute path of each state that its backend did not take. These files are the only copies. */
  readonly unsavedStates?: readonly string[];
}

export class EngineRunner {
  private checkout: Promise<Checkout> | undefined;
  private readonly engines = new Map<EngineName, Promise<Engine>>();

  constructor(
    private readonly request: ReviewRequest,
    private readonly context: ReviewContext,
  ) {}

  /** Never throws. Projects that share a directory share its `.terraform`, so must not run at once. */
  async run<T>(
    project: Project,
    minutes: number,
    work: (engine: Engine, request: EngineRequest) => Promise<T>,
  ): Promise<EngineRun<T>> {
    const { workDir, now, idToken, signal: interrupt } = this.context;
    const timeout = AbortSignal.timeout(Math.ceil(minutes * 60_000));
    const diagnostics: JsonDiagnostic[] = [];
    const unsavedStates: string[] = [];
    let value: T | undefined;
    try {
      const engine = await (project.isStack && project.engine !== 'preview'
        ? loadStackEngine()
        : this.engineNamed(project.engine));
      const { dir: checkout } = await (this.checkout ??= this.request.head.checkout(workDir));
      const { dir, workspace, backendConfig, head } = project;
      await mkdir(workDir, { recursive: true });
      const restore = await setAsideSelection(join(checkout, dir), backendConfig.length > 0);
      const scratch = await mkdtemp(join(workDir, 'planwright-plan-'));
      try {
        const signal = interrupt ? AbortSignal.any([interrupt, timeout]) : timeout;
        const env = withoutSecrets(this.context.env, this.context.secrets);
        value = await work(engine, {
          checkout,
          dir,
          workspace,
          varFiles: head!.varFiles,
          backendConfig,
          scratch,
          pluginCache: join(this.context.modules.cacheDir, 'native-plugins'),
          env,
          now,
          idToken,
          signal,
        });
      } finally {
        unsavedStates.push(...(await this.rescueState(join(checkout, dir))));
        diagnostics.push(...unsavedStates.map(stateNotSaved));
        await Promise.all([restore(), rm(scratch, { recursive: true, force: true })]);
      }
    } catch (cause) {
      diagnostics.push(failureDiagnostic(cause));
    }
    if (timeout.aborted) {
      const detail = `The ${project.engine} engine was interrupted after ${minutes} minutes. See "limits" in the settings.`;
      diagnostics.push(toJsonDiagnostic(warning('Time limit reached', detail)));
    }
    return { value, diagnostics, unsavedStates };
  }

  async close(): Promise<void> {
    await this.checkout?.then((checkout) => checkout.dispose()).catch(() => undefined); // `run` has reported it.
  }

  private engineNamed(name: EngineName): Promise<Engine> {
    if (!this.engines.has(name)) this.engines.set(name, loadEngine(name, this.context));
    return this.engines.get(name)!;
  }

  /** An engine that cannot reach its backend leaves the state in the checkout, which is about to be removed. */
  private async rescueState(dir: string): Promise<string[]> {
    if (this.request.head.directory !== undefined || !existsSync(dir)) return [];
    const rescue = async (name: string): Promise<string> => {
      const kept = join(await mkdtemp(join(this.context.workDir, 'planwright-unsaved-')), name);
      await copyFile(join(dir, name), kept);
      return kept;
    };
    return Promise.all((await readdir(dir)).filter((name) => /^errored(-.*)?\.tfstate$/.test(name)).map(rescue));
  }
}

function stateNotSaved(path: string): JsonDiagnostic {
  const detail = `The backend did not take the new state. It is in ${path}: push it with "terraform state push".`;
  return toJsonDiagnostic(withCode('state-not-saved', error('State was not saved', detail)));
}

async function loadStackEngine(): Promise<Engine> {
  return (await import('./stack')).stackEngine;
}

async function loadEngine(name: EngineName, { modules }: ReviewContext): Promise<Engine> {
  if (name === 'preview') {
    throw new DiagnosticError(
      error('The preview has no state', 'Choose the native, terraform or tofu engine for this project.'),
    );
  }
  if (name === 'terragrunt') {
    throw new DiagnosticError(error('Unsupported engine', 'Terragrunt units can only be previewed.'));
  }
  if (name === 'native') return (await import('./native')).nativeEngine;
  const { BinaryEngine } = await import('./binary/binary-engine');
  return new BinaryEngine(name, join(modules.cacheDir, `${name}-plugins`));
}

function withoutSecrets(env: Environment, secrets: readonly string[]): Environment {
  const holdsSecret = (value: string | undefined): boolean =>
    secrets.some((secret) => secret !== '' && value?.includes(secret));
  return Object.fromEntries(Object.entries(env).filter(([, value]) => !holdsSecret(value)));
}

/**
 * `init` remembers a workspace and a backend in `.terraform`. What was chosen there must not leak into this project,
 * nor this project's choice into the next, or into a person's own next command. Gives the way to put it back.
 */
async function setAsideSelection(dir: string, replacesBackend: boolean): Promise<() => Promise<unknown>> {
  const paths = ['environment', ...(replacesBackend ? ['terraform.tfstate'] : [])].map((name) =>
    join(dir, '.terraform', name),
  );
  const contents = await Promise.all(paths.map(async (path) => (existsSync(path) ? readFile(path) : undefined)));
  await Promise.all(paths.map((path) => rm(path, { force: true })));
  return () =>
    Promise.all(
      paths.map((path, index) => (contents[index] ? writeFile(path, contents[index]) : rm(path, { force: true }))),
    );
}
