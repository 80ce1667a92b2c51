import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runInProcess } from '../support/cli';
import { scratchDir } from '../support/files';
import { editFiles, GIT_ENV, gitRepository } from '../support/git';
import { resource, SETTINGS } from '../support/review';

const review = (cwd: string, ...args: string[]) =>
  runInProcess(['review', '--offline', ...args], { cwd, env: GIT_ENV });

async function outcomes(cwd: string, ...args: string[]) {
  const { projects } = JSON.parse((await review(cwd, '--format=json', ...args)).stdout);
  return projects.map((project: { dir: string; outcome: string }) => `${project.dir} ${project.outcome}`);
}

describe('planwright review', () => {
  it('compares the working tree with the merge base, under the settings of the default branch', async () => {
    const { dir, git, commit, first } = gitRepository({ 'a/main.tf': resource('gone'), 'b/main.tf': resource('b') });
    commit({ 'b/main.tf': resource('later'), [SETTINGS]: 'gate: { block: [destroy] }' });
    git('checkout', '--quiet', '-b', 'change', first);
    editFiles(dir, { 'a/main.tf': '', [SETTINGS]: 'ignore: [a]' });

    expect(await review(join(dir, 'b'))).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('terraform_data.gone'),
    });
    expect(await outcomes(dir)).toEqual(['a changes']);
    expect(await outcomes(dir, '--base', 'HEAD', '--head', 'HEAD', '--all')).toEqual(['a no-changes', 'b no-changes']);
    expect(await outcomes(dir, '--base', 'main', '--head', first)).toEqual(['b changes']);
    expect(await outcomes(join(dir, 'b'), '--project', '.')).toEqual(['b no-changes']);
  });

  it('compares directories', async () => {
    const cwd = scratchDir({ 'old/main.tf': '', 'new/main.tf': resource('added') });
    const { code, stdout } = await review(cwd, '-base=old', '-head=new', '-format=markdown');
    expect([code, stdout]).toEqual([0, expect.stringContaining('`terraform_data.added`')]);
  });

  it.each([
    [[], 'Run this in a git repository'],
    [['--base', 'none', '--head', '.'], '"none" is neither a directory nor a git revision'],
    [['--base', '.', '--head', '.', '--project', 'prdo'], 'Did you mean "prod"?'],
    [['--engine', 'tofo'], 'Did you mean "tofu"?'],
    [['--format', 'xml'], 'text, markdown, json'],
    [['extra'], 'Unexpected argument'],
  ])('exits with 2 for %j', async (args, message) => {
    expect(await review(scratchDir({ 'prod/main.tf': '' }), ...args)).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});
