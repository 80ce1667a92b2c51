// Plays generated sequences of configurations with Planwright and with terraform, and compares plans and states.
//   node bench/differential.js [--cli dist/cli.js] [--first 1] [--count 300]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { playSequence } from './play-sequence.js';
import { generateSequence } from './sequences.js';

const { values: options } = parseArgs({
  options: {
    cli: { type: 'string', default: 'dist/cli.js' },
    first: { type: 'string', default: '1' },
    count: { type: 'string', default: '300' },
  },
});
const env = { ...process.env, CHECKPOINT_DISABLE: '1' };

async function play(steps, command, ...prefix) {
  const dir = mkdtempSync(join(tmpdir(), 'planwright-differential-'));
  try {
    return await playSequence(steps, dir, (args, cwd) => {
      const { status, stdout, error } = spawnSync(command, [...prefix, ...args], { cwd, env, encoding: 'utf8' });
      if (error) throw error;
      return { code: status, stdout };
    });
  } finally {
    rmSync(dir, { recursive: true });
  }
}

let differing = 0;
for (let seed = Number(options.first); seed < Number(options.first) + Number(options.count); seed++) {
  const steps = generateSequence(seed);
  const theirs = await play(steps, 'terraform');
  const ours = await play(steps, process.execPath, resolve(options.cli));
  const step = theirs.findIndex((result, index) => !isDeepStrictEqual(result, ours[index]));
  if (step < 0) continue;
  differing++;
  console.log(`Seed ${seed} differs at step ${step + 1}:`);
  console.log(`  terraform:  ${JSON.stringify(theirs[step])}\n  planwright: ${JSON.stringify(ours[step])}`);
}
console.log(`${options.count} sequences, ${differing} with a difference`);
process.exitCode = differing > 0 ? 1 : 0;
