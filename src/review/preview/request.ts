/** What a review asks of the preview, and what it answers. */
import type { Diagnostic } from '../../language/diagnostics';
import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { UnknownValue } from '../../language/values/value';
import type { ModuleLoader } from '../../runtime/config/loader';
import type { Configuration } from '../../runtime/eval/configuration';
import type { InputValues } from '../../runtime/eval/inputs';
import type { Json, JsonPlan } from '../../runtime/plan/json-plan';
import type { Plan } from '../../runtime/plan/plan';
import type { ModuleResolver } from '../../runtime/sources/module-resolver';
import type { SiblingValues } from '../projects/environments/shared-values';
import type { Assumption, EngineResult, Hazard, Move, SourceLocation, UnseenEdit } from '../result';
import type { SuppliedFiles } from './inputs/supplied-files';
import type { Placements } from './placements';

/** A project's inputs on one revision. Paths are from the repository's root, which is the root of the tree. */
export interface PreviewSide {
  /** `modules.root` is the project's directory, in the tree through which everything is read. */
  readonly modules: ModuleResolver;
  /** In rising precedence, after the files that Terraform loads by itself. */
  readonly varFiles: readonly string[];
  /** Takes the place of all variable files, where Terragrunt gives the values. */
  readonly given?: { readonly inputs: InputValues; readonly diagnostics: readonly Diagnostic[] };
  /** A file written by `terraform providers schema -json`. */
  readonly providerSchema?: string;
  /** The part of `modules.root.tree` that knows what CI supplies. */
  readonly files?: SuppliedFiles;
}

export interface PreviewRequest {
  /** Absent for a new project. */
  readonly base?: PreviewSide;
  /** Absent for a deleted project, all of whose resources are then planned for deletion. */
  readonly head?: PreviewSide;
  /** For a new environment of an older directory: that directory in the base, whose faults are not the change's. */
  readonly precedent?: PreviewSide;
  readonly siblings?: SiblingValues;
  /** Symbolic where the project cannot be in `default` and nothing says which other it is in. */
  readonly workspace: string | UnknownValue;
  /** Values for what would be symbolic, by reference: `data.aws_region.current.name`, `var.region`. */
  readonly assume: ReadonlyMap<string, Json>;
  /** For a module that nothing calls, whose variables are then terms. */
  readonly isModule: boolean;
  /** Asked once both sides are loaded: whether they must be loaded again, since one opened a module that the other could not. */
  readonly isLopsided?: () => boolean;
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

/** Something that an error, which does not fail the preview, kept from being compared. */
export interface Gap {
  /** Absent if an edit to any of the project's files may be hidden. */
  readonly path?: string;
  readonly reason: string;
}

export interface EditedBlocks {
  /** `PATH:LINE` of each that had an instance. */
  readonly seen: readonly string[];
  readonly unseen: readonly UnseenEdit[];
  /** Where nothing changes: the blocks with no instance that read something edited. */
  readonly indirect?: readonly UnseenEdit[];
}

export interface PreviewResult extends EngineResult {
  /** Plans the head again, against the same base, as if its root module had these `moved` blocks. `null` after an error. */
  readonly replan?: (moves: readonly Move[]) => Promise<JsonPlan | null>;
  readonly inherited?: readonly JsonDiagnostic[];
  readonly assumptions?: readonly Assumption[];
  readonly hazards?: readonly Hazard[];
  /** The root module's, with their terms. */
  readonly outputs?: { readonly base?: Plan['outputs']; readonly head?: Plan['outputs'] };
  readonly placements?: Placements;
  readonly gaps?: readonly Gap[];
  readonly editedBlocks?: EditedBlocks;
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
