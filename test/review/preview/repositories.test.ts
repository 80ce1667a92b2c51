import { expect, it } from 'vitest';
import { runInProcess } from '../../support/cli';
import { scratchDir } from '../../support/files';
import { gitRepository } from '../../support/git';

async function projectsOf(cwd: string, ...args: string[]) {
  const { stdout } = await runInProcess(['review', '--all', '--offline', '--format=json', ...args], { cwd });
  return JSON.parse(stdout).projects;
}

it("takes a file in a git submodule for a term that changes with the submodule's commit", async () => {
  const { dir, git } = gitRepository({
    'main.tf':
      'resource "cloud_thing" "a" {\n  script = templatefile("${path.module}/tools/boot.sh", { port = 80 })\n}\n',
  });
  for (const digit of '12') {
    git('update-index', '--add', '--cacheinfo', `160000,${digit.repeat(40)},tools`);
    git('commit', '--quiet', '--message=Move the submodule');
  }
  expect(await projectsOf(dir, '--base=HEAD', '--head=HEAD')).toMatchObject([
    { outcome: 'no-changes', diagnostics: [] },
  ]);
  const [{ plan }] = await projectsOf(dir, '--base=HEAD^', '--head=HEAD');
  expect(plan.resource_changes).toMatchObject([
    { change: { actions: ['update'], after: { script: '${templatefile("./tools/boot.sh", { port = 80 })}' } } },
  ]);
});

it('lets a module that nothing calls use a provider alias that a caller would pass', async () => {
  const aliased = 'resource "aws_thing" "a" {\n  provider = aws.west\n}\n';
  const cwd = scratchDir({ 'modules/cdn/main.tf': aliased, 'prod/main.tf': aliased });
  const empty = scratchDir();
  const outcomes = (await projectsOf(cwd, `--base=${empty}`, '--head=.')).map(({ dir, outcome }) => [dir, outcome]);
  expect(Object.fromEntries(outcomes)).toEqual({ 'modules/cdn': 'changes', prod: 'failed' });
});

it('lists a file whose mode alone changes, where a data source packs it', async () => {
  const { dir, git } = gitRepository({
    'main.tf': 'data "archive_file" "fn" {\n  type = "zip"\n  source_dir = "./fn"\n  output_path = "fn.zip"\n}\n',
    'fn/bootstrap': 'run',
    'tools/lint.sh': 'lint',
  });
  git('update-index', '--chmod=+x', 'fn/bootstrap', 'tools/lint.sh');
  git('commit', '--quiet', '--message=Make them executable');
  const { stdout } = await runInProcess(['review', '--base=HEAD^', '--head=HEAD', '--offline', '--format=json'], {
    cwd: dir,
  });
  expect(JSON.parse(stdout).unpreviewed).toMatchObject([
    { path: 'fn/bootstrap', reason: expect.stringContaining('mode') },
  ]);
});
