import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runInProcess } from '../support/cli';
import { scratchDir, writeFiles } from '../support/files';
import { describeWith, runProgram } from '../support/programs';

const ECHO = 'variable "x" { default = "default" }\noutput "x" { value = var.x }\nresource "terraform_data" "a" {}\n';

function project(files: Record<string, string> = { 'main.tf': ECHO }) {
  const cwd = scratchDir(files);
  return {
    cwd,
    run: (line: string, env?: Record<string, string>, input?: string) =>
      runInProcess(line.split(' '), { cwd, env, input }),
    state: (path = 'terraform.tfstate') => JSON.parse(readFileSync(join(cwd, path), 'utf8')),
  };
}

const refusal = (text: string, code = 1) => ({ code, stderr: expect.stringContaining(text) });

describe('the environment', () => {
  it.each([
    [{ TF_CLI_ARGS_apply: '-var-file=prod.tfvars' }, '', 'prod'],
    [{ TF_CLI_ARGS_plan: '-var-file=prod.tfvars' }, '', 'default'],
    [{ TF_CLI_ARGS: `-var 'x=a b'\\ "c\\"$HOME"` }, '', 'a b c"$HOME'],
    [{ TF_CLI_ARGS: '-var x=general', TF_CLI_ARGS_apply: '-var x=specific' }, '', 'general'],
    [{ TF_CLI_ARGS: '-var x=general' }, ' -var x=typed', 'typed'],
  ])('%j adds to an apply', async (env, typed, wanted) => {
    const { run, state } = project({ 'main.tf': ECHO, 'prod.tfvars': 'x = "prod"' });
    expect((await run(`apply -auto-approve${typed}`, env)).code).toBe(0);
    expect(state().outputs.x.value).toBe(wanted);
  });

  it('reaches commands of two words, and none of our own', async () => {
    const { run } = project();
    await run('apply -auto-approve');
    expect((await run('state rm terraform_data.a', { TF_CLI_ARGS_state_rm: '-dry-run' })).stdout).toContain(
      'Would remove',
    );
    expect((await run('version', { TF_CLI_ARGS: '-input=false' })).code).toBe(0);
  });

  it.each([
    [{ TF_CLI_ARGS: '-var "x=hunter2' }, 'Error parsing extra CLI args from TF_CLI_ARGS'],
    [{ TF_CLI_ARGS: '-var x=hunter2; -destroy' }, 'Error parsing extra CLI args from TF_CLI_ARGS'],
    [{ TF_CLI_ARGS_apply: '-exclude=a.b' }, 'may also come from TF_CLI_ARGS_apply'],
    [{ TF_ENCRYPTION: 'hunter2' }, 'TF_ENCRYPTION is not supported'],
    [{ TF_REATTACH_PROVIDERS: '{}' }, 'TF_REATTACH_PROVIDERS is not supported'],
  ])('%j is refused by name', async (env, text) => {
    const { run, cwd } = project();
    const result = await run('apply -auto-approve', env);
    expect(result).toMatchObject(refusal(text));
    expect(result.stderr).not.toContain('hunter2');
    expect(existsSync(join(cwd, 'terraform.tfstate'))).toBe(false);
  });

  it('names what has no effect, and gives no advice in automation', async () => {
    const { run } = project();
    const result = await run('plan -out=p', { TF_LOG: 'debug', TF_IN_AUTOMATION: '1' });
    expect(result).toMatchObject(refusal('TF_LOG has no effect', 0));
    expect(result.stdout).not.toContain('planwright apply');
    expect((await run('plan', { TF_LOG: 'off' })).stderr).toBe('');
  });
});

it.each(['test', 'login', 'providers lock', 'state replace-provider'])(
  'refuses the command %s by name',
  async (command) => {
    expect(await project().run(command)).toMatchObject(refusal(`Terraform's command "${command}"`, 2));
  },
);

