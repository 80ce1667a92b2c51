/** Reviews in this process, from a bare repository into which it fetches what it needs. */
import type { ReviewContext, ReviewRequest } from '../review/context';
import { realProjectNames } from '../review/drift/real-projects';
import { previewRevisions } from '../review/review';
import { loadSettings } from '../review/settings/load';
import type { LoadedSettings } from '../review/settings/settings';
import { commitRevision } from '../runtime/sources/git/commit';
import { GitRepository } from '../runtime/sources/git/repository';
import { GitError } from '../runtime/sources/git/run-git';
import type { Revision } from '../runtime/sources/revision';
import { suggestionsFor } from './review/suggestions';
import type { Preview, Readiness, Reviewer, Runner, Span, Target } from './reviewer';

export interface LocalReviewerOptions extends Omit<ReviewContext, 'modules'> {
  /** A bare repository for one GitHub repository, created unless it is there. */
  readonly gitDir: string;
  /** For modules from other repositories and registries. */
  readonly cacheDir: string;
  /** Where modules may come from, in place of the hosts that a repository's settings allow. */
  readonly moduleHosts?: readonly string[];
}

/** Enough for one event, whose steps all read the same few commits. */
const KEPT_REVISIONS = 6;

export function createLocalReviewer(options: LocalReviewerOptions): Reviewer & { readonly runner: Runner } {
  const reviewer = new LocalReviewer(options);
  return {
    preview: (target) => reviewer.preview(target),
    settings: (target) => reviewer.settings(target),
    lineage: (...args) => reviewer.lineage(...args),
    changedInputs: (...args) => reviewer.changedInputs(...args),
    runner: reviewer,
  };
}

class LocalReviewer implements Runner {
  private readonly revisions = new Map<string, Revision>();
  private opened: Promise<GitRepository> | undefined;

  constructor(private readonly options: LocalReviewerOptions) {}

  async settings(target: Target): Promise<LoadedSettings> {
    return loadSettings((await this.revision(await this.tipOf(target, target.defaultBranch))).tree);
  }

  async preview(target: Target): Promise<Preview> {
    const defaultTip = await this.tipOf(target, target.defaultBranch);
    const settings = await loadSettings((await this.revision(defaultTip)).tree);
    const { baseTip, mergeBase } = await this.findBase(target, defaultTip);
    const request = await this.request(target, { settings, mergeBase });
    const also = target.also === 'real' ? await realProjectNames(request) : target.also;
    const previewed = await previewRevisions({ ...request, selection: { also } }, await this.context(target));
    const real = previewed.projects.filter(({ engine }) => engine !== 'preview');
    const readiness =
      real.length > 0
        ? await (await import('./review/readiness')).readinessOf(real, request, await this.revision(baseTip))
        : new Map<string, Readiness>();
    const suggestions = suggestionsFor(previewed.review, request.head.tree);
    return { ...previewed, settings, mergeBase, readiness, suggestions };
  }

  async lineage({ remote }: Target, revision: string, count: number): Promise<string[]> {
    return (await this.git()).fetchLineage(remote, revision, count);
  }

  async changedInputs(
    target: Target,
    preview: Preview,
    names: readonly string[],
    span: Span,
  ): Promise<Map<string, string[]>> {
    if (names.length === 0) return new Map();
    const { changedInputs } = await import('../review/projects/changed-inputs');
    const commits = await (await this.git()).fetch(target.remote, [span.from, span.to]);
    const [from, to] = await Promise.all(commits.map((commit) => this.revision(commit)));
    const projects = preview.projects.filter(({ name }) => names.includes(name));
    const changed = await changedInputs(projects, { from: from!, to: to! }, await this.request(target, preview));
    return new Map([...changed].filter(([, paths]) => paths.length > 0));
  }

  plan: Runner['plan'] = async (target, preview, names) => {
    const { planProjects } = await import('../review/stages/real-plans');
    const { projects } = await planProjects(
      await this.request(target, preview),
      preview,
      await this.context(target),
      names,
    );
    return projects.filter(({ name }) => names.includes(name));
  };

  apply: Runner['apply'] = async (target, preview, { name, digest }, onProgress) => {
    const { applyProject } = await import('../review/stages/operations');
    return applyProject(
      await this.request(target, preview),
      preview,
      name,
      digest,
      await this.context(target),
      onProgress,
    );
  };

  moveState: Runner['moveState'] = async (target, preview, name, move, dryRun) => {
    const { moveProjectState } = await import('../review/stages/operations');
    return moveProjectState(
      await this.request(target, preview),
      preview,
      name,
      move,
      dryRun,
      await this.context(target),
    );
  };

  private git(): Promise<GitRepository> {
    return (this.opened ??= GitRepository.bare(this.options.gitDir, this.options.env));
  }

  private async tipOf({ remote }: Target, branch: string | undefined): Promise<string> {
    const [tip] = await (await this.git()).fetch(remote, [branch ? `refs/heads/${branch}` : 'HEAD']);
    return tip!;
  }

  /** The event's base serves where the branch's tip cannot: the branch is gone, or has merged the head meanwhile. */
  private async findBase(target: Target, defaultTip: string): Promise<{ baseTip: string; mergeBase: string }> {
    const { remote, base, head, baseBranch, defaultBranch } = target;
    const git = await this.git();
    if (base === head && baseBranch === undefined) {
      await git.fetch(remote, [head]);
      return { baseTip: head, mergeBase: head };
    }
    if (baseBranch !== undefined) {
      try {
        const baseTip = baseBranch === defaultBranch ? defaultTip : await this.tipOf(target, baseBranch);
        const mergeBase = await git.fetchPullRequest(remote, baseTip, head);
        if (mergeBase !== head) return { baseTip, mergeBase };
      } catch (cause) {
        if (!(cause instanceof GitError)) throw cause;
      }
    }
    return { baseTip: base, mergeBase: await git.fetchPullRequest(remote, base, head) };
  }

  private async revision(commit: string): Promise<Revision> {
    const revision = this.revisions.get(commit) ?? (await commitRevision(await this.git(), commit));
    if (this.revisions.size >= KEPT_REVISIONS) this.revisions.clear();
    this.revisions.set(commit, revision);
    return revision;
  }

  private async request(
    target: Target,
    { mergeBase, settings }: Pick<Preview, 'mergeBase' | 'settings'>,
  ): Promise<ReviewRequest> {
    const [base, head] = await Promise.all([this.revision(mergeBase), this.revision(target.head)]);
    return { base, head, settings };
  }

  /** Our token is offered only for modules that come from the reviewed repository itself. */
  private async context({ remote }: Target): Promise<ReviewContext> {
    const { cacheDir, secrets, moduleHosts } = this.options;
    const hosts = [new URL(remote.url).origin, ...(moduleHosts ?? [])];
    const modules = {
      offline: false,
      cacheDir,
      hosts,
      fixedHosts: moduleHosts !== undefined,
      tokens: new Map(),
      self: { ...remote, repository: await this.git() },
    };
    return { ...this.options, secrets: [...secrets, remote.token], modules };
  }
}
