import { expect, test } from 'vitest';
import { backend, call, previewChange, resource, SETTINGS } from '../../support/review';

const DATABASES =
  'variable "dbs" {}\nresource "terraform_data" "db" {\n  for_each = var.dbs\n  input = { name = each.value }\n}\n';

async function adviceFor(files, edits, options = {}) {
  const { review } = await previewChange(files, edits, options);
  return review.projects.flatMap(({ name, suggestedMoves, hazards }) => [
    ...suggestedMoves.map(({ from, to }) => `${name}: ${from} > ${to}`),
    ...hazards.flatMap(({ remedies = [] }) => remedies.map(({ code }) => `${name}: ${code.split('\n').at(-1)}`)),
  ]);
}

const environments = (prod: string) => ({
  [SETTINGS]: `projects:
    - { dir: ., name: dev, workspace: dev, var_files: [dev.tfvars] }
    - { dir: ., name: prod, workspace: prod, var_files: [prod.tfvars] }`,
  'main.tf': DATABASES,
  'dev.tfvars': 'dbs = { old = "orders" }',
  'prod.tfvars': `dbs = ${prod}`,
});
const RENAMED = { 'dev.tfvars': 'dbs = { new = "orders" }' };
const BLOCK = 'terraform_data.db["old"] > terraform_data.db["new"]';
const COMMAND = `TF_WORKSPACE=dev terraform state mv 'terraform_data.db["old"]' 'terraform_data.db["new"]'`;

test('offers a block that no other environment is touched by, or that all need', async () => {
  expect(await adviceFor(environments('{ other = "x" }'), RENAMED)).toEqual([`dev: ${BLOCK}`]);
  const both = { ...RENAMED, 'prod.tfvars': 'dbs = { new = "x" }' };
  expect(await adviceFor(environments('{ old = "x" }'), both)).toEqual([`dev: ${BLOCK}`, `prod: ${BLOCK}`]);
});

test('offers a command where the block would harm an environment, even one that was not asked for', async () => {
  const files = environments('{ old = "x" }');
  expect(await adviceFor(files, RENAMED)).toEqual([`dev: ${COMMAND}`]);
  expect(await adviceFor(files, RENAMED, { selection: { dirs: ['dev'] } })).toEqual([`dev: ${COMMAND}`]);
});

test("offers a command where the block would hand another environment's object over", async () => {
  const edits = { ...RENAMED, 'prod.tfvars': 'dbs = { new = "bob" }' };
  expect(await adviceFor(environments('{ old = "alice" }'), edits)).toEqual([`dev: ${COMMAND}`]);
});

test('keeps the harmless blocks beside a harmful one', async () => {
  const files = { ...environments('{ old = "x" }'), 'a.tf': resource('a', '"text"') };
  const advice = await adviceFor(files, { ...RENAMED, 'a.tf': resource('b', '"text"') });
  const plain = 'terraform_data.a > terraform_data.b';
  expect(advice).toEqual([`dev: ${plain}`, `dev: ${COMMAND}`, `prod: ${plain}`]);
});

test('checks a block in a module in all that call it', async () => {
  const counted = (name: string, count: string) =>
    `resource "terraform_data" "${name}" {\n  count = ${count}\n  input = { name = "db" }\n}\n`;
  const root = (name: string, big: boolean) => backend(name) + call('m', '../modules/m', `big = ${big}`);
  const files = {
    'dev/main.tf': root('dev', false),
    'prod/main.tf': root('prod', true),
    'modules/m/main.tf': `variable "big" {}\n${counted('db', '1')}`,
  };
  const split = `variable "big" {}\n${counted('small', 'var.big ? 0 : 1')}${counted('large', 'var.big ? 1 : 0')}`;
  expect(await adviceFor(files, { 'modules/m/main.tf': split })).toEqual([
    'dev: terraform state mv module.m.terraform_data.db module.m.terraform_data.small',
    'prod: terraform state mv module.m.terraform_data.db module.m.terraform_data.large',
  ]);
});
