import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, expect, test } from 'vitest';
import { runInProcess } from '../support/cli';
import { scratchDir, writeFiles } from '../support/files';
import { builtEntry } from '../support/programs';
import { runWithEvents } from '../support/scenario';

const data = (name: string, body = '') => `resource "terraform_data" "${name}" {\n${body}\n}\n`;

function project(text: string, files = {}) {
  const cwd = scratchDir({ 'main.tf': text, ...files });
  const run = (line: string, options = {}) => runInProcess(line.split(' '), { cwd, ...options });
  return {
    cwd,
    run,
    edit: (changed: string, others = {}) => writeFiles(cwd, { 'main.tf': changed, ...others }),
    errors: async (line: string) => {
      const { diagnostics } = await runWithEvents(line.split(' '), { cwd });
      return diagnostics.filter(({ severity }) => severity === 'error').map(({ summary }) => summary);
    },
    shown: async (path = '') => JSON.parse((await run(`show -json ${path}`.trim())).stdout),
    listed: async () => (await run('state list')).stdout.split('\n').filter(Boolean),
  };
}

describe('plan and apply', () => {
  test('-detailed-exitcode tells changes from none, and a plan writes no state', async () => {
    const { cwd, run } = project(data('a'));
    expect((await run('plan -detailed-exitcode')).code).toBe(2);
    expect(existsSync(join(cwd, 'terraform.tfstate'))).toBe(false);
    expect((await run('apply -auto-approve')).stdout).toContain(
      'Apply complete! Resources: 1 added, 0 changed, 0 destroyed.',
    );
    expect(await run('plan -detailed-exitcode')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('No changes.'),
    });
  });

  test('only "yes" approves', async () => {
    const { run, listed, errors } = project(data('a'));
    expect(await errors('apply')).toEqual(['Plan file or auto-approve required']);
    expect(await run('apply', { input: 'y\n' })).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('Apply cancelled.'),
    });
    await run('apply', { input: 'yes\n' });
    expect((await run('destroy')).code).toBe(1);
    expect(await listed()).toEqual(['terraform_data.a']);
    expect((await run('destroy', { input: 'yes\n' })).stdout).toContain('Destroy complete! Resources: 1 destroyed.');
    expect(await listed()).toEqual([]);
  });

  test('a directory with no configuration is not taken as an order to destroy', async () => {
    const { cwd, run, errors } = project(data('a'));
    await run('apply -auto-approve');
    rmSync(join(cwd, 'main.tf'));
    expect(await errors('apply -auto-approve')).toEqual(['No configuration files']);
  });

  test('TF_VAR_ and the workspace reach the configuration, and each workspace has its own state', async () => {
    const { cwd, run } = project('variable "v" {}\noutput "o" {\n value = "${var.v}-${terraform.workspace}"\n}');
    const { stdout } = await run('apply -auto-approve', { env: { TF_VAR_v: 'x', TF_WORKSPACE: 'qa' } });
    expect(stdout).toContain('o = "x-qa"');
    expect(existsSync(join(cwd, 'terraform.tfstate.d/qa/terraform.tfstate'))).toBe(true);
  });

  test('no sensitive value is printed, by a plan, a provisioner or an output', async () => {
    const provisioner = 'provisioner "local-exec" {\n command = "echo ${self.input}"\n}';
    const text = `${data('a', `input = sensitive("hunter2")\n${provisioner}`)}output "o" {\n value = terraform_data.a.input\n sensitive = true\n}`;
    for (const line of ['apply -auto-approve', 'apply -auto-approve -json']) {
      const { code, stdout, stderr } = await project(text).run(line);
      expect([code, (stdout + stderr).includes('hunter2')]).toEqual([0, false]);
    }
  });

  test("events carry the provider's address", async () => {
    const { events } = await runWithEvents(['apply', '-auto-approve'], project(data('a')));
    expect(events.map(({ type }) => type)).toEqual([
      'version',
      'planned_change',
      'change_summary',
      'apply_start',
      'apply_complete',
      'change_summary',
      'outputs',
    ]);
    expect(events[4].hook).toMatchObject({ action: 'create', provider: 'provider["terraform.io/builtin/terraform"]' });
  });

  test('a null_resource can move to terraform_data, and another type cannot', async () => {
    const stored = (type: string) => {
      const instances = [{ schema_version: 0, attributes: { id: '7', triggers: { a: 'b' } } }];
      const resources = [
        { mode: 'managed', type, name: 'a', provider: 'provider["registry.terraform.io/hashicorp/null"]', instances },
      ];
      const state = JSON.stringify({ version: 4, serial: 1, lineage: 'l', outputs: {}, resources });
      const moved = `moved {\n from = ${type}.a\n to = terraform_data.a\n}`;
      return project(data('a', 'triggers_replace = tomap({ a = "b" })') + moved, { 'terraform.tfstate': state });
    };
    expect(await stored('null_other').errors('plan')).toEqual(['Unsupported resource move']);
    const { run, shown } = stored('null_resource');
    expect((await run('apply -auto-approve')).stdout).toContain('0 added, 0 changed, 0 destroyed');
    expect((await shown()).values.root_module.resources).toMatchObject([
      { address: 'terraform_data.a', provider_name: 'terraform.io/builtin/terraform', values: { id: '7' } },
    ]);
  });

  test("OpenTofu's destroy = false forgets the object that is replaced", async () => {
    const text = (trigger: number) => data('a', `triggers_replace = ${trigger}\nlifecycle {\n destroy = false\n}`);
    const { run, edit } = project(text(1));
    await run('apply -auto-approve');
    edit(text(2));
    expect((await run('apply -auto-approve')).stdout).toContain('Resources: 1 added, 0 changed, 0 destroyed.');
  });
});

