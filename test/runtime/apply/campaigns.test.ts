/** Quick slices of bench/differential.js and bench/kill.js. */
import { expect, test } from 'vitest';
import { killApply } from '../../../bench/killed-apply.js';
import { playSequence } from '../../../bench/play-sequence.js';
import { generateSequence } from '../../../bench/sequences.js';
import { runInProcess } from '../../support/cli';
import { scratchDir } from '../../support/files';
import { builtEntry, describeWith, runProgram } from '../../support/programs';

describeWith('terraform', 'generated sequences', () => {
  test.concurrent.for([42, 194])('seed %i gives the same plans and states as terraform', async (seed) => {
    const steps = generateSequence(seed);
    const theirs = await playSequence(steps, scratchDir(), (args, cwd) => runProgram('terraform', args, { cwd }));
    const ours = await playSequence(steps, scratchDir(), (args, cwd) => runInProcess(args, { cwd }));
    expect(theirs[0].applied).toBe(true);
    expect(ours).toEqual(theirs);
  });
});

test('an apply that is killed loses nothing that it reported, and the next one converges', async () => {
  const outcome = await killApply(await builtEntry('cli'), scratchDir(), 7);
  expect(outcome).toMatchObject({ killed: true, opens: true, lost: [], converges: true });
});
