/** What a review asks of the engines that work on real state, and what they answer. */
import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { Backend } from '../projects/outline';
import type { UnitRelations } from '../projects/project';
import type { EngineResult, Move } from '../result';

/** A project on disk, for an engine that works on real state. */
export interface EngineRequest {
  /** The absolute path of a checkout of the whole repository. */
  readonly checkout: string;
  /** Whether the checkout is removed afterwards. */
  readonly isTemporary: boolean;
  /** From the repository's root, as are the files below. */
  readonly dir: string;
  readonly workspace: string;
  readonly varFiles: readonly string[];
  /** Each is a file, or `key=value`. */
  readonly backendConfig: readonly string[];
  /** As far as it is written as constants. Absent if there is none, and for a Terragrunt unit. */
  readonly backend?: Backend;
  readonly unit?: UnitRelations;
  /** An empty directory for the saved plan, removed afterwards. */
  readonly scratch: string;
  /** Where the native engine keeps providers for all projects, unless the CLI configuration names another place. */
  readonly pluginCache?: string;
  /** The whole environment for the project's code. Planwright's own secrets are not in it. */
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly now: () => number;
  /** The host's OIDC token for an audience, if it has one. */
  readonly idToken?: (audience: string) => Promise<string>;
  /** Aborted at the time limit or on an interrupt: stop gracefully, and keep the state. */
  readonly signal: AbortSignal;
}

export interface RunResult {
  /** An error among them means that the operation failed. */
  readonly diagnostics: readonly JsonDiagnostic[];
  /** What was done, in lines for people, with no sensitive value. */
  readonly log: readonly string[];
}

export interface SavedPlan extends EngineResult {
  /** Applies exactly this plan. Present when a plan was made, unless there is a refusal. */
  readonly apply?: (onProgress: (line: string) => void) => Promise<RunResult>;
  /** Why this plan cannot be applied: the error with which an apply ends before it has begun. */
  readonly refusal?: JsonDiagnostic;
  /** The plan rests on made-up values. It may be shown, but is deferred until the real ones exist. */
  readonly isProvisional?: boolean;
}

/** `native`, `terraform`, `tofu` or `terragrunt`. A user's mistake or a failed program is a diagnostic, not an exception. */
export interface Engine {
  plan(request: EngineRequest): Promise<SavedPlan>;
  moveState(request: EngineRequest, move: Move, dryRun: boolean): Promise<RunResult>;
  /** Where Terraform has run for this request, if not in the project's directory. */
  workingDirOf?(request: EngineRequest): string | undefined;
}
