/** Commits that only real git makes: submodules, and files in LFS. */
import { expect } from 'vitest';
import { scratchDir } from '../../support/files';
import { editFiles, GIT_ENV, type Edits } from '../../support/git';
import { runProgram } from '../../support/programs';

/** A clone of a repository on the stand-in, over HTTP. */
export async function clone(repo) {
  const dir = scratchDir();
  const header = `Authorization: Basic ${btoa(`author:${repo.github.issueToken()}`)}`;
  const env = {
    ...GIT_ENV,
    GIT_CONFIG_COUNT: '1',
    GIT_CONFIG_KEY_0: `http.${repo.github.url}/${repo.owner}/.extraHeader`,
    GIT_CONFIG_VALUE_0: header,
  };
  const git = async (...args: string[]) => {
    const { code, stdout, stderr } = await runProgram('git', args, { cwd: dir, env });
    expect(code, stderr).toBe(0);
    return stdout.trim();
  };
  await git('clone', '--quiet', repo.json.clone_url, '.');
  return {
    dir,
    git,
    /** Commits everything, and merges it into the stand-in's default branch. */
    async merge(edits: Edits = {}) {
      editFiles(dir, edits);
      await git('add', '--all');
      await git('commit', '--quiet', '--message=Change');
      await git('push', '--quiet', '--no-verify', repo.dir, 'HEAD:refs/heads/pushed');
      repo.merge('main', await git('rev-parse', 'HEAD'));
    },
  };
}