describe('workspace', () => {
  it('creates, selects, lists and deletes', async () => {
    const { run, state } = project();
    expect((await run('workspace new dev')).stdout).toBe('Created and switched to workspace "dev"!\n');
    await run('apply -auto-approve');
    expect(state('terraform.tfstate.d/dev/terraform.tfstate').resources).toHaveLength(1);
    expect(await run('workspace new dev')).toMatchObject(refusal('already exists'));
    expect(await run('workspace delete dev')).toMatchObject(refusal('active workspace'));
    await run('workspace select -or-create empty');
    expect((await run('workspace list')).stdout).toBe('  default\n  dev\n* empty\n\n');
    expect(await run('workspace delete dev')).toMatchObject(refusal('- terraform_data.a'));
    await run('workspace new -state=terraform.tfstate.d/dev/terraform.tfstate copy');
    expect((await run('state list')).stdout).toBe('terraform_data.a\n');
    expect(await run('workspace delete -force dev')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('was non-empty'),
    });
    expect((await run('workspace select default')).stdout).toBe('Switched to workspace "default".\n');
    expect((await run('workspace delete empty')).code).toBe(0);
    expect((await run('workspace list')).stdout).toBe('* default\n  copy\n\n');
    expect((await run('workspace show', { TF_WORKSPACE: 'copy' })).stdout).toBe('copy\n');
  });

  it.each([
    ['select absent', {}, "doesn't exist"],
    ['delete default', {}, 'Cannot delete the default'],
    ['delete ..', {}, 'Invalid workspace name'],
    ['new a', { TF_WORKSPACE: 'b' }, 'TF_WORKSPACE'],
  ])('refuses %s', async (line, env, text) => {
    expect(await project().run(`workspace ${line}`, env)).toMatchObject(refusal(text));
  });
});

describe('import', () => {
  const files = {
    'main.tf': `${ECHO}resource "terraform_data" "b" {\n count = 2\n input = terraform_data.a.id\n}\nmodule "m" {\n source = "./m"\n for_each = toset(["k"])\n}`,
    'm/main.tf': 'resource "terraform_data" "in" {}',
  };

  it('adds that one object, also before what it depends on exists', async () => {
    const { run, state } = project(files);
    expect(await run('import terraform_data.b[1] one')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Import successful!'),
    });
    expect((await run('import module.m["k"].terraform_data.in two')).code).toBe(0);
    expect((await run('state list')).stdout).toBe('terraform_data.b[1]\nmodule.m["k"].terraform_data.in\n');
    expect(state().resources.map(({ instances }) => instances[0].attributes.id)).toEqual(['one', 'two']);
    expect(await run('import terraform_data.b[1] again')).toMatchObject(refusal('already managed'));
  });

  it('reads the configuration of another directory, and leaves a pending move alone', async () => {
    const moved =
      'resource "terraform_data" "c" {}\nresource "terraform_data" "d" {}\nmoved {\n from = terraform_data.a\n to = terraform_data.c\n}';
    const { run } = project({ 'main.tf': ECHO, 'next/main.tf': moved });
    await run('apply -auto-approve');
    expect((await run('import -config=next terraform_data.d id')).code).toBe(0);
    expect((await run('state list')).stdout).toBe('terraform_data.a\nterraform_data.d\n');
  });

  it.each([
    ['terraform_data.b[7]', 'import target does not exist'],
    ['terraform_data.b', 'import target does not exist'],
    ['terraform_data.absent', 'does not exist in the configuration'],
    ['module.absent.terraform_data.a', 'non-existent module'],
    ['data.terraform_remote_state.a', 'managed resource'],
  ])('refuses %s', async (address, text) => {
    const { run, cwd } = project(files);
    expect(await run(`import ${address} id`)).toMatchObject(refusal(text));
    expect(existsSync(join(cwd, 'terraform.tfstate'))).toBe(false);
  });
});

