// Kills applies at seeded moments. Each time the state must open and hold all that was reported, and the next apply converge.
//   node bench/kill.js [--cli dist/cli.js] [--count 20]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { RESOURCES, killApply } from './killed-apply.js';

const { values: options } = parseArgs({
  options: { cli: { type: 'string', default: 'dist/cli.js' }, count: { type: 'string', default: '20' } },
});

for (let seed = 1; seed <= Number(options.count); seed++) {
  const dir = mkdtempSync(join(tmpdir(), 'planwright-kill-'));
  const { killed, reported, opens, lost, converges } = await killApply(resolve(options.cli), dir, seed);
  rmSync(dir, { recursive: true });
  const faults = [
    !killed && 'it ended before the kill',
    !opens && 'the state does not open',
    lost.length > 0 && `lost ${lost.join(', ')}`,
    !converges && 'the next apply does not converge',
  ].filter(Boolean);
  console.log(
    `Seed ${seed}: killed with ${reported} of ${RESOURCES} reported complete: ${faults.join('; ') || 'sound'}`,
  );
  if (faults.length > 0) process.exitCode = 1;
}
