import { describe, expect, it } from 'vitest';
import type { Review } from '../../../src/review/result';
import { backend, call, previewChange, resource, SETTINGS } from '../../support/review';

const ALL = { selection: { all: true } };
const outcomes = ({ projects }: Review) => Object.fromEntries(projects.map(({ name, outcome }) => [name, outcome]));

describe('discovery', () => {
  it('finds directories with a backend or no caller, and takes a spare module for no root', async () => {
    const { previewed } = await previewChange(
      {
        'main.tf': resource('a'),
        'examples/a/main.tf': call('a', '../..') + call('b', '../../called'),
        'called/main.tf': backend('called'),
        'modules/spare/main.tf': 'variable "required" {}\n',
      },
      {},
      ALL,
    );
    expect(previewed.projects.map(({ name, role }) => `${name} ${role}`)).toEqual([
      'called root',
      'examples/a root',
      'modules/spare module',
    ]);
    expect(previewed.review.projects[2]).toMatchObject({ outcome: 'no-changes', isModule: true });
    expect(previewed.review.verdict.passed).toBe(true);
  });

  it('does not take a module that loses or gains a call for a new or deleted project', async () => {
    const files = { 'main.tf': call('a', './a'), 'a/main.tf': resource('a'), 'b/main.tf': resource('b') };
    expect(outcomes((await previewChange(files, { 'main.tf': call('a', './b') })).review)).toEqual({ '.': 'changes' });
  });

  it('blocks on a deleted project that has state', async () => {
    const files = { 'a/main.tf': backend('a') + resource('a'), 'example/main.tf': resource('b') };
    const { review } = await previewChange(files, { a: null, example: null });
    expect(review.projects.map(({ hazards }) => hazards.map(({ kind }) => kind))).toEqual([
      ['unmanaged-resources'],
      ['unmanaged-resources'],
    ]);
    expect(review.verdict.blockers).toMatchObject([{ kind: 'destroy', project: 'a' }]);
  });

  it('follows a project that moves, with its settings', async () => {
    const files = {
      'old/main.tf': backend('a') + resource('a'),
      [SETTINGS]: 'projects: [{ dir: old, name: a, engine: tofu }]',
    };
    const { previewed } = await previewChange(files, { old: null, 'new/all.tf': resource('a') + backend('a') });
    expect(previewed.projects).toMatchObject([{ name: 'a', dir: 'new', engine: 'tofu' }]);
    expect(outcomes(previewed.review)).toEqual({ a: 'no-changes' });
    expect(previewed.review.verdict.blockers).toMatchObject([{ kind: 'missing-result' }]);
  });

  it('notices a changed backend key', async () => {
    const { review } = await previewChange(
      { 'main.tf': backend('a') + resource('a') },
      { 'main.tf': backend('b') + resource('a') },
    );
    expect(review.projects[0]!.hazards).toMatchObject([{ kind: 'backend-changed' }]);
  });

  it('keeps a new directory from taking the name of a listed project', async () => {
    const files = { 'envs/prod/main.tf': '', [SETTINGS]: 'projects: [{ dir: envs/prod, name: prod }]' };
    const { review } = await previewChange(files, { 'prod/main.tf': '' }, ALL);
    expect(review.projects.map(({ name, dir }) => [name, dir])).toEqual([
      ['prod', 'envs/prod'],
      ['./prod', 'prod'],
    ]);
  });

  it('fails one project alone', async () => {
    const files = { 'a/main.tf': '', 'b/main.tf': '', 'c/main.tf': call('self', './') };
    const { review } = await previewChange(files, { 'a/main.tf': '\nresource "a" {', 'b/main.tf': resource('b') }, ALL);
    expect(outcomes(review)).toEqual({ a: 'failed', b: 'changes', c: 'failed' });
    expect(review.projects[0]!.diagnostics[0]!.range).toMatchObject({ filename: 'a/main.tf', start: { line: 2 } });
  });

  it('checks proposed settings, but does not obey them', async () => {
    const files = { 'main.tf': resource('a'), [SETTINGS]: 'gate: { block: [destroy] }' };
    const { review } = await previewChange(files, { 'main.tf': '', [SETTINGS]: 'gates: {}' });
    expect(review.verdict.blockers.map(({ kind }) => kind)).toEqual(['error', 'destroy']);
  });
});

