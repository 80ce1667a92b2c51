/** The two laws, over where values come from: variable files, workspaces, files that CI builds and modules that it clones. */
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { runInProcess } from '../../support/cli';
import { scratchDir, writeFiles } from '../../support/files';
import { previewChange } from '../../support/review';

/** Each is an expression whose value hangs on the numbers `a` and `b`, with the files that it needs. */
const SOURCES = [
  (a, b) => ({ value: 'var.size', declared: `variable "size" {\n  default = ${b}\n}`, values: `size = ${a}` }),
  (a, b) => ({ value: `var.size + ${b}`, declared: 'variable "size" {}', values: `size = ${a}` }),
  (a, b) => ({
    value: `var.sizes.db + ${b}`,
    declared: 'variable "sizes" {\n  default = {}\n}',
    values: `sizes = { db = ${a} }`,
  }),
  (a, b) => ({ value: `{ prod = ${a}, dev = ${b} }[terraform.workspace]` }),
  (a, b) => ({ value: `lookup({ prod = ${a} }, terraform.workspace, ${b})` }),
  (a, b) => ({ value: `terraform.workspace == "prod" ? ${a} : ${b}` }),
  (a, b) => ({ value: `startswith(terraform.workspace, "p") ? ${a} : ${b}` }),
  (a, b) => ({ value: `tonumber(file("\${path.module}/supplied/${a % 2}.txt")) + ${b}` }),
  (a, b) => ({
    value: `module.kit.size + ${b}`,
    declared: `module "kit" {\n  source = "./supplied/kit"\n  size = ${a}\n}`,
  }),
];

const USES = [
  (value) => `resource "terraform_data" "a" {\n  input = ${value}\n}`,
  (value) => `resource "terraform_data" "a" {\n  count = ${value}\n}`,
  (value) =>
    `locals {\n  n = ${value}\n}\nresource "terraform_data" "a" {\n  for_each = toset([for i in range(local.n) : "k\${i}"])\n}`,
];

const VARIABLE_FILES = [
  'app/NAME.tfvars',
  'app/tenants/NAME.tfvars',
  'app/env/NAME/terraform.tfvars',
  'environments/NAME/NAME.tfvars',
  'NAME.tfvars',
];

/** Only the real plan has these. */
const SUPPLIED = {
  'app/supplied/0.txt': '0',
  'app/supplied/1.txt': '1',
  'app/supplied/kit/main.tf': 'variable "size" {}\noutput "size" {\n  value = var.size\n}\n',
};

const pick = <T>(choices: T[]) => fc.noBias(fc.constantFrom(...choices));
const changes = fc.record({
  source: pick(SOURCES),
  use: pick(USES),
  layout: pick(VARIABLE_FILES),
  workspace: pick(['prod', 'dev']),
  ignored: fc.boolean(),
  before: fc.tuple(pick([1, 2]), pick([1, 2])),
  edited: pick([0, 1]),
});

function repository({ source, use, layout, ignored }, [a, b]: number[]) {
  const { value, declared = '', values } = source(a, b);
  const files = { 'app/main.tf': `${declared}\n${use(value)}\n`, '.gitignore': ignored ? 'supplied/\n' : '' };
  for (const name of values ? ['dev', 'prod'] : []) files[layout.replaceAll('NAME', name)] = `${values}\n`;
  return files;
}

async function reallyChanges({ layout, workspace }, base, head) {
  const root = scratchDir({ ...base, ...SUPPLIED });
  const file = layout.replaceAll('NAME', workspace);
  const flags = ['-lock=false', ...(file in base ? [`-var-file=../${file}`] : [])];
  const options = { cwd: `${root}/app`, env: { TF_WORKSPACE: workspace } };
  expect(await runInProcess(['apply', '-auto-approve', ...flags], options)).toMatchObject({ code: 0 });
  writeFiles(root, head);
  return (await runInProcess(['plan', '-detailed-exitcode', ...flags], options)).code === 2;
}

const RUNS = Number(process.env.PROPERTY_RUNS ?? 60);

it('reports no change for the same inputs on both sides', async () => {
  await fc.assert(
    fc.asyncProperty(changes, async (change) => {
      const files = repository(change, change.before);
      const { review } = await previewChange(files, {}, { selection: { all: true } });
      const found = review.projects.map(({ outcome, possibleDestroys = [] }) => [outcome, ...possibleDestroys]).flat();
      expect([...new Set(found)], JSON.stringify(files)).toEqual(['no-changes']);
    }),
    { seed: 7, numRuns: RUNS, endOnFailure: true },
  );
});

it('never reports no change for an edit of the inputs that changes a real plan', async () => {
  let changed = 0;
  await fc.assert(
    fc.asyncProperty(changes, async (change) => {
      const after = change.before.map((number, index) => number + Number(index === change.edited));
      const [base, head] = [repository(change, change.before), repository(change, after)];
      if (!(await reallyChanges(change, base, head))) return;
      changed++;
      const { review } = await previewChange(base, head);
      expect(
        review.projects.filter(({ outcome }) => outcome !== 'no-changes'),
        JSON.stringify([base, head]),
      ).not.toEqual([]);
    }),
    { seed: 8, numRuns: RUNS, endOnFailure: true },
  );
  expect(changed).toBeGreaterThan(RUNS / 3);
});
