import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BlobCache } from './blobs';
import { GitError, runGit, type Environment, type GitCall } from './run-git';
import { transportSettings, type GitRemote } from './transport';

export type { GitRemote };

/** What a git hook sets to point git at another repository than that of its working directory. */
const LOCATING_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|TRACE.*|CURL_VERBOSE)$/;
const WHOLE_HISTORY = 2 ** 31 - 1;
const DEPTHS = [16, 256, 4096, WHOLE_HISTORY];
const FETCH_TIMEOUT_MS = 10 * 60_000;
const LOCK_RETRIES = 20;
const OUTAGE_RETRIES = 3;
const PASSING_FAULT = /(error:|HTTP) (429|50[0234])|Connection reset|Empty reply|early EOF|unexpected disconnect/;

export function isCommitId(text: string): boolean {
  return /^([0-9a-f]{40}|[0-9a-f]{64})$/.test(text);
}

export class GitRepository {
  readonly blobs: BlobCache;
  /** Plain data, from which `reopen` makes the same repository in another thread. */
  readonly call: GitCall;

  private constructor(
    readonly dir: string,
    env: Environment,
    located: Environment = {},
  ) {
    const kept = Object.entries(env).filter(([name]) => !LOCATING_VARIABLES.test(name));
    this.call = { cwd: dir, env: { ...Object.fromEntries(kept), ...located } };
    this.blobs = new BlobCache(this.call);
  }

  /** The repository whose working tree holds `dir`. */
  static async containing(dir: string, env: Environment): Promise<GitRepository> {
    return new GitRepository(await new GitRepository(dir, env).text(['rev-parse', '--show-toplevel']), env);
  }

  static reopen({ cwd, env }: GitCall): GitRepository {
    return new GitRepository(cwd, {}, env);
  }

  /** A repository of our own to fetch into, created unless it is there. */
  static async bare(dir: string, env: Environment): Promise<GitRepository> {
    const repository = new GitRepository(dir, env, { GIT_DIR: '.' });
    if (!existsSync(join(dir, 'objects'))) {
      await mkdir(dir, { recursive: true });
      await retryingLocks(() => repository.run(['init', '--bare', '--quiet', '--template=']));
    }
    return repository;
  }

  run(args: readonly string[], env: Environment = {}, timeoutMs?: number): Promise<Buffer> {
    return runGit(args, { ...this.call, env: { ...this.call.env, ...env }, timeoutMs });
  }

  /** The output of a command whose failure means that there is no answer. */
  async query(args: readonly string[]): Promise<string | undefined> {
    try {
      return await this.text(args);
    } catch (cause) {
      if (cause instanceof GitError) return undefined;
      throw cause;
    }
  }

  /** The id of the commit that `revision` names, if the repository has it. */
  resolve(revision: string): Promise<string | undefined> {
    return this.query(['rev-parse', '--verify', '--quiet', '--end-of-options', `${revision}^{commit}`]);
  }

  mergeBase(a: string, b: string): Promise<string | undefined> {
    return this.query(['merge-base', '--end-of-options', a, b]);
  }

  /** Fetches commits, by id or by the name of a ref, without their history. Gives their ids. */
  async fetch(remote: GitRemote, revisions: readonly string[]): Promise<string[]> {
    const held = await Promise.all(revisions.map(async (name) => isCommitId(name) && this.resolve(localRef(name))));
    const wanted = revisions.filter((_, index) => !held[index]);
    if (wanted.length > 0) await this.fetchToDepth(remote, wanted, 1);
    return Promise.all(revisions.map((name) => this.text(['rev-parse', '--verify', `${localRef(name)}^{commit}`])));
  }

  /** Fetches a commit or a ref's tip. Gives its id, then those of its first parents: at most `count`. */
  async fetchLineage(remote: GitRemote, revision: string, count: number): Promise<string[]> {
    await this.fetchToDepth(remote, [revision], count);
    return (await this.text(['rev-list', '--first-parent', `--max-count=${count}`, localRef(revision)])).split('\n');
  }

  /** Fetches every branch and tag with its history, which is the only way to find an abbreviated commit id. */
  async fetchEverything(remote: GitRemote): Promise<void> {
    await this.fetchSpecs(remote, ['+refs/heads/*:refs/all/heads/*', '+refs/tags/*:refs/all/tags/*'], WHOLE_HISTORY);
  }

