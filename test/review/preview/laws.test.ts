import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { runInProcess } from '../../support/cli';
import { scratchDir, writeFiles } from '../../support/files';
import { fill, tree } from './generated-expressions';
import { preview } from './support';

/** The preview is not told these values; the real plan is. */
const VARIABLES = `
variable "name" { type = string }
variable "zones" { type = list(string) }
variable "on" { type = bool }
variable "tags" { type = map(string) }
resource "terraform_data" "seed" { input = "seed" }
`;
const ENV = {
  TF_VAR_name: 'shop',
  TF_VAR_zones: '["a", "b", "c"]',
  TF_VAR_on: 'true',
  TF_VAR_tags: '{ a = "1", b = "2" }',
};

const RESOURCES = [
  'resource "TYPE" "a" {\n  input = <S>\n}',
  'resource "TYPE" "a" {\n  input = [<M>, <L>]\n}',
  'resource "TYPE" "a" {\n  count = <B> ? 2 : 0\n  input = "${count.index}${<S>}"\n}',
  'resource "TYPE" "a" {\n  for_each = <M>\n  input = [each.key, each.value, <S>]\n}',
  'resource "TYPE" "a" {\n  for_each = toset(<L>)\n  triggers_replace = [each.key, <B>]\n}',
  'module "m" {\n  source = "./m"\n  count = length(<L>)\n  value = <S>\n}\noutput "o" {\n  value = module.m[*].value\n}',
  'output "o" {\n  value = <M>\n}',
];
const MODULE = {
  'm/main.tf':
    'variable "value" {}\nresource "terraform_data" "b" {\n  input = var.value\n}\noutput "value" {\n  value = var.value\n}\n',
};

const versions = fc.tuple(tree(3), fc.noBias(fc.nat(1000))).map(([shape, choice]) => {
  const form = RESOURCES[shape.pick % RESOURCES.length];
  const counted = { leaf: -1, seen: 0 };
  const base = fill(form, shape, counted);
  return [base, fill(form, shape, { leaf: choice % counted.seen, seen: 0 })].map((text) => `${VARIABLES}${text}\n`);
});

const as = (type: string, text: string) => text.replaceAll('TYPE', type);

/** Whether the native engine, with real values and state, plans a change; `undefined` if either side is not valid. */
async function reallyChanges(base: string, head: string) {
  const cwd = scratchDir({ ...MODULE, 'main.tf': as('terraform_data', base) });
  if ((await runInProcess(['apply', '-auto-approve', '-lock=false'], { cwd, env: ENV })).code !== 0) return undefined;
  writeFiles(cwd, { 'main.tf': as('terraform_data', head) });
  const { code } = await runInProcess(['plan', '-detailed-exitcode', '-lock=false'], { cwd, env: ENV });
  return code === 1 ? undefined : code === 2;
}

const RUNS = Number(process.env.PROPERTY_RUNS ?? 80);

describe('the laws of the preview', () => {
  it('reports no change for the same configuration on both sides', async () => {
    await fc.assert(
      fc.asyncProperty(versions, fc.constantFrom('terraform_data', 'cloud_thing'), async ([text], type) => {
        const { outcome, titles } = await preview(as(type, text), as(type, text), MODULE);
        expect([outcome, titles.filter((title) => title.startsWith('error'))], text).toEqual(['no-changes', []]);
      }),
      { seed: 5, numRuns: RUNS, endOnFailure: true },
    );
  });

  it('never reports no change for an edit that changes a real plan', async () => {
    let changed = 0;
    await fc.assert(
      fc.asyncProperty(versions, fc.constantFrom('terraform_data', 'cloud_thing'), async ([base, head], type) => {
        if (!(await reallyChanges(base, head))) return;
        changed++;
        const { outcome } = await preview(as(type, base), as(type, head), MODULE);
        expect(['changes', 'deferred', 'state-only'], `${base}\n${head}`).toContain(outcome);
      }),
      { seed: 6, numRuns: RUNS, endOnFailure: true },
    );
    expect(changed).toBeGreaterThan(RUNS / 4);
  });
});
