import { spawn, type ChildProcess } from 'node:child_process';
import { existsSync, renameSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, inject } from 'vitest';
import { bundle } from '../../scripts/bundle.js';
import { scratchDir } from './files';

/** The path of an entry point in a build of the current source, made once per test run. */
export async function builtEntry(name: 'cli' | 'action' | 'app') {
  const dist = join(inject('scratch'), 'dist');
  if (!existsSync(dist)) {
    const staging = scratchDir();
    await bundle(staging);
    try {
      renameSync(staging, dist);
    } catch (error) {
      if (!existsSync(dist)) throw error; // Otherwise another worker finished first.
    }
  }
  return join(dist, `${name}.js`);
}

interface RunOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  input?: string;
  onSpawn?: (child: ChildProcess) => void;
}

/** Runs a program without blocking, so that servers in the test's own process can answer it. */
export function runProgram(command: string, args: string[], { cwd, env, input, onSpawn }: RunOptions = {}) {
  return new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve, reject) => {
    const child = spawn(command, args, { cwd, env: { ...process.env, ...env } });
    onSpawn?.(child);
    const output = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
    child.on('error', reject).on('close', (code) => resolve({ code, ...output }));
    child.stdin.on('error', () => undefined).end(input); // A program may exit without reading its input.
  });
}

export async function runPlanwright(args: string[], options: RunOptions = {}) {
  return runProgram(process.execPath, [await builtEntry('cli'), ...args], options);
}

export function hasProgram(name: string) {
  return (process.env.PATH ?? '').split(delimiter).some((dir) => existsSync(join(dir, name)));
}

/** A suite that is skipped, with the reason in its title, where `program` is not installed. */
export function describeWith(program: string, title: string, suite: () => void) {
  const present = hasProgram(program);
  describe.runIf(present)(present ? title : `${title} (skipped: ${program} is not on PATH)`, suite);
}
