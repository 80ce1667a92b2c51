/** Turns `--base` and `--head` into revisions. */
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { commitRevision } from '../runtime/sources/git/commit';
import { GitRepository } from '../runtime/sources/git/repository';
import { GitError } from '../runtime/sources/git/run-git';
import type { Revision } from '../runtime/sources/revision';
import { directoryRevision, workingRevision } from '../runtime/sources/working-revision';
import { UsageError } from './flags';
import type { CliHost } from './host';

export interface Comparison {
  readonly base: Revision;
  readonly head: Revision;
  /** Where the settings are read: the tip of the base, which the head cannot change. */
  readonly trusted: Revision;
  readonly repository?: GitRepository;
  /** The URL of the repository's remote. */
  readonly origin?: string;
}

type Choice = { readonly commit: string; readonly dir?: never } | { readonly dir: string; readonly commit?: never };

const DEFAULT_BRANCHES = ['refs/remotes/origin/', 'refs/heads/'].flatMap((prefix) =>
  ['HEAD', 'main', 'master', 'trunk'].map((name) => prefix + name),
);

export async function openComparison(flags: { base?: string; head?: string }, host: CliHost): Promise<Comparison> {
  const found = await GitRepository.containing(host.cwd, host.env).catch((cause: unknown) => {
    if (cause instanceof GitError) return cause;
    throw cause;
  });
  const repository = found instanceof GitError ? undefined : found;
  const needRepository = (): GitRepository => {
    if (!(found instanceof GitError)) return found;
    throw new UsageError(`Run this in a git repository, or give directories as --base and --head. (${found.message})`);
  };
  const choose = async (text: string): Promise<Choice> => {
    const commit = /^[./]/.test(text) ? undefined : await repository?.resolve(text);
    if (commit) return { commit };
    const dir = resolve(host.cwd, text);
    if (statSync(dir, { throwIfNoEntry: false })?.isDirectory()) return { dir };
    throw new UsageError(`"${text}" is neither a directory nor a git revision here.`);
  };
  const open = async (choice: Choice | undefined): Promise<Revision> => {
    if (!choice) return workingRevision(needRepository());
    return choice.commit === undefined
      ? directoryRevision(choice.dir, host.env)
      : commitRevision(needRepository(), choice.commit);
  };

  const choices = Promise.all([
    flags.base === undefined ? defaultBranch(needRepository()) : choose(flags.base),
    flags.head === undefined ? undefined : choose(flags.head),
  ]);
  const openBase = async (): Promise<[Revision, Revision]> => {
    const [tip, chosenHead] = await choices;
    const fork =
      tip.commit && !chosenHead?.dir
        ? await forkPoint(needRepository(), tip.commit, chosenHead?.commit, flags)
        : undefined;
    const trusted = open(tip);
    return Promise.all([fork && fork !== tip.commit ? open({ commit: fork }) : trusted, trusted]);
  };
  // Each of these waits for git, so they run side by side.
  const [[base, trusted], head, origin] = await Promise.all([
    openBase(),
    flags.head === undefined ? open(undefined) : choices.then(([, chosenHead]) => open(chosenHead)),
    repository?.query(['config', '--get', 'remote.origin.url']),
  ]);
  return { base, head, trusted, repository, origin };
}

async function defaultBranch(repository: GitRepository): Promise<Choice> {
  const listed = await repository.query(['for-each-ref', '--format=%(refname) %(objectname)', ...DEFAULT_BRANCHES]);
  const commits = new Map(listed?.split('\n').map((line) => line.split(' ') as [string, string]));
  const commit = DEFAULT_BRANCHES.map((name) => commits.get(name)).find((id) => id !== undefined);
  if (commit === undefined) throw new UsageError('The default branch could not be found. Name it with --base.');
  return { commit };
}

/** `undefined` where two revisions that were both named are best compared as they are. */
async function forkPoint(
  repository: GitRepository,
  base: string,
  head: string | undefined,
  flags: { base?: string },
): Promise<string | undefined> {
  const fork = await repository.mergeBase(base, head ?? 'HEAD');
  if (flags.base !== undefined) return fork === head ? undefined : fork;
  if (fork !== undefined) return fork;
  throw new UsageError('There is no merge base with the default branch. Fetch more history, or give --base.');
}
