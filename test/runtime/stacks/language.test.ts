import { describe, expect, it } from 'vitest';
import { scratchDir } from '../../support/files';
import { gitRepository } from '../../support/git';
import { startModuleHost } from '../../support/module-host';
import { previewChange, reviewContext } from '../../support/review';
import {
  component,
  DEPLOY,
  deployment,
  embed,
  MAIN,
  output,
  removed,
  stackDir,
  stackFiles,
  UNIT,
  variable,
} from '../../support/stacks';

const CHILD = `child/${MAIN}`;
const REQUIRED = 'required_providers {\n terraform = { source = "terraform.io/builtin/terraform" }\n}\n';
const BUILTIN = `${REQUIRED}provider "terraform" "main" {}\n`;
const places = (diagnostics) => diagnostics.map(({ summary, range }) => `${range?.filename}: ${summary}`);
const withModule = (text: string) =>
  stackDir(component('a', undefined, 'for_each = toset(["x", "y"])'), { 'unit/main.tf': text });

describe('variables', () => {
  it('takes a null root input as unset', async () => {
    const main =
      variable('a', 'string', 'default = "usual"') +
      variable('b', 'string', 'default = null') +
      output('both', '[var.a, var.b]', 'list(string)');
    const stack = stackDir(main, { [DEPLOY]: deployment('a = null, b = null') });
    expect((await stack.apply()).outputs).toEqual({ both: ['usual', null] });
    for (const inputs of ['', 'a = null']) {
      stack.write({ [MAIN]: variable('a'), [DEPLOY]: deployment(inputs) });
      expect(places((await stack.plan()).diagnostics)).toEqual([`${DEPLOY}: No value for required variable`]);
    }
  });

  it("gives a callee's default for null, passes null where there is none, and warns of a stray key", async () => {
    const stack = stackDir(
      component('a', 'null, vlaue = 1') +
        embed('s', 'inputs = { x = null }') +
        output('all', '[component.a.value, stack.s.x]', 'list(string)'),
      { [CHILD]: variable('x') + output('x', 'var.x') },
    );
    expect(await stack.apply()).toMatchObject({ outputs: { all: ['none', null] } });
    expect((await stack.validate())[0].detail).toContain('Did you mean "value"?');
  });

  it('keeps a sensitive output sensitive in the next component, and in its own outputs', async () => {
    const stack = stackDir(
      component('a', undefined, '', './secret') +
        component('b', 'component.a.password') +
        output('copy', 'component.b.value'),
      {
        'secret/main.tf': 'output "password" {\n value = "hunter2-secret"\n sensitive = true\n}',
      },
    );
    const printed = await stack.run('stack', 'apply', '-auto-approve');
    expect([printed.code, printed.stdout.includes('hunter2')]).toEqual([0, false]);
    expect(stack.state('component.b').resources[0].instances[0].sensitive_attributes).toContainEqual([
      { type: 'get_attr', value: 'input' },
    ]);
    expect([stack.state('component.b').outputs.value.sensitive, stack.state().outputs.copy.sensitive]).toEqual([
      true,
      true,
    ]);
    expect((await stack.plan()).changes).toEqual({});
  });

  it('says what to set in place of a hosted value, and stores no ephemeral one', async () => {
    const files = {
      [DEPLOY]: `store "varset" "keys" {\n name = "keys"\n category = "env"\n}\nlocals { token = store.varset.keys.TOKEN }\ndeployment_group "all" {}\npublish_output "x" { value = "x" }\n${deployment('token = local.token')}`,
      'unit/main.tf': UNIT + 'variable "token" { ephemeral = true }',
    };
    const main = variable('token', 'string', 'ephemeral = true') + component('a', '1, token = var.token');
    expect(await stackDir(main, files).validate()).toEqual([]);
    expect((await stackDir(main, files).plan()).diagnostics).toMatchObject([
      { detail: expect.stringContaining('TF_VAR_token') },
    ]);
    const stack = stackDir(main, files, { TF_VAR_token: 'hunter2' });
    expect((await stack.apply()).code).toBe(0);
    expect(JSON.stringify([stack.state(), stack.state('component.a')])).not.toContain('hunter2');
  });
});