describe('environments', () => {
  const files = {
    'app/main.tf': `variable "size" {}\nvariable "team" {}\n${resource('a', '[var.size, var.team]')}`,
    'app/envs/common.tfvars': 'team = "a"',
    'app/envs/dev.tfvars': 'size = 1',
    'app/envs/prod.tfvars': 'size = 2',
    'app/backend.tfvars': 'key = "a"',
  };

  it('are found from variable files', async () => {
    expect(outcomes((await previewChange(files, { 'app/envs/prod.tfvars': 'size = 3' })).review)).toEqual({
      'app:prod': 'changes',
    });
    const { review } = await previewChange(files, { 'app/envs/common.tfvars': 'team = "b"' });
    expect(outcomes(review)).toEqual({ 'app:dev': 'changes', 'app:prod': 'changes' });
  });

  it('warn of a value that no project declares', async () => {
    const edits = {
      'app/envs/common.tfvars': 'team = "a"\nfor_others = 1',
      'app/envs/prod.tfvars': 'size = 2\nsise = 2',
    };
    const nested = { 'app/edge/main.tf': `variable "for_others" {}\n${resource('b')}` };
    const { projects } = (await previewChange({ ...files, ...nested }, edits)).review;
    expect(projects.flatMap(({ diagnostics }) => diagnostics.map(({ range }) => range!.filename))).toEqual([
      'app/envs/prod.tfvars',
    ]);
  });

  it('are new when their file is', async () => {
    const { review } = await previewChange(files, { 'app/envs/qa.tfvars': 'size = 1' });
    expect(review.projects).toMatchObject([
      { name: 'app:qa', plan: { resource_changes: [{ change: { actions: ['create'] } }] } },
    ]);
  });

  it('are found in a folder that serves several projects', async () => {
    const central = {
      'stacks/db/main.tf': backend('db') + files['app/main.tf'],
      'values/dev/db.tfvars': 'size = 1',
      'values/prod/db.tfvars': 'size = 1',
    };
    const { review } = await previewChange(central, { 'values/prod/common.tfvars': 'team = "a"' });
    expect(outcomes(review)).toEqual({ 'stacks/db:prod': 'changes' });
  });

  it('are listed as not previewed when no project is known to read their file', async () => {
    const { review } = await previewChange(files, { 'deploy/eu/west.tfvars': 'other = 1', 'app/example.tfvars': '' });
    expect(review.unpreviewed).toMatchObject([
      { path: 'deploy/eu/west.tfvars', remedy: expect.stringContaining('var_files') },
    ]);
  });

  it('are the workspaces that the code names', async () => {
    const sized = (sizes: string) => ({ 'main.tf': resource('a', `{ ${sizes} }[terraform.workspace]`) });
    const { review } = await previewChange(sized('dev = 1, prod = 1'), sized('dev = 1, prod = 2'));
    expect(outcomes(review)).toEqual({ dev: 'no-changes', prod: 'changes' });
    expect(outcomes((await previewChange(sized('default = 1'), sized('prod = 1'))).review)).toEqual({
      default: 'failed',
      prod: 'changes',
    });
  });

  it('include every other workspace, where the code takes any', async () => {
    const sized = (live: number, other: number) => ({
      'main.tf': `locals {\nenv = terraform.workspace\n}\n${resource('a', `[lookup({ live = ${live} }, local.env, ${other}), local.env == "live" ? ${live} : 0]`)}`,
    });
    expect(outcomes((await previewChange(sized(1, 1), sized(2, 1))).review)).toEqual({
      '.': 'no-changes',
      live: 'changes',
    });
    expect(outcomes((await previewChange(sized(1, 1), sized(1, 2))).review)).toEqual({
      '.': 'changes',
      live: 'no-changes',
    });
  });

  it.each<[string, string[], Record<string, string[]>]>([
    [
      'a folder each',
      ['app/env/dev/terraform.tfvars', 'app/env/prod/terraform.tfvars'],
      { 'app:dev': [0], 'app:prod': [1] },
    ],
    [
      'a folder and a file of one name',
      ['live/dev/dev.tfvars', 'live/prod/prod.tfvars'],
      { 'app:dev': [0], 'app:prod': [1] },
    ],
    ['files above the root', ['dev.tfvars', 'prod.tfvars'], { 'app:dev': [0], 'app:prod': [1] }],
    [
      'regions',
      ['app/v/dev/eu.tfvars', 'app/v/prod/eu.tfvars', 'app/v/prod/us.tfvars'],
      { 'app:dev/eu': [0], 'app:prod/eu': [1], 'app:us': [2] },
    ],
    [
      'a file outside and one inside',
      ['v/dev.tfvars', 'app/dev.tfvars', 'app/prod.tfvars'],
      { 'app:dev': [0, 1], 'app:prod': [2] },
    ],
  ])('are told apart as %s', async (_, paths, expected) => {
    const values = Object.fromEntries(paths.map((path) => [path, 'size = 1\n']));
    const { previewed } = await previewChange({ 'app/main.tf': files['app/main.tf'], ...values }, {}, ALL);
    const found = previewed.projects.map(({ name, head }) => [name, head.varFiles.map((path) => paths.indexOf(path))]);
    expect(Object.fromEntries(found)).toEqual(expected);
  });

  it('follow a file that is renamed', async () => {
    const { review } = await previewChange(files, { 'app/envs/prod.tfvars': null, 'app/envs/live.tfvars': 'size = 2' });
    expect(outcomes(review)).toEqual({ 'app:live': 'no-changes' });
  });

  it('can be listed by a glob, each in a workspace of its own', async () => {
    const settings =
      'projects: [{ dir: app, engine: terraform, var_files: [envs/common.tfvars], environments: "envs/{dev,prod}.tfvars" }]';
    const { previewed } = await previewChange(
      { ...files, [SETTINGS]: settings },
      { 'app/envs/prod.tfvars': 'size = 3' },
    );
    expect(previewed.projects).toMatchObject([
      { name: 'app:prod', workspace: 'prod', head: { varFiles: ['app/envs/common.tfvars', 'app/envs/prod.tfvars'] } },
    ]);
  });

  it('are not guessed for a real engine', async () => {
    const { previewed } = await previewChange(files, {}, { ...ALL, engine: 'terraform' });
    expect(previewed.projects).toMatchObject([{ name: 'app', head: { varFiles: [] } }]);
  });

  it('can be listed, with files that only CI has', async () => {
    const settings =
      'projects:\n- { dir: app, var_files: [envs/dev.tfvars] }\n- { dir: app, var_files: [ci.tfvars, envs/prod.tfvars] }';
    const { review } = await previewChange({ ...files, [SETTINGS]: settings }, { 'app/envs/prod.tfvars': 'size = 3' });
    expect(review.projects).toMatchObject([
      {
        name: 'app:prod',
        outcome: 'changes',
        assumptions: [{ text: expect.stringContaining('app/ci.tfvars is not in') }],
      },
    ]);
  });
});

