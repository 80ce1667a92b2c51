/** The workflow's view of reviewing. Arguments and results are plain data, so that a host can use workers. */
import type { RunResult } from '../review/engines/engine';
import type { ApplyOutcome } from '../review/stages/operations';
import type { Move, ProjectResult } from '../review/result';
import type { Previewed } from '../review/stages/conclude';
import type { LoadedSettings } from '../review/settings/settings';
import type { LockSubject } from './locks/subjects';
import type { Suggestion } from './review/suggestions';

/** Two commits of a repository, and how to fetch them. */
export interface Target {
  /** `owner/name`. */
  readonly repository: string;
  readonly remote: { readonly url: string; readonly token: string };
  /** The branch that holds the settings; the remote's own default if absent. */
  readonly defaultBranch?: string;
  readonly base: string;
  readonly head: string;
  /** The branch whose tip takes the place of `base`, which an event can give as it was long ago. */
  readonly baseBranch?: string;
  /** Names of projects to review beside the affected ones. `real` means all that have a real engine. */
  readonly also?: readonly string[] | 'real';
}

/** What the repository tells about applying a project that has a real engine. */
export interface Readiness {
  readonly lock: LockSubject;
  /** The files that it reads and that the base branch has changed since the merge base. */
  readonly behind: readonly string[];
  /** The change gives it other settings than those in force, so a real plan would use the wrong state or inputs. */
  readonly hasNewSettings: boolean;
}

export interface Preview extends Previewed {
  /** By project. */
  readonly readiness: ReadonlyMap<string, Readiness>;
  readonly mergeBase: string;
  readonly settings: LoadedSettings;
  readonly suggestions: readonly Suggestion[];
}

/** Runs the repository's code. Projects are given by name, and belong to `preview`. */
export interface Runner {
  plan(target: Target, preview: Preview, names: readonly string[]): Promise<ProjectResult[]>;
  apply(
    target: Target,
    preview: Preview,
    reviewed: { readonly name: string; readonly digest: string },
    onProgress: (line: string) => void,
  ): Promise<ApplyOutcome>;
  moveState(target: Target, preview: Preview, name: string, move: Move, dryRun: boolean): Promise<RunResult>;
}

/** Two revisions to compare: hashes, or full names of refs, which are fetched afresh. */
export interface Span {
  readonly from: string;
  readonly to: string;
}

export interface Reviewer {
  /** Previews every affected project, and runs nothing. */
  preview(target: Target): Promise<Preview>;
  settings(target: Target): Promise<LoadedSettings>;
  /** A commit or a ref's tip, then its first parents: at most `count` hashes, newest first. */
  lineage(target: Target, revision: string, count: number): Promise<string[]>;
  /** The named projects that read something which differs across `span`, each with those paths. */
  changedInputs(target: Target, preview: Preview, names: readonly string[], span: Span): Promise<Map<string, string[]>>;
  /** Absent where engines that run the repository's code are not allowed. */
  readonly runner?: Runner;
  /** Plans that were made elsewhere. They take the place of previews and of the runner. */
  readonly externalPlans?: (settings: LoadedSettings) => Promise<ProjectResult[]>;
}
