import { describe, expect, it } from 'vitest';
import { placeMoves } from '../../../src/review/findings/moves/blocks';
import { allChanges } from '../../../src/review/plans/actions';
import { markdownReport } from '../../../src/review/report/markdown';
import { previewChange, resource, SETTINGS } from '../../support/review';
import {
  component,
  DEPLOY,
  deployment,
  embed,
  exampleFiles,
  MAIN,
  removed,
  stackFiles,
  UNIT,
  variable,
} from '../../support/stacks';

const PAIR = component('a') + component('b', 'component.a.id');
const [A, B] = ['component.a.terraform_data.main', 'component.b.terraform_data.main'];
const AWS = 'required_providers {\n aws = { source = "hashicorp/aws", version = "~> 5.0" }\n}\n';

async function preview(files, edits) {
  const { review } = await previewChange(files, edits);
  const [project] = review.projects;
  const changes = (project?.plan ? allChanges(project.plan) : []).filter(({ change }) => change.actions[0] !== 'no-op');
  return {
    review,
    project,
    changes,
    names: review.projects.map(({ name, outcome }) => `${name} ${outcome}`),
    titles: project?.diagnostics.map(({ summary }) => summary),
    actions: Object.fromEntries(changes.map(({ address, change }) => [address, change.actions.join()])),
  };
}
const editing = (before: string, after: string, files = {}) => preview(stackFiles(before, files), { [MAIN]: after });

describe('projects', () => {
  const example = exampleFiles('shop/');

  it('makes one of each deployment, and none of a module or an embedded stack', async () => {
    const { names, review } = await preview({}, example);
    expect(names).toEqual(['shop:production deferred', 'shop:staging deferred']);
    expect(review.projects.flatMap(({ diagnostics }) => diagnostics)).toEqual([]);
    const comment = await markdownReport(review, {});
    expect(comment).toMatch(/```mermaid\nflowchart LR\n.*component\.network \(changes\)/s);
  });

  it('finds no change where the configuration is the same, and leaves an untouched stack out', async () => {
    const path = 'shop/monitoring/alarm/main.tf';
    expect((await preview(example, { [path]: `# A comment\n${example[path]}` })).names).toEqual([
      'shop:production no-changes',
      'shop:staging no-changes',
    ]);
    expect(await preview(example, { 'shop/README.md': 'Words.' })).toMatchObject({
      names: [],
      review: { unaffected: 2 },
    });
  });

  it('changes only the deployment whose inputs change, and sees a file that a component reads', async () => {
    const path = `shop/${DEPLOY}`;
    expect((await preview(example, { [path]: example[path].replace('"a", "b"', '"a"') })).names).toEqual([
      'shop:production deferred',
      'shop:staging no-changes',
    ]);
    const files = stackFiles(component('a'), {
      'unit/main.tf': resource('main', 'file("note.txt")'),
      'unit/note.txt': 'old',
    });
    expect((await preview(files, { 'unit/note.txt': 'new' })).actions).toEqual({ [A]: 'update' });
  });

  it('tells a deployment that is destroyed from one that is deleted', async () => {
    expect((await preview(stackFiles(PAIR), { [DEPLOY]: deployment('', 'destroy = true') })).actions).toEqual({
      [A]: 'delete',
      [B]: 'delete',
    });
    const renamed = await preview(stackFiles(PAIR), { [DEPLOY]: deployment('', '', 'test') });
    expect([renamed.names, renamed.project.abandonsState]).toEqual([['dev changes', 'test changes'], true]);
  });

  it('fails for a deployment file that does not parse, and validates a stack that has none', async () => {
    expect((await preview(stackFiles(PAIR), { [DEPLOY]: '{' })).review.verdict.passed).toBe(false);
    expect((await preview({}, { [MAIN]: component('a', 'var.gone'), 'unit/main.tf': UNIT })).titles).toEqual([
      'Reference to undeclared input variable',
    ]);
  });

  it('keeps a root module that shares the directory', async () => {
    expect((await preview(stackFiles(PAIR, { 'main.tf': resource('x') }), { 'main.tf': '' })).names).toEqual([
      '. changes',
      'dev no-changes',
    ]);
  });

  it('takes settings for one deployment by its name as the workspace', async () => {
    const settings = 'projects:\n  - { dir: shop, workspace: production, name: live, engine: terraform }\n';
    const { previewed } = await previewChange({ [SETTINGS]: settings }, example);
    expect(previewed.projects.map(({ name, engine }) => `${name} ${engine}`)).toEqual([
      'live native',
      'shop:staging preview',
    ]);
  });
});