describe('a saved plan', () => {
  test('is private to its owner, and applies the configuration that it was made from', async () => {
    const { cwd, run, edit, listed } = project('module "m" {\n source = "./m"\n}', {
      'm/main.tf': data('a', 'input = 1e30 / 3'),
    });
    await run('plan -out=p');
    expect(statSync(join(cwd, 'p')).mode & 0o077).toBe(0);
    rmSync(join(cwd, 'm'), { recursive: true });
    edit(data('b'), { 'broken.tf': '{' });
    expect(await run('apply p')).toMatchObject({ code: 0, stderr: '' });
    edit('', { 'broken.tf': '' });
    expect(await listed()).toEqual(['module.m.terraform_data.a']);
  });

  test('is refused once the state has changed, or in another workspace, or with other variables', async () => {
    const { run, errors } = project(`variable "v" {}\n${data('a', 'input = var.v')}`);
    await run('plan -out=p -var v=1');
    expect((await run('apply p', { env: { TF_WORKSPACE: 'qa' } })).stderr).toContain(
      'Saved plan is for another workspace',
    );
    expect(await errors('apply -var v=2 p')).toEqual(["Can't change variable when applying a saved plan"]);
    expect(await errors('apply -var v=1 p')).toEqual([]);
    expect(await errors('apply p')).toEqual(['Saved plan is stale']);
  });

  test('is refused if it is damaged, newer, from Terraform, or has errors', async () => {
    const { cwd, run, edit, errors } = project(
      data('a', 'lifecycle {\n precondition {\n condition = terraform.workspace == ""\n error_message = "No."\n}\n}'),
    );
    await run('plan -out=p');
    expect(await errors('apply p')).toEqual(['Cannot apply incomplete plan']);
    const text = readFileSync(join(cwd, 'p'), 'utf8');
    edit('', { short: text.slice(0, 99), newer: text.replace('"version":1', '"version":2'), zip: 'PK\x03\x04' });
    expect((await run('apply short')).stderr).toContain('cut short');
    expect((await run('apply newer')).stderr).toContain('version 2');
    expect((await run('apply zip')).stderr).toContain('Terraform');
  });

  test('stops a resource whose final value contradicts it, and goes on with the others', async () => {
    const { run, edit, errors, listed } = project(data('a', 'input = file("f")') + data('b'), { f: 'reviewed' });
    await run('plan -out=p');
    edit('', { f: 'changed since' });
    expect(await errors('apply p')).toEqual(['Provider produced inconsistent final plan']);
    expect(await listed()).toEqual(['terraform_data.b']);
  });

  test('shows its variables, planned values and configuration', async () => {
    const { run, shown } = project(
      `variable "v" {\n default = 1\n}\n${data('a', 'input = var.v\ntriggers_replace = "x"')}`,
    );
    await run('plan -out=p');
    expect(await shown('p')).toMatchObject({
      variables: { v: { value: 1 } },
      planned_values: { root_module: { resources: [{ address: 'terraform_data.a', values: { input: 1 } }] } },
      configuration: {
        root_module: {
          resources: [{ expressions: { input: { references: ['var.v'] }, triggers_replace: { constant_value: 'x' } } }],
        },
      },
    });
  });
});

