import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, it } from 'vitest';
import { scratchDir } from './support/files';
import { builtEntry, runPlanwright } from './support/programs';

/** Past this heap Node aborts, and a run that hangs meets the test's timeout. */
const env = { NODE_OPTIONS: '--max-old-space-size=256' };

beforeAll(() => builtEntry('cli').then(() => undefined));

const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join('\n');
const output = (value: string) => `output "result" {\n  value = ${value}\n}\n`;
const doubling = (times: number) =>
  `locals {\n  s0 = "x"\n${lines(times, (at) => `  s${at + 1} = "\${local.s${at}}\${local.s${at}}"`)}\n}\n`;
const aliases = (level: number) => `a${level + 1}: &a${level + 1} [${Array(9).fill(`*a${level}`).join(', ')}]`;

/** Each has the limit that it meets, and its files. */
const HEAVY_INPUTS: Record<string, [string, Record<string, string>]> = {
  '100,000 nested brackets': ['nesting', { 'main.tf': output('['.repeat(100_000) + ']'.repeat(100_000)) }],
  'count = 1e9': ['instances', { 'main.tf': 'resource "terraform_data" "many" {\n  count = 1e9\n}\n' }],
  'nested setproduct': [
    'value size',
    { 'main.tf': output('setproduct(setproduct(range(200), range(200)), setproduct(range(200), range(200)))') },
  ],
  'a string that doubles through 60 locals': ['value size', { 'main.tf': doubling(60) + output('local.s60') }],
  'a YAML alias bomb': [
    'value size',
    { 'main.tf': output('yamldecode(file("bomb.yml"))'), 'bomb.yml': `a0: &a0 [x]\n${lines(30, aliases)}\n` },
  ],
  'a module that calls itself': [
    'module depth',
    { 'main.tf': 'module "loop" {\n  source = "./loop"\n}\n', 'loop/main.tf': 'module "loop" {\n  source = "./"\n}\n' },
  ],
  'many values that are each within the limit': [
    'memory',
    { 'main.tf': `${doubling(22)}locals {\n${lines(500, (at) => `  copy${at} = "${at}\${local.s22}"`)}\n}\n` },
  ],
  'one large value in many instances': [
    'plan size',
    { 'main.tf': `${doubling(22)}resource "terraform_data" "many" {\n  count = 5000\n  input = local.s22\n}\n` },
  ],
};

describe.concurrent.each(Object.entries(HEAVY_INPUTS))('%s', (_name, [limit, files]) => {
  const named = new RegExp(`${limit} limit of \\d`);

  it(`fails the review at the ${limit} limit`, async ({ expect }) => {
    const args = ['review', '--base', scratchDir(), '--head', scratchDir(files), '--format=json'];
    const { code, stdout, stderr } = await runPlanwright(args, { cwd: scratchDir(), env });
    expect({ code, stderr }).toEqual({ code: 1, stderr: '' });
    expect(JSON.parse(stdout)).toMatchObject({
      passed: false,
      projects: [{ outcome: 'failed', diagnostics: [{ severity: 'error', detail: expect.stringMatching(named) }] }],
    });
  });

  it(`fails the plan at the ${limit} limit`, async ({ expect }) => {
    const { code, stderr } = await runPlanwright(['plan', '-out=tfplan'], { cwd: scratchDir(files), env });
    expect({ code, stderr: stderr.replace(/\s+/g, ' ') }).toEqual({ code: 1, stderr: expect.stringMatching(named) });
  });
});

/** The file is sparse, so it takes no room. */
function withLargeFile(name: string) {
  const cwd = scratchDir({ [name]: '' });
  truncateSync(join(cwd, name), 500e6);
  return cwd;
}

it.concurrent.for(['render', 'show', 'apply'])('%s refuses a 500 MB plan', async (command, { expect }) => {
  const { code, stderr } = await runPlanwright([command, 'plan.json'], { cwd: withLargeFile('plan.json'), env });
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining('plan size limit of 256 MiB') });
});

it.concurrent.for(['render', 'show', 'apply'])(
  '%s refuses a plan whose data would fill the heap',
  async (command, { expect }) => {
    const start = command === 'render' ? '"format_version":"1.2"' : '"format":"planwright-plan","version":1';
    const cwd = scratchDir({ 'plan.json': `{${start},"changes":[${'{},'.repeat(6e6)}{}]}` });
    const { code, stderr } = await runPlanwright([command, 'plan.json'], { cwd, env });
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining('memory limit') });
  },
);

it.concurrent.for(['review', 'validate'])('%s refuses a 500 MB configuration file', async (command, { expect }) => {
  const args = command === 'review' ? [command, '--base', scratchDir(), '--head', '.'] : [command];
  const { code, stdout, stderr } = await runPlanwright(args, { cwd: withLargeFile('main.tf'), env });
  expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('file size limit of 32 MiB')]);
});
