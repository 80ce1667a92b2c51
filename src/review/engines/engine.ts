/** What a review asks of its engines, and what they answer. */
import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { UnknownValue } from '../../language/values/value';
import type { ModuleLoader } from '../../runtime/config/loader';
import type { Json, JsonPlan } from '../../runtime/plan/json-plan';
import type { ModuleResolver } from '../../runtime/sources/module-resolver';
import type { DeclaredMove, OpaqueModule } from '../hazards/facts';
import type { Move, OrderNode, SourceLocation } from '../result';

/** A project's inputs on one revision. Paths are from the repository's root, which is the root of the tree. */
export interface PreviewSide {
  /** `modules.root` is the project's directory, in the tree through which everything is read. */
  readonly modules: ModuleResolver;
  /** In rising precedence, after the files that Terraform loads by itself. */
  readonly varFiles: readonly string[];
  /** A file written by `terraform providers schema -json`. */
  readonly providerSchema?: string;
}

export interface PreviewRequest {
  /** Absent for a new project. */
  readonly base?: PreviewSide;
  /** Absent for a deleted project, all of whose resources are then planned for deletion. */
  readonly head?: PreviewSide;
  /** Symbolic where the project cannot be in `default` and nothing says which other it is in. */
  readonly workspace: string | UnknownValue;
  /** Values for what would be symbolic, by reference: `data.aws_region.current.name`, `var.region`. */
  readonly assume: ReadonlyMap<string, Json>;
  /** For a module that nothing calls: check `head` with unknown variables, and make no plan. */
  readonly validateOnly: boolean;
  /** Planned as if the head's root module declared them as `moved` blocks. */
  readonly extraMoves: readonly Move[];
  /** Whether all that has been read so far is the same in both revisions. */
  readonly isUntouched?: () => boolean;
  /** Share one across a review, so that each module is parsed once. */
  readonly loader?: ModuleLoader;
  /** Milliseconds, for the time budget. */
  readonly now: () => number;
}

export interface EngineResult {
  /** File names are from the repository's root. */
  readonly diagnostics: readonly JsonDiagnostic[];
  /** Not redacted. `null` if no plan was made. */
  readonly plan: JsonPlan | null;
  /** A stack's components. */
  readonly components?: readonly OrderNode[];
}

export interface PreviewResult extends EngineResult {
  /** Where resources and module calls are declared, by address without instance keys. Only the repository's files. */
  readonly locations: Readonly<Record<string, SourceLocation>>;
  /** The head's `moved` blocks that the base does not declare. */
  readonly addedMoves: readonly DeclaredMove[];
  readonly opaqueModules: readonly OpaqueModule[];
}

/** The engine that compares two revisions, and runs nothing. */
export type PreviewEngine = (request: PreviewRequest) => Promise<PreviewResult>;

/** A project on disk, for an engine that works on real state. */
export interface EngineRequest {
  /** The absolute path of a checkout of the whole repository. */
  readonly checkout: string;
  /** From the repository's root, as are the files below. */
  readonly dir: string;
  readonly workspace: string;
  readonly varFiles: readonly string[];
  /** Each is a file, or `key=value`. */
  readonly backendConfig: readonly string[];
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
  /** Applies exactly this plan. Present when a plan was made. */
  readonly apply?: (onProgress: (line: string) => void) => Promise<RunResult>;
}

/** `native`, `terraform` or `tofu`. A user's mistake or a failed program is a diagnostic, not an exception. */
export interface Engine {
  plan(request: EngineRequest): Promise<SavedPlan>;
  moveState(request: EngineRequest, move: Move, dryRun: boolean): Promise<RunResult>;
}