  /** Fetches two commits and as much history as it takes to be sure of their merge base, which it gives. */
  async fetchPullRequest(remote: GitRemote, base: string, head: string): Promise<string> {
    const held = await this.mergeBase(localRef(base), localRef(head));
    if (held && (await this.isNewestAncestor(held, base, head))) return held;
    for (const depth of DEPTHS) {
      await this.fetchToDepth(remote, [base, head], depth);
      const found = await this.mergeBase(base, head);
      if (found && (depth === WHOLE_HISTORY || (await this.isNewestAncestor(found, base, head)))) return found;
    }
    throw new GitError(`The commits ${base} and ${head} have no history in common.`);
  }

  /** A shallow history can hide a better merge base, but only behind a cut that is newer than the one found. */
  private async isNewestAncestor(ancestor: string, base: string, head: string): Promise<boolean> {
    const cuts = await this.text(['rev-list', '--timestamp', '--max-parents=0', base, head, '--not', ancestor]);
    if (cuts === '') return true;
    const time = parseInt(await this.text(['rev-list', '--timestamp', '--max-count=1', ancestor]));
    return cuts.split('\n').every((line) => parseInt(line) < time);
  }

  private async fetchToDepth(remote: GitRemote, revisions: readonly string[], depth: number): Promise<void> {
    const odd = revisions.find((name) => /^[-+^]|[\0- :*]|^$/.test(name));
    if (odd !== undefined) throw new GitError(`${JSON.stringify(odd)} is not the name of a git revision.`);
    const names = [...new Set(revisions)];
    const specOf = (name: string): string => `+${name}:${localRef(name)}`;
    try {
      await this.fetchSpecs(remote, names.map(specOf), depth);
    } catch (cause) {
      if (!(cause instanceof GitError && cause.message.includes('unadvertised object'))) throw cause;
      // This server hands out only what its refs name, so the commits have to come with their history.
      const refs = names.filter((name) => !isCommitId(name)).map(specOf);
      await this.fetchSpecs(remote, ['+refs/*:refs/all/*', ...refs], WHOLE_HISTORY);
      for (const id of names.filter(isCommitId)) await retryingLocks(() => this.run(['update-ref', localRef(id), id]));
    }
  }

  private async fetchSpecs(remote: GitRemote, specs: readonly string[], depth: number): Promise<void> {
    const options = ['--quiet', '--no-tags', '--no-recurse-submodules', '--no-auto-gc', '--no-write-fetch-head'];
    const env = transportSettings(remote, this.call.env);
    const fetch = (...limit: string[]): Promise<void> =>
      retryingOutages(() =>
        retryingLocks(() =>
          this.run(['fetch', ...options, ...limit, '--', remote.url, ...specs], env, FETCH_TIMEOUT_MS),
        ),
      );
    await fetch(`--depth=${depth}`).catch((cause: unknown) => {
      if (!(cause instanceof GitError && cause.message.includes('does not support shallow'))) throw cause;
      return fetch();
    });
  }

  private async text(args: readonly string[]): Promise<string> {
    return (await this.run(args)).toString().trimEnd();
  }
}

function localRef(revision: string): string {
  return `refs/fetched/${createHash('sha256').update(revision).digest('hex')}`;
}

/** Tries again after a broken connection, or an answer that says that the server is busy or failing. */
async function retryingOutages(action: () => Promise<void>): Promise<void> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await action();
    } catch (cause) {
      if (!(cause instanceof GitError && PASSING_FAULT.test(cause.message)) || attempt >= OUTAGE_RETRIES) throw cause;
      await sleep(250 * 2 ** attempt);
    }
  }
}

/** Two processes that write to one repository collide on its lock files; the loser tries again. */
async function retryingLocks(action: () => Promise<unknown>): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      await action();
      return;
    } catch (cause) {
      const collided =
        cause instanceof GitError && /File exists|cannot lock|shallow file has changed/.test(cause.message);
      if (!collided || attempt > LOCK_RETRIES) throw cause;
      await sleep(attempt * 50 * (1 + Math.random()));
    }
  }
}
