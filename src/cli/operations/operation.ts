import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { DiagnosticError, error, hasErrors, warning } from '../../language/diagnostics';
import { checkLimit } from '../../language/limits';
import { reserveMemory } from '../../language/memory';
import { readInputs, type InputValues } from '../../runtime/eval/inputs';
import { planProject } from '../../runtime/operations/plan-project';
import { ProgressTracker } from '../../runtime/operations/progress';
import { openProject, type Project, type Site } from '../../runtime/operations/project';
import type { PlanOptions } from '../../runtime/plan/request';
import type { SavedPlan } from '../../runtime/plan/saved/plan-file';
import { openDirectory } from '../../runtime/sources/directory-tree';
import type { StateSession } from '../../runtime/state/session';
import { currentWorkspace } from '../../runtime/state/workspace';
import { parseFlags } from '../flags';
import type { CliHost } from '../host';
import { contextOf } from '../state-flags';
import { OPERATION_FLAGS, parallelismOf, type OperationArguments } from './flags';
import { openView, type View } from './view';

export function siteOf(host: CliHost, workspace = currentWorkspace(host.cwd, host.env)): Site {
  return { ...contextOf(host), tree: openDirectory(host.cwd), rootDir: '.', workspace, cwd: host.launchDir };
}

/** A saved plan or a state. */
export function readNamedFile(host: CliHost, path: string): string {
  try {
    const { size } = statSync(resolve(host.cwd, path));
    checkLimit('planSize', size);
    reserveMemory(2 * size);
    return readFileSync(resolve(host.cwd, path), 'utf8');
  } catch (cause) {
    if (cause instanceof DiagnosticError) throw cause;
    const { code } = cause as NodeJS.ErrnoException;
    const advice = code === 'EISDIR' ? ' To work in another directory, use -chdir.' : '';
    throw new DiagnosticError(error('Failed to read the file', `${path} cannot be read (${code}).${advice}`));
  }
}

/** Only its owner can read it, since it holds sensitive values. */
export function writePlanFile(host: CliHost, path: string, text: string): void {
  try {
    writeFileSync(resolve(host.cwd, path), text, { mode: 0o600 });
  } catch (cause) {
    throw new DiagnosticError(
      error('Failed to write plan file', `${path} cannot be written (${(cause as NodeJS.ErrnoException).code}).`),
    );
  }
}

/** One run of `plan`, `apply` or `destroy`. */
export class Operation {
  private readonly interrupt = new AbortController();
  private readonly secondInterrupt = new AbortController();

  private constructor(
    readonly host: CliHost,
    readonly args: OperationArguments,
    readonly view: View,
  ) {}

  /** For a command that has only some of the flags of `plan`. */
  static argumentsOf({
    flags,
    ...given
  }: Omit<OperationArguments, 'flags'> & { readonly flags: Partial<OperationArguments['flags']> }): OperationArguments {
    return { ...given, flags: { ...parseFlags([], OPERATION_FLAGS).flags, ...flags } };
  }

  /** Reports a fault that ends the run as the view does, and turns an interrupt into a graceful stop. */
  static async run(
    host: CliHost,
    args: OperationArguments,
    work: (operation: Operation) => Promise<number>,
  ): Promise<number> {
    parallelismOf(args.flags);
    const view = await openView(host, args.flags);
    const operation = new Operation(host, args, view);
    const stopListening = host.onInterrupt(() => {
      if (operation.signal.aborted) return operation.secondInterrupt.abort();
      view.notice(
        'Interrupted. Finishing the running work and saving the state. Interrupt again to stop provisioners.',
      );
      operation.interrupt.abort();
    });
    try {
      if (args.flags.state !== undefined) {
        view.diagnostics([warning('Deprecated flag: -state', 'Set "path" in a "local" backend block instead.')]);
      }
      return await work(operation);
    } catch (failure) {
      if (!(failure instanceof DiagnosticError)) throw failure;
      view.diagnostics([failure.diagnostic]);
      return 1;
    } finally {
      stopListening();
      view.flush();
    }
  }

  get signal(): AbortSignal {
    return this.interrupt.signal;
  }

  get mayAsk(): boolean {
    const { input = !/^(?:0|false)$/i.test(this.host.env.TF_INPUT ?? ''), json } = this.args.flags;
    return input && !json;
  }

  /** `undefined` after an error, which has been shown. */
  readInputs(site: Site): InputValues | undefined {
    const { inputs, diagnostics } = readInputs(site.tree, site.rootDir, { env: site.env, options: this.args.ordered });
    this.view.diagnostics(diagnostics);
    return hasErrors(diagnostics) ? undefined : inputs;
  }

  async openProject(site: Site, inputs: InputValues): Promise<Project | undefined> {
    const { project, diagnostics } = await openProject(site, inputs);
    this.view.diagnostics(diagnostics);
    return project;
  }

  /** The working directory's project, with any required variable that has no value asked for at a terminal. */
  async openWorkingProject(rootDir = '.'): Promise<Project | undefined> {
    const site = siteOf(this.host);
    const inputs = this.readInputs(site);
    const project = inputs && (await this.openProject({ ...site, rootDir }, inputs));
    if (!project) return undefined;
    const missing = [...project.configuration.root.module.variables.values()].filter(
      (variable) => !variable.default && !inputs.has(variable.name),
    );
    if (missing.length === 0 || !this.mayAsk || !this.host.stdin.isTTY) return project;
    const { askForVariables } = await import('../questions');
    return { ...project, inputs: new Map([...inputs, ...(await askForVariables(this.host, missing, this.signal))]) };
  }

  /** Gives `work` the controls of a plan or an apply, and shows its progress. */
  async track<T>(work: (controls: Controls, tracker: ProgressTracker) => Promise<T>): Promise<T> {
    const tracker = new ProgressTracker(this.host.now, (line) => this.view.progress(line));
    try {
      return await work(
        {
          parallelism: parallelismOf(this.args.flags),
          signal: this.signal,
          stopProvisioners: this.secondInterrupt.signal,
          onProgress: tracker.onProgress,
        },
        tracker,
      );
    } finally {
      tracker.end();
    }
  }

  /** Makes a plan and shows it. There is none if the configuration is not valid. */
  async plan(project: Project, session: StateSession, options: PlanOptions): Promise<SavedPlan | undefined> {
    const statePath = this.args.flags.state;
    const { saved, diagnostics } = await this.track((controls) =>
      planProject(project, session, { ...options, ...controls, statePath }),
    );
    if (saved) await this.view.planned(saved.plan);
    this.view.diagnostics(diagnostics);
    return saved;
  }
}

interface Controls {
  readonly parallelism: number | undefined;
  readonly signal: AbortSignal;
  readonly stopProvisioners: AbortSignal;
  readonly onProgress: ProgressTracker['onProgress'];
}
