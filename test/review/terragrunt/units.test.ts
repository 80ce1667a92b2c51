import { describe, expect, it } from 'vitest';
import { scratchDir } from '../../support/files';
import { startModuleHost } from '../../support/module-host';
import { resource, reviewContext, SETTINGS } from '../../support/review';
import { actionsOf, changesOf, dependency, ECHO, errorsOf, include, reviewOf, source, TEXT } from './support';

const UNIT = 'live/dev/app/terragrunt.hcl';
const MODULE = source('../../../m');

/** What a new unit gives to `v`, which takes any value in a list of one. */
async function valueOf(unit: string, files: Record<string, string> = {}) {
  const review = await reviewOf({ 'm/main.tf': ECHO }, { ...files, [UNIT]: MODULE + unit });
  expect(errorsOf(review)).toEqual([]);
  return (changesOf(review)[0]!.after as { input: unknown }).input;
}

describe('the inputs of a unit', () => {
  it("come from Terragrunt's functions, as seen from the unit, an included file and a file that is read", async () => {
    const places = `[get_terragrunt_dir(), get_original_terragrunt_dir(), get_parent_terragrunt_dir(),
      path_relative_to_include(), path_relative_from_include(), get_path_from_repo_root(), get_path_to_repo_root(), file("here")]`;
    const files = {
      'live/root.hcl': `locals {\n at = ${places}\n}`,
      'live/dev/env.hcl': `locals {\n at = ${places}\n}`,
      ...Object.fromEntries(['live', 'live/dev', 'live/dev/app'].map((dir) => [`${dir}/here`, dir])),
    };
    const unit = `${include('expose = true')}
      inputs = { v = [${places}, include.root.locals.at, read_terragrunt_config(find_in_parent_folders("env.hcl")).locals.at] }`;
    const [app, dev] = ['/repository/live/dev/app', '/repository/live/dev'];
    const included = [app, app, '/repository/live', 'dev/app', '../..', 'live/dev/app', '../../..'];
    expect(await valueOf(unit, files)).toEqual([
      [...included, 'live/dev/app'],
      [...included, 'live'],
      [dev, app, dev, '.', '.', 'live/dev', '../..', 'live/dev'],
    ]);
  });

  it('come from files, flags and fallbacks', async () => {
    const unit = `feature "f" {\n default = 3\n}
      inputs = { v = [feature.f.value, jsondecode(read_tfvars_file("a.tfvars")), constraint_check("1.2.0", ">= 2"),
        read_terragrunt_config(find_in_parent_folders("no.hcl", "no.hcl"), "none"), try(read_terragrunt_config("bad.hcl"), "bad"),
        deep_merge({ a = [1] }, null, { a = [2] }), mark_glob_as_read("{*.tfvars,**/*.yaml}")] }`;
    const files = { 'live/dev/app/a.tfvars': 'x = 1', 'live/dev/app/bad.hcl': 'inputs = local.missing' };
    expect(await valueOf(unit, files)).toEqual([
      3,
      { x: 1 },
      false,
      'none',
      'bad',
      { a: [1, 2] },
      ['/repository/live/dev/app/a.tfvars'],
    ]);
  });

  it.each([
    ['shallow', { list: [2], own: 2 }],
    ['deep', { list: [1, 2], own: 2, root: 1 }],
  ])('are merged with the strategy %s', async (strategy, merged) => {
    const unit = `${include(`merge_strategy = "${strategy}"`)}inputs = { v = { list = [2], own = 2 } }`;
    expect(await valueOf(unit, { 'live/root.hcl': 'inputs = { v = { list = [1], root = 1 } }' })).toEqual(merged);
  });

  it('take the later of two includes, and nothing of one that is not merged', async () => {
    const files = Object.fromEntries(
      ['a', 'b', 'c'].map((name) => [`live/${name}.hcl`, `inputs = { v = ["${name}"] }`]),
    );
    expect(
      await valueOf(
        include('', 'a.hcl') + include('', 'b.hcl') + include('merge_strategy = "no_merge"', 'c.hcl'),
        files,
      ),
    ).toEqual(['b']);
  });

  it("give way to the unit's variable files, and those to extra_arguments", async () => {
    const root = (rest: string) =>
      `terraform {\n extra_arguments "x" {\n commands = get_terraform_commands_that_need_vars()\n${rest}\n}\n}`;
    const given = (rest: string) =>
      valueOf(`${include()}inputs = { v = [1] }`, {
        'live/root.hcl': root(rest),
        'live/dev/app/terraform.tfvars': 'v = [2]',
        'live/x.tfvars': 'v = [3]',
      });
    expect(await given('optional_var_files = ["missing.tfvars"]')).toEqual([2]);
    expect(await given('required_var_files = ["${get_parent_terragrunt_dir()}/x.tfvars"]')).toEqual([3]);
    expect(await given('arguments = ["-var", "v=[4]"]')).toEqual([4]);
  });

  it('reach a variable as text, which its type decides how to read', async () => {
    expect(await valueOf('inputs = { v = "[1, 2]" }')).toEqual([1, 2]);
    expect(await valueOf('inputs = { v = jsonencode(["$${a}"]) }')).toEqual(['${a}']);
    expect(await valueOf('inputs = { v = { a = [1] } }', { 'm/main.tf': TEXT })).toBe('{"a":[1]}');
  });

  it('can be written in JSON', async () => {
    const unit = {
      include: { path: '${find_in_parent_folders("root.hcl")}' },
      locals: { a: 1 },
      inputs: { v: ['${local.a}'] },
    };
    const review = await reviewOf(
      { 'm/main.tf': ECHO, 'live/root.hcl': MODULE },
      { [`${UNIT}.json`]: JSON.stringify(unit) },
    );
    expect(changesOf(review)).toMatchObject([{ name: 'live/dev/app', after: { input: [1] } }]);
  });

  it('are taken from the environment that the settings assume', async () => {
    const settings = 'projects:\n  - dir: live/dev/app\n    assume: { env.STAGE: prod }\n';
    const review = await reviewOf(
      { 'm/main.tf': TEXT, [SETTINGS]: settings },
      { [UNIT]: `${MODULE}inputs = { v = get_env("STAGE", "dev") }` },
    );
    expect(changesOf(review)).toMatchObject([{ after: { input: 'prod' } }]);
    expect(review.projects[0]).toMatchObject({ diagnostics: [], assumptions: [] });
  });
});

