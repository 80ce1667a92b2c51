import { describe, expect, it } from 'vitest';
import { changedInputs } from '../../../src/review/projects/changed-inputs';
import type { Edits } from '../../support/git';
import { call, previewChange, resource, revisionOf, SETTINGS } from '../../support/review';

/** Each repository also has a project, `other`, that nothing affects. */
async function affected(files: Edits, edits: Edits) {
  const { review } = await previewChange({ 'other/main.tf': resource('x'), ...files }, edits);
  return review.projects.map(({ name }) => name);
}

const reading = (expression: string, rest = '') => ({ 'app/main.tf': resource('a', expression) + rest });
const variable = (rest: string) => `variable "v" {\n${rest}\n}\n`;

describe('a project is affected by', () => {
  it.each<[string, Edits, Edits]>([
    [
      'a module, however indirectly',
      { 'app/main.tf': call('a', '../lib/a'), 'lib/a/main.tf': call('b', '../b'), 'lib/b/main.tf': resource('b') },
      { 'lib/b/extra.tf': resource('c') },
    ],
    [
      'a module called from JSON',
      { 'app/main.tf.json': '{"module": {"a": {"source": "../lib"}}}', 'lib/main.tf': '' },
      { 'lib/main.tf': resource('b') },
    ],
    ['a deleted module', { 'app/main.tf': call('a', '../lib'), 'lib/main.tf': '' }, { lib: null }],
    ['an automatic variable file', reading('1'), { 'app/x.auto.tfvars': '' }],
    ['its lock file', reading('1'), { 'app/.terraform.lock.hcl': '' }],
    ['a file that it reads', { ...reading('file("../data/a.txt")'), 'data/a.txt': '1' }, { 'data/a.txt': '2' }],
    ['a file whose existence it tests', reading('fileexists("${path.module}/flag")'), { 'app/flag': '' }],
    [
      'a template beside a module',
      {
        'app/main.tf': call('a', '../lib'),
        'lib/main.tf': resource('a', 'templatefile("${path.module}/t", {})'),
        'lib/t': '1',
      },
      { 'lib/t': '2' },
    ],
    [
      'a file that a template reads',
      { ...reading('templatefile("t", {})'), 'app/t': '${file("../data/a")}', 'data/a': '1' },
      { 'data/a': '2' },
    ],
    ['a new match of a fileset', reading('fileset(path.module, "../data/**/*.yaml")'), { 'data/new/a.yaml': '' }],
    [
      'a directory that a provider is given',
      { 'app/main.tf': 'data "archive_file" "a" {\n  source_dir = "${path.module}/../src"\n}\n' },
      { 'src/deep/index.js': '' },
    ],
    [
      'the target of a linked file',
      { 'app/main.tf': { link: '../shared/main.hcl' }, 'shared/main.hcl': resource('a') },
      { 'shared/main.hcl': resource('a', '2') },
    ],
    [
      'a file in a linked directory',
      { ...reading('file("data/a")'), 'app/data': { link: '../data' }, 'data/a': '1' },
      { 'data/a': '2' },
    ],
    [
      'a link that is pointed elsewhere',
      { ...reading('file("data/a")'), 'app/data': { link: '../v1' }, 'v1/a': '1', 'v2/a': '1' },
      { 'app/data': { link: '../v2' } },
    ],
    [
      'a computed path that leaves its directory',
      {
        ...reading('file("${path.module}/${var.v}")', variable('')),
        'app/terraform.tfvars': 'v = "../data/a"',
        'data/a': '1',
      },
      { 'data/a': '2' },
    ],
    ['any file that an unset variable could name', reading('file(var.v)', variable('')), { 'data/a.json': '' }],
    [
      'a watched file',
      { ...reading('1'), [SETTINGS]: 'projects: [{ dir: app, watch: ["policies/**"] }]' },
      { 'policies/a/b.rego': '' },
    ],
    [
      'its backend configuration',
      { ...reading('1'), [SETTINGS]: 'projects: [{ dir: app, backend_config: [../prod.hcl] }]' },
      { 'prod.hcl': '' },
    ],
  ])('%s', async (_title, files, edits) => {
    expect(await affected(files, edits)).toEqual(['app']);
  });
});

describe('no project is affected by', () => {
  it.each<[string, Edits, Edits]>([
    ['documentation', reading('file(var.v)', variable('')), { 'README.md': '', 'app/README.md': '' }],
    ['a file beside the ones that it reads', { ...reading('file("a")'), 'app/a': '' }, { 'app/b': '' }],
    [
      'a file that a computed path turns out not to name',
      { ...reading('file("../data/${var.v}.json")', variable('default = "a"')), 'data/a.json': '' },
      { 'data/b.json': '' },
    ],
    ['an ignored directory', { [SETTINGS]: 'ignore: ["test/**"]' }, { 'test/main.tf': '{', 'test/a/main.tf': '{' }],
    ['installed modules', reading('1'), { 'app/.terraform/modules/a/main.tf': resource('a') }],
  ])('%s', async (_title, files, edits) => {
    expect(await affected(files, edits)).toEqual([]);
  });
});

it('tells which later changes of the base touch what a project reads', async () => {
  const files = { 'app/main.tf': call('a', '../lib'), 'lib/main.tf': '', 'other/main.tf': '' };
  const { request, previewed } = await previewChange(files, { 'app/more.tf': resource('a', 'file("../a")'), a: '1' });
  const to = await revisionOf(files, { 'lib/new.tf': '', 'other/main.tf': resource('b'), a: '2' });
  expect(await changedInputs(previewed.projects, { from: request.base, to }, request)).toEqual(
    new Map([['app', ['a', 'lib/new.tf']]]),
  );
});
