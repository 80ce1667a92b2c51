// Reviews the last commits of a repository that changed Terraform files, each against its parent.
// usage: node bench/replay.js REPOSITORY [COUNT] [CLI]
import { execFileSync, spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';

const [repository, count = '50', cli = join(import.meta.dirname, '../dist/cli.js')] = process.argv.slice(2);
if (!repository) throw new Error('usage: node bench/replay.js REPOSITORY [COUNT] [CLI]');

const log = ['log', '--first-parent', '--min-parents=1', '--format=%h', `-${count}`, '--', '*.tf', '*.tfvars'];
const commits = execFileSync('git', log, { cwd: repository, encoding: 'utf8' }).trim().split('\n');
const totals = { commits: commits.length, passed: 0, failed: 0, crashed: 0 };

for (const commit of commits) {
  const args = [resolve(cli), 'review', `--base=${commit}^`, `--head=${commit}`, '--offline', '--format=json'];
  const started = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: repository,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const took = Math.round(performance.now() - started);
  if (!stdout.startsWith('{') || stdout.includes('a fault in Planwright')) {
    totals.crashed++;
    console.log(`${commit} CRASHED ${stderr.trim() || /a fault in Planwright.*/.exec(stdout)}`);
    continue;
  }
  const { passed, projects } = JSON.parse(stdout);
  totals[passed ? 'passed' : 'failed']++;
  console.log(`${commit} ${took} ms: ${projects.map(({ name, outcome }) => `${name} ${outcome}`).join(', ')}`);
  for (const { severity, summary, range } of projects.flatMap(({ diagnostics }) => diagnostics)) {
    if (severity === 'error') console.log(`  ${summary} at ${range?.filename}:${range?.start.line}`);
  }
}
console.log(totals);
process.exitCode = totals.crashed > 0 ? 1 : 0;
