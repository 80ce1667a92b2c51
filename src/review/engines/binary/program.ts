import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { LIMITS, LimitExceeded } from '../../../language/limits';
import { DiagnosticError, error } from '../../../language/diagnostics';
import type { Environment } from '../../../runtime/sources/git/run-git';

export type BinaryName = 'terraform' | 'tofu';

export interface ProgramCall {
  readonly cwd: string;
  readonly env: Environment;
  readonly signal: AbortSignal;
}

export interface ProgramOutput {
  readonly succeeded: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

/** How long an interrupted program has to finish what it is doing and save its state. */
const GRACE_MS = 120_000;

/** What the wrappers of setup-terraform and setup-opentofu add to standard output. */
const WRAPPER_LINE = /^(\[command\]|::[\w-]+( .*)?::).*\n?/gm;

/**
 * The setup actions put a wrapper in the program's place, which copies all output, secrets included, into step
 * outputs and passes no signal on. They leave the program itself beside it.
 */
function locate(name: BinaryName, env: Environment): string {
  const suffix = process.platform === 'win32' ? '.exe' : '';
  const dirs = (env.PATH ?? env.Path ?? '').split(delimiter).filter((dir) => dir !== '' && dir !== '.');
  const found = dirs.flatMap((dir) => [`${name}-bin`, name].map((file) => join(dir, file + suffix))).find(existsSync);
  if (found !== undefined) return found;
  const action = name === 'tofu' ? 'opentofu/setup-opentofu' : 'hashicorp/setup-terraform';
  const detail = `The engine is ${name}, but no such program is on PATH. In a workflow, run ${action} first.`;
  throw new DiagnosticError(error(`${name} is not installed`, detail));
}

/** Throws `DiagnosticError` if the program cannot start or is stopped before it starts. */
export function runProgram(
  name: BinaryName,
  args: readonly string[],
  { cwd, env, signal }: ProgramCall,
  onLine?: (line: string) => void,
): Promise<ProgramOutput> {
  if (signal.aborted) throw new DiagnosticError(error('Operation cancelled', `${name} ${args[0]} was not started.`));
  // In a process group of its own, so that Ctrl-C reaches it once, through us: a second interrupt would lose state.
  const detached = process.platform !== 'win32';
  const child = spawn(locate(name, env), args, { cwd, env, detached, stdio: ['ignore', 'pipe', 'pipe'] });
  let killer: NodeJS.Timeout | undefined;
  const interrupt = (): void => {
    child.kill('SIGINT');
    killer = setTimeout(() => {
      child.kill('SIGKILL');
      child.stdout.destroy();
      child.stderr.destroy();
    }, GRACE_MS);
  };
  signal.addEventListener('abort', interrupt, { once: true });

  const output = { stdout: '', stderr: '' };
  let overflowed = false;
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text: string) => {
      overflowed ||= output[stream].length > LIMITS.planSize.max;
      if (!overflowed) output[stream] += text;
    });
  }
  if (onLine) createInterface({ input: child.stdout }).on('line', onLine);

  return new Promise<ProgramOutput>((resolve, reject) => {
    child.on('error', ({ message }) => reject(new DiagnosticError(error(`${name} could not be started`, message))));
    child.on('close', (code) => {
      if (overflowed) reject(new LimitExceeded('planSize'));
      else resolve({ succeeded: code === 0, stdout: output.stdout.replace(WRAPPER_LINE, ''), stderr: output.stderr });
    });
  }).finally(() => {
    clearTimeout(killer);
    signal.removeEventListener('abort', interrupt);
  });
}
