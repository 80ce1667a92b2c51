/** Times whole processes side by side. */
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const GNU_TIME = '/usr/bin/time';

/** The version line of a program, or `undefined` if it is not installed. */
export function versionOf(program) {
  const { status, stdout } = spawnSync(program, ['--version'], { encoding: 'utf8', env: cleanEnv() });
  return status === 0 ? stdout.split('\n')[0] : undefined;
}

/** Nothing that changes how Node, git or Terraform start: extra certificates alone can double Node's time. */
function cleanEnv(more) {
  const { PATH, HOME } = process.env;
  return {
    PATH,
    HOME,
    CHECKPOINT_DISABLE: '1',
    TF_CLI_CONFIG_FILE: '/dev/null',
    GIT_CONFIG_GLOBAL: '/dev/null',
    ...more,
  };
}

export class Stopwatch {
  canMeasureMemory = versionOf(GNU_TIME) !== undefined;

  constructor(scratch, runs) {
    this.scratch = scratch;
    this.runs = runs;
  }

  /** Runs `{command, cwd, env, before}` once. Throws unless it succeeds, so that a quick failure is never a result. */
  run({ command, cwd, env, before, exitCodes = [0] }) {
    before?.();
    const [memoryFile, outputFile] = ['memory', 'output'].map((name) => join(this.scratch, name));
    const [program, ...args] = this.canMeasureMemory ? [GNU_TIME, '-f%M', '-o', memoryFile, ...command] : command;
    const output = openSync(outputFile, 'w');
    const options = { cwd, env: cleanEnv({ TMPDIR: this.scratch, ...env }), stdio: ['ignore', output, output] };
    const start = performance.now();
    const { status } = spawnSync(program, args, options);
    const ms = performance.now() - start;
    closeSync(output);
    const text = readFileSync(outputFile, 'utf8');
    if (!exitCodes.includes(status)) throw new Error(`${command.join(' ')} failed:\n${text.slice(-2000)}`);
    return { ms, mib: this.canMeasureMemory ? Number(readFileSync(memoryFile, 'utf8')) / 1024 : NaN, text };
  }

  /** The median time and peak memory of each job. They take turns, so that a change of load touches all alike. */
  compare(jobs, runs = this.runs) {
    const rounds = Array.from({ length: runs }, () => jobs.map((job) => this.run(job)));
    return jobs.map((job, index) => {
      const results = rounds.map((round) => round[index]);
      if (job.expect && !job.expect.test(results[0].text))
        throw new Error(`${job.command.join(' ')} did not print ${job.expect}.`);
      return { ms: median(results.map(({ ms }) => ms)), mib: median(results.map(({ mib }) => mib)) };
    });
  }
}

export function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];
}