describe('order', () => {
  const reads = (key: string) =>
    `data "terraform_remote_state" "a" {\n  backend = "s3"\n  config = { bucket = "b", key = "${key}" }\n}\n`;

  it('follows remote state and depends_on, through projects that are not affected', async () => {
    const files = {
      'a/main.tf': reads('${terraform.workspace}/b'),
      'b/main.tf': backend('default/b') + reads('c'),
      'c/main.tf': backend('partial'),
      'd/main.tf': '',
      [SETTINGS]: 'projects: [{ dir: c, backend_config: [key=c], depends_on: [d] }]',
    };
    const { review } = await previewChange(files, { 'a/x.tf': '', 'c/x.tf': '', 'd/x.tf': '' });
    expect(review.projects.map(({ name, dependsOn }) => [name, dependsOn])).toEqual([
      ['d', []],
      ['c', ['d']],
      ['a', ['c']],
    ]);
    expect(review.unaffected).toBe(1);
  });

  it('tolerates projects that read each other, but not a declared cycle', async () => {
    const files = {
      'a/main.tf': backend('a.state') + reads('b.state'),
      'b/main.tf': backend('b.state') + reads('a.state'),
    };
    expect((await previewChange(files, {}, ALL)).review.verdict.passed).toBe(true);
    const settings = 'projects: [{ dir: a, depends_on: [b] }, { dir: b, depends_on: [a] }]';
    const { review } = await previewChange({ ...files, [SETTINGS]: settings }, {}, ALL);
    expect(review.diagnostics).toMatchObject([
      { severity: 'error', detail: 'These projects wait for each other: a, b.' },
    ]);
  });
});
