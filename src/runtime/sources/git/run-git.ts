import { spawn, spawnSync } from 'node:child_process';

export type Environment = Readonly<Record<string, string | undefined>>;

/** Git failed or is missing. The message is git's own, and holds no token. */
export class GitError extends Error {}

export interface GitCall {
  readonly cwd: string;
  readonly env: Environment;
  readonly input?: string;
  readonly timeoutMs?: number;
}

const QUIET = { GIT_TERMINAL_PROMPT: '0', GIT_OPTIONAL_LOCKS: '0', LC_ALL: 'C' };

export function runGit(args: readonly string[], { cwd, env, input, timeoutMs }: GitCall): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const child = spawn('git', args, { cwd, env: { ...env, ...QUIET }, timeout: timeoutMs });
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    child.stdout.on('data', (chunk: Buffer) => stdout.push(chunk));
    child.stderr.on('data', (chunk: Buffer) => stderr.push(chunk));
    child.on('error', (cause) => reject(notStarted(cause)));
    // A transport helper can outlive git and hold its pipes open, so a kill does not wait for them to close.
    child.on('exit', (_code, signal) => signal && reject(new GitError(`git ${args[0]} took too long or was stopped.`)));
    child.on('close', (code) => (code === 0 ? resolve(Buffer.concat(stdout)) : reject(failed(Buffer.concat(stderr)))));
    child.stdin.on('error', () => undefined).end(input); // If git stops reading, its exit code tells why.
  });
}

export function runGitSync(args: readonly string[], { cwd, env, input }: GitCall): Buffer {
  const result = spawnSync('git', args, { cwd, env: { ...env, ...QUIET }, input, maxBuffer: Infinity });
  if (result.error) throw notStarted(result.error);
  if (result.status !== 0) throw failed(result.stderr);
  return result.stdout;
}

/** The records of output that was asked for with `-z`. */
export function records(output: Buffer): string[] {
  return output.toString().split('\0').slice(0, -1);
}

function notStarted(cause: Error): GitError {
  return new GitError(`git could not be started: ${cause.message}`);
}

function failed(stderr: Buffer): GitError {
  const message = stderr.toString().replace(/^(fatal|error): /gm, '');
  return new GitError(message.trim() || 'git failed.');
}
