/** What is done in a directory once it has been initialised, by whichever program. */
import { join } from 'node:path';
import type { Json, JsonPlan } from '../../../runtime/plan/json-plan';
import { parsePlan } from '../../plans/read';
import { isObject, member } from '../../plans/values';
import type { Move } from '../../result';
import type { RunResult, SavedPlan } from '../engine';
import type { Commands, Step } from './commands';
import { progressLine } from './output';

/** Plans of two pull requests, or a plan and an apply, may want one state at once. */
export const LOCK_TIMEOUT = '-lock-timeout=5m';

export function initialise(commands: Commands): Promise<Step> {
  return commands.run(['init', '-input=false', '-no-color', ...commands.backendConfig, ...commands.variableFiles]);
}

/** Validates, and makes a plan that can be applied. */
export async function savePlan(commands: Commands): Promise<SavedPlan> {
  const validated = await commands.run(['validate', '-json', ...(await commands.variableFilesFor('validate'))]);
  if (validated.failed) return { plan: null, diagnostics: validated.diagnostics };

  const file = join(commands.request.scratch, 'plan');
  const options = ['-json', '-input=false', LOCK_TIMEOUT];
  const planned = await commands.run(['plan', ...options, `-out=${file}`, ...commands.variableFiles]);
  if (planned.failed) return { plan: null, diagnostics: planned.diagnostics };

  const toReadPlan = await commands.variableFilesFor('show');
  const shown = await commands.run(['show', '-json', ...toReadPlan, file]);
  if (shown.failed) return { plan: null, diagnostics: shown.diagnostics };
  const plan = parsePlan(Buffer.from(shown.stdout), `the output of ${commands.name} show`);
  // Older programs refuse any variable beside a saved plan, so they are given only where they are needed.
  const variables = hasEphemeralVariables(plan) ? commands.variableFiles : toReadPlan;
  return {
    plan,
    diagnostics: planned.diagnostics,
    apply: (onProgress) => apply(commands, ['apply', ...options, ...variables, file], onProgress),
  };
}

/** A saved plan does not hold their values. OpenTofu marks them, and Terraform leaves them out of `variables`. */
function hasEphemeralVariables({ configuration, variables }: JsonPlan): boolean {
  const declared = member<Json>(member<Json>(configuration, 'root_module'), 'variables');
  return Object.entries(isObject(declared) ? declared : {}).some(
    ([name, declaration]) => member(declaration, 'ephemeral') === true || member(variables, name) === undefined,
  );
}

async function apply(commands: Commands, args: string[], onProgress: (line: string) => void): Promise<RunResult> {
  const log: string[] = [];
  const onLine = (event: string): void => {
    const line = progressLine(event);
    if (line === undefined) return;
    log.push(line);
    onProgress(line);
  };
  const { diagnostics } = await commands.run(args, { onLine, changesState: true });
  return { diagnostics, log };
}

export async function moveInState(commands: Commands, { from, to }: Move, dryRun: boolean): Promise<RunResult> {
  const variables = await commands.variableFilesFor('state', 'mv');
  const options = ['-no-color', LOCK_TIMEOUT, ...variables, ...(dryRun ? ['-dry-run'] : [])];
  const moved = await commands.run(['state', 'mv', ...options, '--', from, to], { changesState: true });
  const lines = moved.stdout.split(/\r?\n/).filter((line) => line.trim() !== '');
  return { diagnostics: moved.diagnostics, log: moved.failed ? [] : lines };
}
