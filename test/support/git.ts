import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchDir, writeFiles } from './files';

/** `null` removes a path, and `{ link }` makes it a symbolic link. */
export type Edits = Record<string, string | null | { link: string }>;

/** Enough for git to run, and nothing of the user's own configuration. */
export const GIT_ENV = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'author',
  GIT_AUTHOR_EMAIL: 'author@example.com',
  GIT_COMMITTER_NAME: 'author',
  GIT_COMMITTER_EMAIL: 'author@example.com',
};

export function editFiles(dir: string, edits: Edits) {
  for (const [path, content] of Object.entries(edits)) {
    rmSync(join(dir, path), { recursive: true, force: true });
    if (typeof content === 'string') writeFiles(dir, { [path]: content });
    else if (content !== null) {
      mkdirSync(dirname(join(dir, path)), { recursive: true });
      symlinkSync(content.link, join(dir, path));
    }
  }
  return dir;
}

/** A repository with one commit, on `main`. */
export function gitRepository(files: Edits, dir = scratchDir()) {
  mkdirSync(dir, { recursive: true });
  const git = (...args: string[]) => execFileSync('git', args, { cwd: dir, env: GIT_ENV, encoding: 'utf8' }).trim();
  const commit = (edits: Edits) => {
    editFiles(dir, edits);
    git('add', '--all');
    git('commit', '--quiet', '--allow-empty', '--message=Change');
    return git('rev-parse', 'HEAD');
  };
  git('init', '--quiet', '--initial-branch=main');
  return { dir, git, commit, first: commit(files) };
}
