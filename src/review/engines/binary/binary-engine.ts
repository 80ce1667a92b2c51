/** The `terraform` and `tofu` engines: the user's own program, driven through its command line. */
import { mkdir } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { hasErrors } from '../../../language/diagnostics';
import type { JsonDiagnostic } from '../../../language/diagnostics-json';
import { parsePlan } from '../../plans/read';
import type { Move } from '../../result';
import type { Engine, EngineRequest, RunResult, SavedPlan } from '../engine';
import { InstallGate } from './install-gate';
import { diagnosticsOf, progressLine } from './output';
import { runProgram, type BinaryName } from './program';

/** Plans of two pull requests, or a plan and an apply, may want one state at once. */
const LOCK_TIMEOUT = '-lock-timeout=5m';

/** Each would send the program to another workspace or folder than the project's, or let it write to the job. */
const WITHHELD_VARIABLES =
  /^(TF_WORKSPACE|TF_DATA_DIR|TF_LOG(_CORE|_PROVIDER)?|GITHUB_(OUTPUT|ENV|PATH|STATE|STEP_SUMMARY))$/;

interface Step {
  readonly stdout: string;
  readonly diagnostics: readonly JsonDiagnostic[];
  readonly failed: boolean;
}

export class BinaryEngine implements Engine {
  private readonly gate = new InstallGate();

  constructor(
    private readonly name: BinaryName,
    /** Used unless `TF_PLUGIN_CACHE_DIR` names another. */
    private readonly pluginCache: string,
  ) {}

  async plan(request: EngineRequest): Promise<SavedPlan> {
    const prepared = await this.prepare(request);
    if (prepared.failed) return { plan: null, diagnostics: prepared.diagnostics };
    return this.gate.use(() => this.planPrepared(request));
  }

  async moveState(request: EngineRequest, { from, to }: Move, dryRun: boolean): Promise<RunResult> {
    const prepared = await this.prepare(request);
    if (prepared.failed) return { log: [], diagnostics: prepared.diagnostics };
    const options = ['-no-color', LOCK_TIMEOUT, ...(dryRun ? ['-dry-run'] : [])];
    const { stdout, diagnostics, failed } = await this.run(request, ['state', 'mv', ...options, '--', from, to]);
    return { diagnostics, log: failed ? [] : stdout.split(/\r?\n/).filter((line) => line.trim() !== '') };
  }

  private async prepare(request: EngineRequest): Promise<Step> {
    const { dir, workspace, backendConfig, env } = request;
    await mkdir(env.TF_PLUGIN_CACHE_DIR || this.pluginCache, { recursive: true });
    const backend = backendConfig.map((item) => `-backend-config=${item.includes('=') ? item : fromDir(dir, item)}`);
    const init = await this.gate.install(() => this.run(request, ['init', '-input=false', '-no-color', ...backend]));
    if (init.failed || workspace === 'default') return init;
    const selected = await this.run(request, ['workspace', 'select', '-no-color', workspace]);
    return selected.failed ? this.run(request, ['workspace', 'new', '-no-color', workspace]) : selected;
  }

  private async planPrepared(request: EngineRequest): Promise<SavedPlan> {
    const validated = await this.run(request, ['validate', '-json']);
    if (validated.failed) return { plan: null, diagnostics: validated.diagnostics };

    const file = join(request.scratch, 'plan');
    const variables = request.varFiles.map((path) => `-var-file=${fromDir(request.dir, path)}`);
    const planned = await this.run(request, [
      'plan',
      '-json',
      '-input=false',
      LOCK_TIMEOUT,
      `-out=${file}`,
      ...variables,
    ]);
    if (planned.failed) return { plan: null, diagnostics: planned.diagnostics };

    const shown = await this.run(request, ['show', '-json', file]);
    if (shown.failed) return { plan: null, diagnostics: shown.diagnostics };
    return {
      plan: parsePlan(Buffer.from(shown.stdout), `the output of ${this.name} show`),
      diagnostics: planned.diagnostics,
      apply: (onProgress) => this.apply(request, file, onProgress),
    };
  }

  private async apply(request: EngineRequest, file: string, onProgress: (line: string) => void): Promise<RunResult> {
    const log: string[] = [];
    const { diagnostics } = await this.run(request, ['apply', '-json', '-input=false', LOCK_TIMEOUT, file], (event) => {
      const line = progressLine(event);
      if (line === undefined) return;
      log.push(line);
      onProgress(line);
    });
    return { diagnostics, log };
  }

  private async run(request: EngineRequest, args: string[], onLine?: (line: string) => void): Promise<Step> {
    const env = {
      ...Object.fromEntries(Object.entries(request.env).filter(([name]) => !WITHHELD_VARIABLES.test(name))),
      TF_PLUGIN_CACHE_DIR: request.env.TF_PLUGIN_CACHE_DIR || this.pluginCache,
      TF_IN_AUTOMATION: '1',
      TF_INPUT: '0',
      CHECKPOINT_DISABLE: '1',
    };
    const call = { cwd: join(request.checkout, request.dir), env, signal: request.signal };
    const output = await runProgram(this.name, args, call, onLine);
    // The output of `show` is the plan: large, and with no diagnostics in it.
    const readable = args[0] === 'show' ? { ...output, stdout: '' } : output;
    const diagnostics = diagnosticsOf(`${this.name} ${args[0]}`, readable, request.dir);
    return { stdout: output.stdout, diagnostics, failed: hasErrors(diagnostics) };
  }
}

function fromDir(dir: string, path: string): string {
  return posix.relative(`/${dir}`, `/${path}`);
}
