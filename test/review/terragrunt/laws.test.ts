/** The preview's two laws, over each way by which a value can reach a unit's module. */
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, it } from 'vitest';
import { actionsOf, dependency, errorsOf, include, reviewOf, source, TEXT } from './support';

type Route = (value: string) => Record<string, string>;

const unit = (text: string) => ({ 'live/app/terragrunt.hcl': source('../../m') + text });
const input = (expression: string) => unit(`inputs = { v = ${expression} }`);
const generate = (contents: string, path = 'g.tf') =>
  `generate "g" {\n path = "${path}"\n if_exists = "overwrite"\n contents = <<EOF\n${contents}\nEOF\n}\n`;
const other = (name: string, module: string) => ({
  [`live/${name}/terragrunt.hcl`]: '',
  [`live/${name}/main.tf`]: module,
});
const reading = unit(`${dependency('db', 'mock_outputs = { v = "mock" }')}inputs = { v = dependency.db.outputs.v }`);
const ID = 'resource "terraform_data" "a" {}\noutput "v" {\n value = terraform_data.a.id\n}';
const remote = (text: string) => ({
  'live/app/terragrunt.hcl': source('git::https://example.test/m.git//a?ref=1') + text,
});
const stack = (from: string, values: string) => ({
  'live/terragrunt.stack.hcl': `unit "app" {\n source = "${from}"\n path = "app"\n values = ${values}\n}`,
  'units/app/terragrunt.hcl': `${source('${get_repo_root()}/m')}inputs = { v = values.v }`,
});

const ROUTES: Record<string, Route> = {
  'a data file': (v) => ({ ...input('yamldecode(file("../a.yaml")).v'), 'live/a.yaml': `v: ${v}` }),
  'the default of get_env': (v) => input(`get_env("V", "${v}")`),
  'a branch that the default does not take': (v) => input(`get_env("V", "") == "prod" ? "${v}" : ""`),
  "an environment variable's name": (v) => input(`get_env("${v}")`),
  'a script': (v) => ({ ...input('run_cmd("./a.sh")'), 'live/app/a.sh': `echo ${v}` }),
  'an encrypted value': (v) => ({
    ...unit('inputs = merge({ w = 1 }, yamldecode(sops_decrypt_file("s.yaml")))'),
    'live/app/s.yaml': `v: ENC[AES256_GCM,data:${v},type:str]\nsops:\n  mac: ENC[AES256_GCM,data:${v},type:str]\n  version: 3.9.0\n`,
  }),
  'an input that a term may override': (v) => unit(`inputs = merge({ v = "${v}" }, jsondecode(run_cmd("x")))`),
  'an input beside an old error': (v) => unit(`inputs = merge({ v = "${v}" }, { w = file("missing") })`),
  'an input beside an ignored file': (v) => ({
    ...unit(
      `locals {\n s = read_terragrunt_config(find_in_parent_folders("secret.hcl"))\n}\ninputs = { v = "${v}", w = local.s.inputs.w }`,
    ),
    '.gitignore': 'secret.hcl',
  }),
  'a term in a generated string': (v) =>
    unit(generate(`resource "terraform_data" "g" {\n input = "a-\${run_cmd("${v}")}"\n}`)),
  'a term that is a generated expression': (v) =>
    unit(generate(`resource "terraform_data" "g" {\n input = \${jsonencode([get_env("A"), "${v}"])}\n}`)),
  'a term that is generated code': (v) => unit(generate(`\${run_cmd("${v}")}`)),
  'generated blocks that a term chooses': (v) =>
    unit(generate(`%{ if get_env("A") == "a" }\nprovider "aws" {\n region = "${v}"\n}\n%{ endif }`)),
  'a module that is one of two sources': (v) => ({
    'live/app/terragrunt.hcl':
      'terraform {\n source = get_env("A") == "a" ? "git::https://example.test/m.git" : "../../m"\n}',
    'm/main.tf': `resource "terraform_data" "a" {\n input = "${v}"\n}`,
  }),
  'a generated variable file': (v) => unit(generate(`v = "\${get_env("A")}-${v}"`, 'g.auto.tfvars')),
  "a dependency's output": (v) => ({ ...reading, ...other('db', `output "v" {\n value = "${v}"\n}`) }),
  "a dependency's sensitive output": (v) => ({
    ...reading,
    ...other('db', `output "v" {\n value = "${v}"\n sensitive = true\n}`),
  }),
  "a dependency's replaced object": (v) => ({
    ...reading,
    ...other('db', ID.replace('{}', `{\n triggers_replace = "${v}"\n}`)),
  }),
  "a dependency's dependency": (v) => ({
    ...reading,
    'live/db/terragrunt.hcl': `${source('../../m')}${dependency('net')}inputs = { v = dependency.net.outputs.v }`,
    ...other('net', `output "v" {\n value = "${v}"\n}`),
  }),
  'the choice among like dependencies': (v) => ({
    ...unit(`dependency "db" {\n config_path = "../${v}"\n}\ninputs = { v = dependency.db.outputs.v }`),
    ...other('one', ID),
    ...other('two', ID),
  }),
  'an input of an opaque module': (v) => remote(`inputs = { version = "${v}" }`),
  'a variable file of an opaque module': (v) => ({ ...remote(''), 'live/app/terraform.tfvars': `v = "${v}"` }),
  'a file that is copied to an opaque module': (v) => ({
    ...remote(''),
    'live/app/more.tf': `locals {\n a = "${v}"\n}`,
  }),
  'a file that is generated for an opaque module': (v) => ({
    ...remote(include()),
    'live/root.hcl': generate(`provider "aws" {\n region = "${v}"\n}`),
  }),
  "a stack's values": (v) => stack('../units/app', `{ v = "${v}" }`),
  "the values of a stack's opaque unit": (v) => stack('git::https://example.test/units.git//app', `{ v = "${v}" }`),
};

describe.each(Object.entries(ROUTES))('%s', (_, route) => {
  const files = (value: string) => ({ 'm/main.tf': TEXT, '.gitignore': '.terragrunt-*', ...route(value) });

  it('gives no change while it stays the same', async () => {
    const review = await reviewOf(files('one'), {}, { selection: { all: true } });
    expect([...errorsOf(review), ...actionsOf(review)]).toEqual([]);
  });

  it('gives a change when it is edited', async () => {
    const review = await reviewOf(files('one'), files('two'));
    expect(errorsOf(review)).toEqual([]);
    expect(actionsOf(review).filter((action) => /\bapp update /.test(action))).toHaveLength(1);
  });
});

it('the example loses a subnet and the server in it', async () => {
  const root = join(import.meta.dirname, '../../../examples/terragrunt');
  const paths = readdirSync(root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const files = Object.fromEntries(
    paths
      .map(({ parentPath, name }) => join(parentPath, name))
      .map((path) => [relative(root, path), readFileSync(path, 'utf8')]),
  );
  const review = await reviewOf(files, { 'live/prod/env.hcl': files['live/prod/env.hcl']!.replace(', "b"', '') });
  expect(actionsOf(review)).toEqual([
    'live/prod/network delete terraform_data.subnet["b"]',
    'live/prod/app delete terraform_data.server["b"]',
  ]);
  expect(review.unaffected).toBe(2);
});
