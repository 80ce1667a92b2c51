/** Kills an apply with SIGKILL at a seeded moment, and looks at what it left behind. */
import { spawn, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { seededRandom } from './sequences.js';

export const RESOURCES = 200;

/** A tree of dependencies. Every fourth resource has a provisioner, which spreads the apply over many state writes. */
function configuration() {
  const blocks = Array.from({ length: RESOURCES }, (_, index) => {
    const input = index === 0 ? '"root"' : `terraform_data.r${Math.floor((index - 1) / 2)}.id`;
    const provisioner = index % 4 === 0 ? '  provisioner "local-exec" {\n    command = "sleep 0.02"\n  }\n' : '';
    return `resource "terraform_data" "r${index}" {\n  input = ${input}\n${provisioner}}\n`;
  });
  return blocks.join('\n');
}

/** Gives the id of each resource that was reported complete, by address. */
async function applyUntilKilled(cli, cwd, random) {
  const threshold = 1 + Math.floor(random() * RESOURCES * 0.7);
  const delay = random() * 15;
  const child = spawn(process.execPath, [cli, 'apply', '-json', '-auto-approve'], {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = new Promise((resolve) => child.on('close', (_code, signal) => resolve(signal)));
  const reported = new Map();
  for await (const line of createInterface({ input: child.stdout })) {
    if (!line.endsWith('"type":"apply_complete"}')) continue;
    const { hook } = JSON.parse(line);
    if (reported.set(hook.resource.addr, hook.id_value).size === threshold)
      setTimeout(() => child.kill('SIGKILL'), delay);
  }
  return { reported, killed: (await ended) === 'SIGKILL' };
}

/** `dir` must be empty. `lost` lists what was reported complete and is not sound in the state. */
export async function killApply(cli, dir, seed) {
  const run = (...args) => spawnSync(process.execPath, [cli, ...args], { cwd: dir, encoding: 'utf8' });
  writeFileSync(join(dir, 'main.tf'), configuration());
  const { reported, killed } = await applyUntilKilled(cli, dir, seededRandom(seed));
  const shown = run('show', '-json');
  const stored = shown.status === 0 ? JSON.parse(shown.stdout).values.root_module.resources : [];
  const ids = new Map(stored.filter(({ tainted }) => !tainted).map(({ address, values }) => [address, values.id]));
  return {
    killed,
    reported: reported.size,
    opens: shown.status === 0,
    lost: [...reported].filter(([address, id]) => ids.get(address) !== id).map(([address]) => address),
    converges: run('apply', '-auto-approve').status === 0 && run('plan', '-detailed-exitcode').status === 0,
  };
}