describe('a fault', () => {
  const generate = (line: string) =>
    `generate "g" {\n path = "g.tf"\n if_exists = "overwrite"\n contents = <<EOF\nlocals {\n${line}\n}\nEOF\n}`;
  it.each([
    ['inputs = {\n  v = local.nothing\n}', `${UNIT}:5 Reference to undeclared local value`],
    ['inputs = {\n  v = ["a"]\n  n = "many"\n}', `${UNIT}:6 Invalid value for input variable`],
    ['input = {}', `${UNIT}:4 Unsupported argument`],
    ['locals {\n a = local.a\n}', `${UNIT}:5 Cycle`],
    ['include {\n path = "../nothing.hcl"\n}', `${UNIT}:5 Included file not found`],
    [dependency('nothing'), `${UNIT}:5 Dependency not found`],
    [dependency('app'), `${UNIT}:5 Dependency cycle`],
    [generate('a = var.nothing'), `${UNIT}:9 Reference to undeclared input variable`],
    [
      'generate "g" {\n path = "main.tf"\n if_exists = "error"\n contents = ""\n}',
      `${UNIT}:7 A generated file already exists`,
    ],
  ])('points into the Terragrunt file: %j', async (text, fault) => {
    const module = `${ECHO}variable "n" {\n type = number\n default = 1\n}`;
    const review = await reviewOf({ 'm/main.tf': module, [UNIT]: MODULE }, { [UNIT]: MODULE + text });
    expect(errorsOf(review)).toEqual([fault]);
    expect(review.verdict.passed).toBe(false);
  });

  it("in a file that is copied to the module is shown in the unit's directory", async () => {
    const review = await reviewOf(
      { 'm/main.tf': ECHO, [UNIT]: MODULE },
      { 'live/dev/app/more.tf': resource('a', 'var.no') },
    );
    expect(errorsOf(review)).toEqual(['live/dev/app/more.tf:2 Reference to undeclared input variable']);
  });
});

