import { describe, expect, it } from 'vitest';
import type { Review } from '../../../src/review/result';
import { backend, call, previewChange, resource, SETTINGS } from '../../support/review';

const ALL = { selection: { all: true } };
const outcomes = ({ projects }: Review) => Object.fromEntries(projects.map(({ name, outcome }) => [name, outcome]));

describe('discovery', () => {
  it('finds directories with a backend or no caller, and only validates spare modules', async () => {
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
    expect(previewed.review.projects[2]).toMatchObject({ outcome: 'no-changes', plan: null });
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

  it('warn of an undeclared variable in their own file only', async () => {
    const edits = {
      'app/envs/common.tfvars': 'team = "a"\nfor_others = 1',
      'app/envs/prod.tfvars': 'size = 2\nsise = 2',
    };
    const { projects } = (await previewChange(files, edits)).review;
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

  it('are warned of when no project is known to read their file', async () => {
    const { review } = await previewChange(files, { 'deploy/eu/west.tfvars': 'size = 1', 'app/example.tfvars': '' });
    expect(review.diagnostics).toMatchObject([
      { severity: 'warning', detail: expect.stringContaining('read deploy/eu/west.tfvars.') },
    ]);
  });

  it('may be workspaces that nothing names', async () => {
    const sized = (sizes: string) => ({ 'main.tf': resource('a', `{ ${sizes} }[terraform.workspace]`) });
    expect((await previewChange(sized('prod = 1'), sized('prod = 2'))).review.projects).toMatchObject([
      { outcome: 'changes', diagnostics: [{ summary: 'The workspace is not known' }] },
    ]);
    expect(outcomes((await previewChange(sized('default = 1'), sized('prod = 1'))).review)).toEqual({ '.': 'failed' });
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
      { name: 'app:prod', outcome: 'changes', diagnostics: [{ summary: 'Variable file not found' }] },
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
