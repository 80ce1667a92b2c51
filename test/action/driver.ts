import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { vi } from 'vitest';
import { createActionHost } from '../../src/action/host';
import { handleEvent } from '../../src/github/handle-event';
import { GitRepository } from '../../src/runtime/sources/git/repository';
import type { HostDriver } from '../github/behaviour/driver';
import { scratchDir } from '../support/files';
import { readRefs } from '../support/github/objects.js';
import { runAction, runnerVariables } from './runner';

const inPlace = new Map();
const openBare = GitRepository.bare;

/**
 * Lets the Action read the stand-in's own repository. Fetching starts most of a review's processes, and is left to the
 * tests of the bundle, of the App and of git's protocols.
 */
function readInPlace(repo, gitDir: string) {
  mkdirSync(dirname(gitDir));
  symlinkSync(repo.dir, gitDir);
  // Not at import: a worker loads this file once, and its spies are undone after each test file.
  vi.spyOn(GitRepository, 'bare').mockImplementation(async (dir, env) =>
    Object.assign(await openBare(dir, env), inPlace.get(dir)),
  );
  inPlace.set(gitDir, {
    fetch: async (_remote, names) => names.map((name) => readRefs(repo.dir).get(name) ?? name),
    async fetchLineage(_remote, revision, count) {
      return (await this.query(['rev-list', '--first-parent', `--max-count=${count}`, revision, '--'])).split('\n');
    },
    fetchPullRequest(_remote, base, head) {
      return this.mergeBase(base, head);
    },
  });
}

/** Previews each set of commits once, since commands that follow each other ask for the same. */
function remembering(reviewer, repo) {
  const previews = new Map();
  return {
    ...reviewer,
    preview(target) {
      const key = JSON.stringify([
        target.base,
        target.head,
        target.also,
        repo.tip(target.baseBranch),
        repo.tip(repo.defaultBranch),
      ]);
      return previews.get(key) ?? previews.set(key, reviewer.preview(target)).get(key);
    },
  };
}

/** The Action in the test's own process, writing as `login`. A repository's runs share their reviewer. */
export function actionDriver(login: string): HostDriver {
  return {
    name: 'the Action',
    login,
    async start(github) {
      const token = github.issueToken({ login });
      const ignore = async () => undefined;
      const scratch = scratchDir();
      const reviewers = new Map();
      return {
        async deliver(event) {
          const repo = github.repositories.get(event.payload.repository.full_name);
          const own = join(scratch, repo.name);
          if (!reviewers.has(repo) && repo.protocol === 'v2') readInPlace(repo, join(own, 'git'));
          const host = await createActionHost({
            env: { ...process.env, ...runnerVariables(github, scratch) },
            repository: repo.fullName,
            token,
            planPatterns: [],
            scratch: own,
            now: Date.now,
            logger: { info: ignore, warn: ignore },
            onReport: ignore,
          });
          if (!reviewers.has(repo)) reviewers.set(repo, remembering(host.reviewer, repo));
          await handleEvent(event, { ...host, reviewer: reviewers.get(repo) });
        },
      };
    },
  };
}

/** The built Action, started anew for each event. Gives what the run printed and its outputs. */
export function bundledActionDriver(): HostDriver {
  return {
    name: 'the built Action',
    login: 'github-actions[bot]',
    start: async (github) => ({
      deliver: (event) => runAction(github, event),
      checkDrift: (repo) =>
        runAction(github, { name: 'schedule', payload: {} }, { env: { GITHUB_REPOSITORY: repo.fullName } }),
    }),
  };
}