it('refresh updates outputs and creates nothing', async () => {
  const { run, state } = project();
  expect((await run('refresh')).stdout).toMatch(/Empty or non-existent state[^]*x = "default"/);
  expect(state().resources).toEqual([]);
  await run('apply -auto-approve');
  expect((await run('refresh -var x=new')).stdout).toMatch(/terraform_data.a: Refreshing state[^]*x = "new"/);
  expect(state().outputs.x.value).toBe('new');
});

it('state push takes what state pull gave, unless something would be lost', async () => {
  const { run, state } = project();
  expect(await run('state pull')).toMatchObject({ code: 0, stdout: '' });
  await run('apply -auto-approve');
  const pulled = JSON.parse((await run('state pull')).stdout);
  const push = (changes: object, flags = '') =>
    run(`state push ${flags}-`, {}, JSON.stringify({ ...pulled, ...changes }));
  expect((await push({})).code).toBe(0);
  expect(await push({ serial: 0 })).toMatchObject(refusal('newer serial'));
  expect(await push({ lineage: 'other', serial: 99 })).toMatchObject(refusal('unrelated lineage'));
  expect(await push({ resources: [] })).toMatchObject(refusal('same serial'));
  expect((await run('state push -force -', {}, '{"version": 4, ')).code).toBe(1);
  expect((await run('state push -force -')).code).toBe(1);
  expect(state()).toEqual(pulled);
  await push({ lineage: 'other' }, '-force ');
  expect(state()).toEqual({ ...pulled, lineage: 'other' });
  await push({ lineage: 'other', serial: 50, resources: [] });
  expect(state()).toMatchObject({ serial: 51, resources: [] });
  expect(state('terraform.tfstate.backup').resources).toHaveLength(1);
});

const TREE = {
  'main.tf': `
    resource "terraform_data" "a" { count = 2 }
    resource "terraform_data" "b" { input = terraform_data.a[0].id }
    resource "terraform_data" "c" { input = [terraform_data.a[0].id, terraform_data.b.id, module.m.id] }
    module "m" {
      source = "./m"
      given  = terraform_data.b.id
    }`,
  'm/main.tf': `
    variable "given" {}
    resource "terraform_data" "in" { input = var.given }
    output "id" { value = terraform_data.in.id }
    module "n" { source = "./n" }`,
  'm/n/main.tf': 'resource "terraform_data" "deep" {}',
};

it('get, graph and providers read the tree of modules', async () => {
  const { run, cwd } = project(TREE);
  expect((await run('get')).stdout).toBe('- m in m\n- m.n in m/n\n');
  expect((await run('graph')).stdout.match(/".*" -> ".*"/g)).toEqual([
    '"terraform_data.b" -> "terraform_data.a"',
    '"terraform_data.c" -> "module.m.terraform_data.in"',
    '"module.m.terraform_data.in" -> "terraform_data.b"',
  ]);
  expect(await run('graph -type=plan')).toMatchObject(refusal('"type" is not supported'));
  writeFiles(cwd, { 'm/n/main.tf': 'terraform {\n required_providers {\n aws = { version = "<6, >=5" }\n }\n}' });
  expect((await run('providers')).stdout).toContain(
    '    └── module.n\n        └── provider[registry.terraform.io/hashicorp/aws] >= 5.0.0, < 6.0.0\n',
  );
});

describeWith('terraform', 'beside terraform', () => {
  it('prints the same graph, providers and workspaces', async () => {
    const { run, cwd } = project(TREE);
    for (const line of ['get', 'workspace new dev', 'apply -auto-approve']) expect((await run(line)).code).toBe(0);
    for (const line of ['graph', 'providers', 'workspace list', 'workspace show']) {
      const theirs = await runProgram('terraform', line.split(' '), { cwd, env: { TF_CLI_ARGS: '-no-color' } });
      expect((await run(line)).stdout, line).toBe(theirs.stdout);
    }
  });
});
