/** Reviews in this process, from a bare repository into which it fetches what it needs. */
import type { ReviewContext, ReviewRequest } from '../review/context';
import { previewRevisions } from '../review/review';
import { loadSettings } from '../review/settings/load';
import type { LoadedSettings } from '../review/settings/settings';
import { commitRevision } from '../runtime/sources/git/commit';
import { GitRepository } from '../runtime/sources/git/repository';
import type { Revision } from '../runtime/sources/revision';
import { suggestionsFor } from './review/suggestions';
import type { Preview, Reviewer, Runner, Span, Target } from './reviewer';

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
    changedInputs: (...args) => reviewer.changedInputs(...args),
    runner: reviewer,
  };
}

class LocalReviewer implements Runner {
  private readonly revisions = new Map<string, Revision>();
  private opened: Promise<GitRepository> | undefined;

  constructor(private readonly options: LocalReviewerOptions) {}

  async settings({ remote, defaultBranch }: Target): Promise<LoadedSettings> {
    const [tip] = await (await this.git()).fetch(remote, [defaultBranch ? `refs/heads/${defaultBranch}` : 'HEAD']);
    return loadSettings((await this.revision(tip!)).tree);
  }

  async preview(target: Target): Promise<Preview> {
    const settings = await this.settings(target);
    const mergeBase = await (await this.git()).fetchPullRequest(target.remote, target.base, target.head);
    const request = await this.request(target, { settings, mergeBase });
    const previewed = await previewRevisions(request, await this.context(target));
    return { ...previewed, settings, mergeBase, suggestions: suggestionsFor(previewed.review, request.head.tree) };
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
