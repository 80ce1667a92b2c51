/** Finds and runs the programs of a project: its engine's, and the shell for `prepare`. */
import { spawn, type ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { LIMITS, LimitExceeded } from '../../../language/limits';
import { DiagnosticError, error } from '../../../language/diagnostics';
import type { Environment } from '../../../runtime/sources/git/run-git';

export type ProgramName = 'terraform' | 'tofu' | 'terragrunt';

export interface ProgramCall {
  readonly cwd: string;
  readonly env: Environment;
  readonly signal: AbortSignal;
  /** Set for a command that changes infrastructure or state, which a kill would leave unrecorded. */
  readonly changesState?: boolean;
  /** Gets each line of standard output. */
  readonly onLine?: (line: string) => void;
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

const HOW_TO_INSTALL = {
  terraform: 'Give the project a version, or in a workflow run hashicorp/setup-terraform first.',
  tofu: 'Give the project a version, or in a workflow run opentofu/setup-opentofu first.',
  terragrunt: 'Install it in an earlier step.',
};

export function fileNameOf(program: string): string {
  return process.platform === 'win32' ? `${program}.exe` : program;
}

/** Windows usually spells it `Path`. */
function pathVariable(env: Environment): string {
  return env.PATH === undefined && env.Path !== undefined ? 'Path' : 'PATH';
}

export function withDirOnPath(env: Environment, dir: string): Environment {
  const name = pathVariable(env);
  return { ...env, [name]: env[name] ? dir + delimiter + env[name] : dir };
}

/**
 * The setup actions put a wrapper in the program's place, which copies all output, secrets included, into step
 * outputs and passes no signal on. They leave the program itself beside it.
 */
export function findProgram(name: ProgramName, env: Environment): string | undefined {
  const dirs = (env[pathVariable(env)] ?? '').split(delimiter).filter((dir) => dir !== '' && dir !== '.');
  return dirs.flatMap((dir) => [`${name}-bin`, name].map((file) => join(dir, fileNameOf(file)))).find(existsSync);
}

/** `undefined` if there is no such program, or it does not say. */
export async function versionOnPath(name: ProgramName, call: ProgramCall): Promise<string | undefined> {
  if (findProgram(name, call.env) === undefined) return undefined;
  const { stdout } = await runProgram(name, ['--version'], { ...call, env: { ...call.env, CHECKPOINT_DISABLE: '1' } });
  return /^(?:Terraform|OpenTofu|terragrunt version) v?(\d+\.\d+\.\d+(?:-[\da-z.]+)?)/m.exec(stdout)?.[1];
}

/** Throws `DiagnosticError` if the program cannot start or is stopped before it starts. */
export function runProgram(name: ProgramName, args: readonly string[], call: ProgramCall): Promise<ProgramOutput> {
  const path = findProgram(name, call.env);
  if (path !== undefined) return run(name, path, args, call);
  const detail = `The engine is ${name}, but no such program is on PATH. ${HOW_TO_INSTALL[name]}`;
  throw new DiagnosticError(error(`${name} is not installed`, detail));
}

/** Runs a line of the user's settings in the system's shell. */
export function runShell(command: string, call: ProgramCall): Promise<ProgramOutput> {
  return run('shell', command, [], call);
}

function run(
  name: ProgramName | 'shell',
  file: string,
  args: readonly string[],
  call: ProgramCall,
): Promise<ProgramOutput> {
  const { cwd, env, signal, onLine } = call;
  if (signal.aborted)
    throw new DiagnosticError(error('Operation cancelled', `The next ${name} command was not started.`));
  // In a process group of its own, so that Ctrl-C reaches it once, through us: a second interrupt would lose state.
  const detached = process.platform !== 'win32';
  const shell = name === 'shell';
  const child = spawn(file, args, { cwd, env, detached, shell, stdio: ['ignore', 'pipe', 'pipe'] });
  let killer: NodeJS.Timeout | undefined;
  const interrupt = (): void => {
    // Windows has no signals: `kill` ends a process at once. There, the console passes Ctrl-C to the program itself.
    if (detached) sendSignal(child, 'SIGINT', shell);
    else if (call.changesState) return;
    killer = setTimeout(() => {
      sendSignal(child, 'SIGKILL', detached);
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

/** A shell leaves it to the terminal to interrupt its children. Terraform and Terragrunt tell theirs themselves. */
function sendSignal(child: ChildProcess, signal: NodeJS.Signals, toGroup: boolean): void {
  try {
    if (toGroup) process.kill(-child.pid!, signal);
    else child.kill(signal);
  } catch {
    // It has ended already.
  }
}