describe('projects', () => {
  it('are the units, and not their modules, the root file, or what is copied into them', async () => {
    const files = {
      'terragrunt.hcl': 'generate "p" {\n path = "p.tf"\n if_exists = "overwrite"\n contents = file("shared/p.tf")\n}',
      'shared/p.tf': resource('shared'),
      'm/main.tf': ECHO,
      'a/terragrunt.hcl': `include {\n path = find_in_parent_folders()\n}\n${source('../m')}`,
      'b/terragrunt.hcl': '',
      'b/main.tf': resource('b'),
      'plain/main.tf': resource('plain'),
    };
    const review = await reviewOf(files, {}, { selection: { all: true } });
    expect(review.projects.map(({ name, outcome }) => `${name} ${outcome}`)).toEqual([
      'a no-changes',
      'b no-changes',
      'plain no-changes',
    ]);
  });

  it('are ordered by both kinds of dependency', async () => {
    const files = {
      'm/main.tf': ECHO,
      'a/terragrunt.hcl': source('../m') + dependency('b'),
      'c/terragrunt.hcl': source('../m'),
    };
    const review = await reviewOf(
      files,
      { 'b/terragrunt.hcl': `${source('../m')}dependencies {\n paths = ["../c"]\n}` },
      { selection: { all: true } },
    );
    expect(review.projects.map(({ name, dependsOn }) => [name, dependsOn])).toEqual([
      ['c', []],
      ['b', ['c']],
      ['a', ['b']],
    ]);
  });

  it('go on when Terragrunt takes a root module over', async () => {
    const review = await reviewOf(
      { 'a/main.tf': resource('kept') + resource('gone') },
      { 'a/terragrunt.hcl': '', 'a/main.tf': resource('kept') },
    );
    expect(actionsOf(review)).toEqual(['a delete terraform_data.gone']);
  });

  it('leave their state behind when they are deleted', async () => {
    const review = await reviewOf({ 'm/main.tf': ECHO, [UNIT]: MODULE }, { [UNIT]: null });
    expect(review.projects.filter(({ isModule }) => !isModule)).toMatchObject([
      { name: 'live/dev/app', abandonsState: true },
    ]);
  });
});

describe('a remote module', () => {
  async function bump(available: string[]) {
    const server = await startModuleHost();
    const { git, commit } = server.repository('m', {
      'app/main.tf': resource('kept', 'file("policy.txt")') + resource('old'),
    });
    git('tag', '1.0.0');
    commit({ 'app/main.tf': resource('kept', 'file("policy.txt")') });
    git('tag', '2.0.0');
    const at = (tag: string) => `git::${server.origin}/${available.includes(tag) ? 'm' : 'private'}.git?ref=${tag}`;
    server.publish('a/m/c', { '1.0.0': at('1.0.0'), '2.0.0': at('2.0.0') });
    const unit = (version: string) => ({ [UNIT]: source(`tfr://${server.host}/a/m/c//app?version=${version}`) });
    const modules = { offline: false, cacheDir: scratchDir(), hosts: [server.origin], tokens: new Map() };
    const files = { ...unit('1.0.0'), 'live/dev/app/policy.txt': 'p', '.gitignore': '.terragrunt-cache/' };
    return reviewOf(files, unit('2.0.0'), {}, reviewContext({ modules }));
  }

  it("is planned with the unit's files over it", async () => {
    expect(actionsOf(await bump(['1.0.0', '2.0.0']))).toEqual(['live/dev/app delete terraform_data.old']);
  });

  it('is compared by its source if only one version can be had', async () => {
    expect(actionsOf(await bump(['1.0.0']))).toEqual(['live/dev/app update module.app']);
  });
});
