import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { runInProcess } from '../../support/cli';
import { scratchDir, writeFiles } from '../../support/files';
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

/** For each type, its forms. A capital letter in angle brackets is a hole for another expression. */
const FORMS = {
  S: [
    ['"a"', '"b"', '"shop"', 'var.name', 'terraform_data.seed.id', 'terraform_data.seed.output'],
    [
      '"${<S>}-${<S>}"',
      'upper(<S>)',
      '(<B> ? <S> : <S>)',
      'try(<M>["a"], <S>)',
      'try(<L>[2], <S>)',
      'lookup(<M>, <S>, <S>)',
      'join(",", <L>)',
      'jsonencode(<M>)',
      'format("%s/%s", <S>, <S>)',
      'coalesce(<S>, <S>, "z")',
      'tostring(length(<L>))',
      'try(tostring(tonumber(<S>)), <S>)',
      '"%{ for x in <L> }${x}${<S>}%{ endfor }"',
      'replace(<S>, "a", <S>)',
      'element(concat(<L>, ["z"]), 1)',
      'yamlencode(<L>)',
      'try(regex("^s.*", <S>), <S>)',
    ],
  ],
  B: [
    ['true', 'false', 'var.on'],
    [
      '(<S> == <S>)',
      '!<B>',
      '(<B> && <B>)',
      '(<B> || <B>)',
      'contains(<L>, <S>)',
      'can(<M>["b"])',
      '(length(<L>) > 1)',
      'startswith(<S>, "s")',
    ],
  ],
  L: [
    ['["a"]', '["a", "b"]', 'var.zones', 'slice(var.zones, 0, 2)'],
    [
      '[<S>, <S>]',
      'concat(<L>, <L>)',
      '[for x in <L> : "${x}${<S>}"]',
      '[for x in <L> : x if x != <S>]',
      'keys(<M>)',
      'values(<M>)',
      'distinct(<L>)',
      '(<B> ? <L> : <L>)',
      'flatten([<L>, <L>])',
      'compact(<L>)',
      '[for x in <L> : { v = x }][*].v',
      'tolist(toset(<L>))',
    ],
  ],
  M: [
    ['{ a = "1" }', '{ b = "x" }', 'var.tags'],
    [
      '{ a = <S>, c = <S> }',
      'merge(<M>, <M>)',
      '{ (<S>) = <S> }',
      '{ for k, v in <M> : k => <S> if <B> }',
      '{ for i, x in <L> : "k${i}" => x }',
    ],
  ],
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

interface Tree {
  readonly pick: number;
  readonly holes: readonly Tree[];
}

const tree = (depth: number): fc.Arbitrary<Tree> =>
  fc.record({
    pick: fc.noBias(fc.nat(1000)),
    holes: depth === 0 ? fc.constant([]) : fc.array(tree(depth - 1), { minLength: 3, maxLength: 3 }),
  });

/** Fills the holes of `form`. Leaves are numbered as they are written, and the one numbered `edit.leaf` is changed. */
function fill(form: string, { holes }: Tree, edit: { leaf: number; seen: number }): string {
  let next = 0;
  return form.replace(/<([SBLM])>/g, (_, type) => {
    const hole = holes[next++];
    const [leaves, compounds] = FORMS[type];
    if (hole.holes.length > 0 && hole.pick % 4 > 0) return fill(compounds[hole.pick % compounds.length], hole, edit);
    return leaves[(hole.pick + (edit.seen++ === edit.leaf ? 1 : 0)) % leaves.length];
  });
}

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
