/** What a review asks of the preview, and what it answers. */
import type { UnknownValue } from '../../language/values/value';
import type { ModuleLoader } from '../../runtime/config/loader';
import type { Configuration } from '../../runtime/eval/configuration';
import type { InputValues } from '../../runtime/eval/inputs';
import type { Json } from '../../runtime/plan/json-plan';
import type { ModuleResolver } from '../../runtime/sources/module-resolver';
import type { EngineResult, Move, SourceLocation } from '../result';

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

/** A `moved` block, with its addresses as written. */
export interface DeclaredMove extends Move {
  /** The module that holds the block, without instance keys: `module.a.module.b`, or empty for the root. */
  readonly module: string;
  readonly location?: SourceLocation;
}

/** A module whose source could not be had. */
export interface OpaqueModule {
  readonly address: string;
  /** Why, as a sentence. */
  readonly reason: string;
  readonly location?: SourceLocation;
}

/** The modules and root inputs that one revision was planned from. */
export interface EvaluatedModules {
  readonly configuration: Configuration;
  readonly inputs: InputValues;
}

export interface PreviewResult extends EngineResult {
  /** For tracing changes to the lines that cause them. */
  readonly evaluated?: { readonly base?: EvaluatedModules; readonly head?: EvaluatedModules };
  /** Where resources and module calls are declared, by address without instance keys. Only the repository's files. */
  readonly locations: Readonly<Record<string, SourceLocation>>;
  /** The head's `moved` blocks that the base does not declare. */
  readonly addedMoves: readonly DeclaredMove[];
  readonly opaqueModules: readonly OpaqueModule[];
}

/** The engine that compares two revisions, and runs nothing. */
export type PreviewEngine = (request: PreviewRequest) => Promise<PreviewResult>;