describe('changes', () => {
  it('follows a replacement through outputs and an embedded stack, and marks the components that change', async () => {
    const files = stackFiles(
      component('a', undefined, '', './first') + component('aside') + embed('s', 'inputs = { id = component.a.id }'),
      {
        'first/main.tf': UNIT,
        [`child/${MAIN}`]: variable('id') + component('b', 'var.id', '', '../unit'),
      },
    );
    const { actions, project } = await preview(files, {
      'first/main.tf': UNIT.replace('input =', 'triggers_replace ='),
    });
    expect(actions).toEqual({ [A]: 'delete,create', [`stack.s.${B}`]: 'update' });
    expect(project.components).toEqual([
      { name: 'component.a', requires: [], changed: true },
      { name: 'component.aside', requires: [], changed: false },
      { name: 'stack.s.component.b', requires: ['component.a'], changed: true },
    ]);
  });

  it('tells apart the same resource in two components', async () => {
    const { changes } = await editing(
      PAIR + component('c'),
      PAIR.replace('component.a.id', 'component.c.id') + component('c'),
    );
    expect(changes).toMatchObject([
      {
        address: B,
        change: { before: { input: `\${${A}.id}` }, after: { input: '${component.c.terraform_data.main.id}' } },
      },
    ]);
  });

  it.each(['"west"', 'component.a.id'])("sees an edit to a provider's configuration, chosen by %s", async (key) => {
    const main = (region: string) =>
      `${AWS}provider "aws" "main" {\n for_each = toset(["west"])\n config { region = "${region}" }\n}\n${component('a')}${component('b', undefined, `providers = { aws = provider.aws.main[${key}] }`, './bucket')}`;
    expect(
      (await editing(main('one'), main('two'), { 'bucket/main.tf': 'resource "aws_s3_bucket" "x" {}' })).actions,
    ).toEqual({ 'component.b.provider.aws': 'update' });
  });

  it('passes the provider named null, through an embedded stack too', async () => {
    const required = AWS.replaceAll('aws', 'null');
    const files = stackFiles(
      `${required}provider "null" "main" {}\n${embed('s', 'inputs = { given = provider.null.main }')}`,
      {
        [`child/${MAIN}`]:
          required +
          variable('given', 'providerconfig(null)') +
          component('a', undefined, 'providers = { null = var.given }', '../unit'),
        'unit/main.tf': 'resource "null_resource" "x" {}',
      },
    );
    expect(await preview({}, files)).toMatchObject({
      titles: [],
      actions: { 'stack.s.component.a.null_resource.x': 'create' },
    });
  });

  it('has terms for hosted values, and sees an edit to an unknown for_each', async () => {
    const files = { [DEPLOY]: `upstream_input "net" {}\n${deployment('zones = upstream_input.net.zones')}` };
    const main = (keys: string) => variable('zones', 'set(string)') + component('a', 'each.key', `for_each = ${keys}`);
    expect(await editing(main('var.zones'), `${main('var.zones')}\n`, files)).toMatchObject({
      names: ['dev no-changes'],
      titles: [],
    });
    expect((await editing(main('var.zones'), main('setsubtract(var.zones, ["a"])'), files)).actions).toEqual({
      'component.a[*]': 'update',
    });
    expect((await editing(main('var.zones'), main('{ x = 1 }'), files)).actions).toMatchObject({
      'component.a[*].terraform_data.main': 'delete',
    });
  });

  it('compares a component that cannot be fetched by its source and inputs', async () => {
    const main = (version: string) =>
      component('a', '1', `version = "${version}"`, 'example.test/team/network/aws') + component('b', 'component.a.id');
    expect(await editing(main('1.0.0'), main('2.0.0'))).toMatchObject({
      actions: { 'component.a': 'update' },
      project: { hazards: [{ kind: 'opaque-module' }] },
    });
  });

  it('refuses a deleted block, and shows what a removed block does', async () => {
    expect((await editing(PAIR, component('a'))).titles).toEqual(['Unclaimed component instance']);
    expect((await editing(PAIR, component('a') + removed('component.b'))).actions).toEqual({ [B]: 'delete' });
    expect(
      (await editing(PAIR, component('a') + removed('component.b', 'lifecycle { destroy = false }'))).actions,
    ).toEqual({ [B]: 'forget' });
  });

  it('shows no sensitive input', async () => {
    const main =
      variable('password', 'string', 'sensitive = true') +
      component('a', 'var.password') +
      component('b', 'component.a.value');
    const { review, actions } = await preview(stackFiles(main, { [DEPLOY]: deployment('password = "old-hunter2"') }), {
      [DEPLOY]: deployment('password = "new-hunter2"'),
    });
    expect(actions).toEqual({ [A]: 'update', [B]: 'update' });
    expect(JSON.stringify(review)).not.toContain('hunter2');
  });

  it("suggests one block in the module for a rename in all of a component's instances", async () => {
    const files = stackFiles(component('a', '"same"', 'for_each = toset(["x", "y"])'));
    const { project } = await preview(files, {
      'unit/main.tf': UNIT.replace('"main"', '"renamed"').replace('.main.', '.renamed.'),
    });
    expect(project.suggestedMoves.map(({ to, verified }) => [to, verified])).toEqual(
      ['x', 'y'].map((key) => [`component.a["${key}"].terraform_data.renamed`, true]),
    );
    expect(placeMoves(project.suggestedMoves)).toMatchObject([
      {
        location: { path: 'unit/main.tf' },
        code: 'moved {\n  from = terraform_data.main\n  to   = terraform_data.renamed\n}\n',
      },
    ]);
  });

  it('suggests no move from one component to another', async () => {
    const { project } = await editing(component('a', '"same"'), removed('component.a') + component('b', '"same"'));
    expect([project.outcome, project.suggestedMoves]).toEqual(['changes', []]);
  });
});
