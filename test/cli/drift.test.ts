import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runInProcess } from '../support/cli';
import { scratchDir } from '../support/files';
import { GIT_ENV, gitRepository } from '../support/git';
import { hasProgram } from '../support/programs';
import { acmeProject } from '../support/provider/project';
import { resource, SETTINGS } from '../support/review';

const server = (name: string, rest = '') => `resource "acme_server" "${name}" {\n  name = "${name}"\n  ${rest}\n}\n`;
const drift = (cwd: string, args: string[] = [], env = {}) =>
  runInProcess(['drift', '--offline', ...args], { cwd, env: { ...GIT_ENV, XDG_CACHE_HOME: scratchDir(), ...env } });

it('tells what was changed outside from what was never applied', async () => {
  const follower = 'resource "terraform_data" "follower" {\n  input = acme_server.gone.id\n}\n';
  const steady = server('edited', 'note = "ours"') + server('gone') + server('resized') + follower;
  const project = await acmeProject(6, steady + server('both', 'note = "ours"\n  size = 1'));
  await project.apply();
  const check = () => drift(project.cwd, ['--engine', hasProgram('terraform') ? 'terraform' : 'native'], project.env);
  const editOutside = (name: string, fields: object) => {
    const path = `cloud/home-${name}.json`;
    project.write({ [path]: JSON.stringify({ ...JSON.parse(project.read(path)), ...fields }) });
  };
  editOutside('resized', { size: 9 });
  expect(await check()).toMatchObject({ code: 0, stdout: expect.stringContaining('No drift') });

  const state = readFileSync(join(project.cwd, 'terraform.tfstate'), 'utf8');
  for (const name of ['edited', 'both']) editOutside(name, { note: 'theirs' });
  rmSync(join(project.cwd, 'cloud/home-gone.json'));
  project.write({ 'main.tf': steady + server('both', 'note = "ours"\n  size = 2') + server('added') });
  const { code, stdout } = await check();
  const [, outside, unapplied] = stdout.split(/Changed outside Terraform:|Merged and never applied:/);
  const names = (text: string) =>
    [...text.matchAll(/(?:acme_server|terraform_data)\.(\w+)/g)].map(([, name]) => name).sort();
  expect([code, names(outside), names(unapplied)]).toEqual([
    2,
    ['both', 'edited', 'follower', 'gone'],
    ['added', 'both'],
  ]);
  expect(project.read('terraform.tfstate')).toBe(state);
});

it('exits with 1 if a project fails, whatever the others have, and can plan one alone', async () => {
  const { dir } = gitRepository({
    [SETTINGS]: 'engine: native',
    'a/main.tf': resource('a'),
    'b/main.tf': 'output "x" {\n  value = var.missing\n}\n',
  });
  expect(await drift(dir)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('1 project has drifted, 1 project could not be planned'),
  });
  expect(await drift(dir, ['--project=a', '--format=markdown', '--head=HEAD'])).toMatchObject({
    code: 2,
    stdout: expect.stringMatching(/^## 1 project has drifted\n/),
  });
});

it.each([
  ['no project has a real engine', '', 'No project has a real engine'],
  ['the settings are wrong', 'engine: terrafrom', '1 error outside any project'],
])('does not call it clean when %s', async (_, settings, message) => {
  const { code, stdout, stderr } = await drift(scratchDir({ [SETTINGS]: settings, 'main.tf': resource('a') }));
  expect([code, stdout + stderr]).toEqual([1, expect.stringContaining(message)]);
});
