/** The `terraform` and `tofu` engines: the user's own program, driven through its command line. */
import { mkdir } from 'node:fs/promises';
import type { Move } from '../../result';
import type { Engine, EngineRequest, RunResult, SavedPlan } from '../engine';
import { Commands, type Step } from './commands';
import { InstallGate } from './install-gate';
import { isHosted, planSpeculatively, workspaceHint } from './remote-runs';
import { initialise, moveInState, savePlan } from './steps';

export class BinaryEngine implements Engine {
  private readonly gate = new InstallGate();

  constructor(
    private readonly name: 'terraform' | 'tofu',
    /** Used unless `TF_PLUGIN_CACHE_DIR` names another. */
    private readonly pluginCache: string,
  ) {}

  async plan(request: EngineRequest): Promise<SavedPlan> {
    const { commands, opened } = await this.open(request);
    if (opened.failed) return { plan: null, diagnostics: opened.diagnostics };
    const saved = await this.gate.use(() => savePlan(commands));
    const refused = saved.diagnostics.find(
      ({ code }) => code === 'plan-not-savable' || code === 'workspace-follows-vcs',
    );
    return refused && isHosted(request) ? planSpeculatively(commands, refused) : saved;
  }

  async moveState(request: EngineRequest, move: Move, dryRun: boolean): Promise<RunResult> {
    const { commands, opened } = await this.open(request);
    return opened.failed ? { log: [], diagnostics: opened.diagnostics } : moveInState(commands, move, dryRun);
  }

  /** Runs `init`, and selects the workspace. */
  private async open(request: EngineRequest): Promise<{ commands: Commands; opened: Step }> {
    const { workspace, env } = request;
    const pluginCache = env.TF_PLUGIN_CACHE_DIR || this.pluginCache;
    await mkdir(pluginCache, { recursive: true });
    // Where workspaces go by tags or a prefix there is no default one, so `init` itself must be told which is meant.
    const isToldAtInit = isHosted(request) && workspace !== 'default';
    const variables = { TF_PLUGIN_CACHE_DIR: pluginCache, TF_WORKSPACE: isToldAtInit ? workspace : undefined };
    const commands = new Commands(this.name, request, variables);

    const init = await this.gate.install(() => initialise(commands));
    if (init.failed)
      return { commands, opened: { ...init, diagnostics: [...init.diagnostics, ...workspaceHint(request)] } };
    if (isToldAtInit || workspace === 'default') return { commands, opened: init };
    const options = ['-no-color', ...(await commands.variableFilesFor('workspace', 'select')), workspace];
    const selected = await commands.run(['workspace', 'select', ...options]);
    return { commands, opened: selected.failed ? await commands.run(['workspace', 'new', ...options]) : selected };
  }
}
