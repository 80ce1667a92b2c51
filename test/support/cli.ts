import { Readable, Writable } from 'node:stream';
import { runCli } from '../../src/cli/run';

interface Options {
  cwd: string;
  env?: Record<string, string | undefined>;
  input?: string;
}

/** Runs a command line in the test's own process, which is much quicker than starting the bundle. */
export async function runInProcess(args: string[], { cwd, env, input = '' }: Options) {
  const output = { stdout: '', stderr: '' };
  const collect = (name: 'stdout' | 'stderr') =>
    new Writable({
      write(chunk, _encoding, done) {
        output[name] += chunk;
        done();
      },
    });
  const code = await runCli(args, {
    cwd,
    launchDir: cwd,
    env: { PATH: process.env.PATH, HOME: process.env.HOME, CHECKPOINT_DISABLE: '1', ...env },
    stdin: Readable.from([Buffer.from(input)]),
    stdout: collect('stdout'),
    stderr: collect('stderr'),
    now: Date.now,
    onInterrupt: () => () => undefined,
  });
  return { code, ...output };
}