describe('files', () => {
  it('merges both suffixes, in both syntaxes', async () => {
    const stack = stackDir(component('a', '"x"'), {
      'old.tfstack.hcl': component('b', 'component.a.value'),
      'c.tfstack.json': JSON.stringify({
        component: { c: { source: './unit', inputs: { value: '${component.b.value}' }, depends_on: ['component.a'] } },
      }),
      'd.tfcomponent.json': JSON.stringify({
        output: { last: { type: 'list(string)', value: ['${component.c.value}'] } },
      }),
    });
    expect((await stack.apply()).outputs).toEqual({ last: ['x'] });
  });

  it.each([
    [component('a') + component('a'), 'Duplicate component block'],
    [component('a', undefined, 'count = 1'), 'Unsupported argument'],
    [component('a', undefined, 'for_each = ["x"]'), 'Invalid for_each argument'],
    [component('a', undefined, 'depends_on = [var.x]'), 'Invalid depends_on target'],
    [component('a', undefined, '', './gone'), 'Unreadable module directory'],
    [component('a') + output('x', 'component.a.idd'), 'Unsupported attribute'],
    ['component "a" {\n source = "./unit"\n inputs = 1\n}', 'Invalid inputs'],
    ['component "a" {', 'Unclosed configuration block'],
    [variable('a', 'list(any)', 'default = []'), 'Invalid type specification'],
    [output('a', '"x"', 'number'), 'Invalid output value'],
    [output('a', 'terraform.applying', 'bool'), 'Ephemeral value not allowed'],
    [output('a', 'terraform.applying', 'bool', 'ephemeral = true'), 'Ephemeral output not allowed'],
    [component('a', 'terraform.applying'), 'Ephemeral value not allowed'],
    [BUILTIN + component('a', 'provider.terraform.main'), 'Provider configuration not allowed'],
    [
      BUILTIN + output('a', 'provider.terraform.main', 'providerconfig(terraform)'),
      'Provider configuration not allowed',
    ],
    [component('a', undefined, 'providers = { terraform = null }'), 'Invalid provider configuration'],
    ['provider "aws" "main" {}', 'Undeclared provider local name'],
    ['required_providers {\n aws = { source = "hashicorp/aws" }\n}', 'Missing required argument'],
    [REQUIRED.replace('" }', '", version = "1.0.0" }'), 'Invalid version constraint'],
    [embed('again', '', './'), 'Too many nested stacks'],
    [component('a') + removed('component.a'), 'Removed block still declared'],
    [removed('stack.gone.component.a'), 'Invalid removed block'],
    [removed('component.a', 'for_each = {}'), 'Invalid removed block'],
    [removed('module.a'), 'Invalid expression'],
  ])('rejects %j', async (main, title) => {
    expect(places(await stackDir(main).validate())).toEqual([`${MAIN}: ${title}`]);
  });
});