describe('deferral', () => {
  const text = (keys: string) =>
    data('keys', `input = ${keys}`) +
    data('each', 'for_each = toset(terraform_data.keys.output)') +
    data('reader', 'input = length(terraform_data.each)') +
    'output "count" {\n value = terraform_data.reader.output\n}';

  test('an unknown for_each is an error without it, and takes two rounds with it', async () => {
    const { run, errors, shown, listed } = project(text('["a", "b"]'));
    expect(await errors('plan')).toEqual(['Invalid for_each argument']);
    await run('plan -allow-deferral -out=p');
    const first = await shown('p');
    expect(first).toMatchObject({ applyable: true, complete: false });
    expect(first.deferred_changes.map(({ reason, resource_change }) => [resource_change.address, reason])).toEqual([
      ['terraform_data.each[*]', 'instance_count_unknown'],
      ['terraform_data.reader', 'deferred_prereq'],
    ]);
    expect(await errors('apply p')).toEqual([]);
    expect(await listed()).toEqual(['terraform_data.keys']);
    expect((await run('apply -allow-deferral -auto-approve')).stdout).toContain('count = 2');
    expect((await run('plan -detailed-exitcode')).code).toBe(0);
  });

  test('nothing that a placeholder might match is destroyed, nor what such an object depends on', async () => {
    const { run, edit, listed } = project(
      data('keys', 'input = ["a"]') +
        data('base') +
        data('each', 'for_each = toset(["a", "b"])\ninput = terraform_data.base.id'),
    );
    await run('apply -auto-approve');
    const before = await listed();
    edit(text('["b"]'));
    await run('apply -allow-deferral -auto-approve');
    expect(await listed()).toEqual(before);
    await run('apply -allow-deferral -auto-approve');
    expect(await listed()).toEqual(['terraform_data.each["b"]', 'terraform_data.keys', 'terraform_data.reader']);
  });

  test('a module with an unknown count is deferred as a whole', async () => {
    const { run, listed } = project(
      `${data('n', 'input = 1')}module "m" {\n source = "./m"\n count = terraform_data.n.output\n}`,
      { 'm/main.tf': data('a') },
    );
    expect((await run('apply -allow-deferral -auto-approve')).stdout).toContain('module.m[*].terraform_data.a');
    await run('apply -auto-approve');
    expect(await listed()).toEqual(['terraform_data.n', 'module.m[0].terraform_data.a']);
  });
});

test('SIGINT lets a running provisioner finish, saves the state and releases the lock', async () => {
  const waiting = 'provisioner "local-exec" {\n command = "echo waiting; while [ ! -f go ]; do sleep 0.02; done"\n}';
  const { cwd, shown, run } = project(data('a', waiting) + data('b', 'input = terraform_data.a.id'));
  const child = spawn(process.execPath, [await builtEntry('cli'), 'apply', '-auto-approve'], { cwd });
  const exited = once(child, 'close');
  for await (const line of createInterface({ input: child.stdout })) {
    if (line.endsWith('(local-exec): waiting')) child.kill('SIGINT');
    if (line.startsWith('Interrupted.')) writeFiles(cwd, { go: '' });
  }
  expect(await exited).toEqual([1, null]);
  const { resources } = (await shown()).values.root_module;
  expect(resources.map(({ address, tainted }) => [address, tainted])).toEqual([['terraform_data.a', undefined]]);
  expect((await run('apply -auto-approve')).stdout).toContain('1 added, 0 changed, 0 destroyed');
});