describe("a component's modules", () => {
  it('validates each whole tree once, whatever its instances, and names files by short paths', async () => {
    const stack = stackDir(
      component('none', undefined, 'for_each = {}', './outer') +
        component('two', undefined, 'for_each = { x = 1, y = 2 }', './outer'),
      {
        'outer/main.tf': 'module "inner" { source = "../deep/inner" }',
        'deep/inner/main.tf': 'output "x" { value = var.missing }',
      },
    );
    const expected = ['deep/inner/main.tf: Reference to undeclared input variable'];
    expect([places(await stack.validate()), places((await stack.plan()).diagnostics)]).toEqual([expected, expected]);
  });

  it('resolves a local source against the module that calls it, in a remote package too', async () => {
    const faulty = 'output "x" { value = var.missing }';
    const parent = 'module "child" { source = "./child" }';
    const host = await startModuleHost();
    host.repository('remote', { 'main.tf': parent, 'child/main.tf': faulty });
    const files = stackFiles(
      component('a', undefined, '', './top') + component('b', undefined, '', `git::${host.origin}/remote.git`),
      {
        'top/main.tf': 'module "first" { source = "./first" }\nmodule "second" { source = "./second" }',
        ...Object.fromEntries(
          ['first', 'second'].flatMap((name) => [
            [`top/${name}/main.tf`, parent],
            [`top/${name}/child/main.tf`, faulty],
          ]),
        ),
      },
    );
    const context = reviewContext({
      modules: { offline: false, cacheDir: scratchDir(), hosts: [host.origin], tokens: new Map() },
    });
    const { review } = await previewChange({}, files, {}, context);
    const { diagnostics } = review.projects.find(({ name }) => name === 'dev');
    expect(diagnostics.map(({ range }) => range.filename)).toEqual([
      'top/first/child/main.tf',
      'top/second/child/main.tf',
      expect.stringMatching(/remote.*\/child\/main\.tf$/),
    ]);
  });

  it('has init install a remote module', async () => {
    const remote = gitRepository({ 'main.tf': 'module "child" { source = "./child" }', 'child/main.tf': UNIT });
    const source = `https://${(await startModuleHost()).host}/remote.git`;
    const fromDisk = {
      GIT_CONFIG_COUNT: '1',
      GIT_CONFIG_KEY_0: `url.${remote.dir}.insteadOf`,
      GIT_CONFIG_VALUE_0: source,
    };
    const stack = stackDir(component('a', undefined, '', `git::${source}`), {}, fromDisk);
    expect(places(await stack.validate())).toEqual([`${MAIN}: Module not installed`]);
    expect(await stack.run('init')).toMatchObject({ code: 0, stderr: '' });
    expect((await stack.plan()).changes).toEqual({ 'component.a.module.child.terraform_data.main': 'create' });
  });

  it('rejects provider blocks at any depth', async () => {
    const stack = stackDir(component('a'), {
      'unit/main.tf': 'module "inner" { source = "./inner" }',
      'unit/inner/main.tf': 'provider "terraform" {}',
    });
    expect(places(await stack.validate())).toContain('unit/inner/main.tf: Inline provider configuration not allowed');
  });

  it('explains that there is no workspace', async () => {
    const { diagnostics } = await withModule('output "x" { value = terraform.workspace }').plan();
    expect(diagnostics).toMatchObject([
      { summary: 'Invalid reference to terraform.workspace', detail: expect.stringContaining('each deployment') },
    ]);
  });

  it('has no experiments, in any phase', async () => {
    const stack = withModule('terraform { experiments = [anything] }');
    const title = 'Module uses experimental features';
    expect([places(await stack.validate()), (await stack.plan()).titles, (await stack.apply()).titles]).toEqual([
      [`unit/main.tf: ${title}`],
      [title],
      [title],
    ]);
  });

  it('has the file and remote-exec provisioners, and no other', async () => {
    const using = (type: string, body: string) =>
      withModule(
        `resource "terraform_data" "x" {\n connection { host = "127.0.0.1" }\n provisioner "${type}" {\n${body}\n}\n}`,
      ).plan();
    expect((await using('file', 'content = "x"\ndestination = "x"')).titles).toEqual([]);
    expect((await using('remote-exec', 'inline = ["true"]')).titles).toEqual([]);
    expect((await using('local-exec', 'command = "true"')).titles).toEqual(['Provisioner not available in a stack']);
    expect((await using('custom', '')).titles).toEqual(['Provisioner not available in a stack']);
  });

  it.each([false, true])('counts a replacement as one add and one remove (create first: %s)', async (first) => {
    const unit = (version: number) =>
      `resource "terraform_data" "x" {\n triggers_replace = ${version}\n lifecycle { create_before_destroy = ${first} }\n}`;
    const stack = stackDir(component('a'), { 'unit/main.tf': unit(1) });
    await stack.apply();
    stack.write({ 'unit/main.tf': unit(2) });
    const counts = { add: 1, change: 0, remove: 1 };
    expect((await stack.apply()).of('change_summary').map(({ changes }) => changes)).toMatchObject([
      { ...counts, operation: 'plan' },
      { ...counts, operation: 'apply' },
    ]);
  });

  it("streams events as it plans and applies, each with its provider's source", async () => {
    const { events, of } = await stackDir(component('a')).apply();
    expect(events.map(({ type }) => type).join(' ')).toBe(
      'version component_status planned_change change_summary stack_plan component_status apply_start apply_complete component_status change_summary outputs',
    );
    expect(of('apply_start')[0].hook).toMatchObject({
      resource: { addr: 'component.a.terraform_data.main', component: 'component.a', resource: 'terraform_data.main' },
      provider: 'provider["terraform.io/builtin/terraform"]',
    });
  });
});
