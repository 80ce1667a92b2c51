/** What a review found. All of it is plain data, so that it can cross from a worker thread. */
import type { JsonDiagnostic } from '../language/diagnostics-json';
import type { JsonPlan } from '../runtime/plan/json-plan';

export type EngineName = 'preview' | 'native' | 'terraform' | 'tofu' | 'terragrunt';

export type Outcome = 'no-changes' | 'state-only' | 'changes' | 'deferred' | 'failed' | 'applied';

/** What a maintainer can accept. `policy` always blocks, as errors do; the others if `gate.block` names them. */
export type FindingKind =
  'destroy' | 'unmoved-rename' | 'deferred' | 'warning' | 'data-loss' | 'unpreviewed' | 'format' | 'policy';

/** Lines of a file, by its path from the repository's root. */
export interface SourceLocation {
  readonly path: string;
  readonly line: number;
  readonly endLine: number;
  /** `base` for a declaration that the change removed. */
  readonly revision: 'base' | 'head';
}

export interface Move {
  readonly from: string;
  readonly to: string;
}

export interface SuggestedMove extends Move {
  readonly confidence: 'high' | 'medium' | 'low';
  /** The evidence, in a few words. */
  readonly reason: string;
  /** Whether a plan with this block was made and kept the object. */
  readonly verified: boolean;
  /** The destroyed instances that this block saves. */
  readonly saves: readonly string[];
  /** Instances that the block moves, but that an edited argument replaces all the same. `reason` says so too. */
  readonly replacedAnyway?: readonly string[];
  /** The declaration beside which the block can go as it is written, if there is one. */
  readonly location?: SourceLocation;
}

/** Something risky about a change that its plan alone does not make obvious. */
export interface Hazard {
  readonly kind:
    | 'ambiguous-rename'
    | 'rename-needs-state-mv'
    | 'count-shift'
    | 'unmatched-move'
    | 'move-to-delete'
    | 'unmanaged-resources'
    | 'backend-changed'
    | 'backend-unconfirmed'
    | 'moved-between-projects'
    | 'opaque-module'
    | 'breaks-callers';
  readonly title: string;
  /** Plain text. */
  readonly detail: string;
  /** Code to paste or run. */
  readonly remedies?: readonly { readonly language: 'hcl' | 'shell'; readonly code: string }[];
  /** For a mistyped `moved` block at `location`: what to write for one argument, and the move that it then makes. */
  readonly correction?: { readonly argument: 'from' | 'to'; readonly address: string; readonly move: Move };
  readonly location?: SourceLocation;
}

/** Why a change is planned. It holds places and addresses, and never source text, which may hold a secret. */
export interface Cause {
  /** The edited lines that the change comes from. */
  readonly lines: readonly SourceLocation[];
  /** Those of them that force a replacement. */
  readonly forcing?: readonly SourceLocation[];
  /** Objects that are created or replaced and whose new attributes it uses, without instance keys. */
  readonly follows?: readonly string[];
}

/** Things that must be applied in order, such as a stack's components. */
export interface OrderNode {
  readonly name: string;
  readonly requires: readonly string[];
  readonly changed: boolean;
}

/** A provider whose version the change alters. */
export interface ProviderVersionChange {
  /** Without the public registry's host: `hashicorp/aws`. */
  readonly provider: string;
  /** The locked version or, where there is none, the constraints. */
  readonly before: string;
  readonly after: string;
  /** It is another major version, so a real plan may differ in ways that the preview cannot see. */
  readonly major: boolean;
}

/** What a preview has to say of a project's providers. */
export interface ProviderNotes {
  readonly versionChanges: readonly ProviderVersionChange[];
  /** Resource types that are updated and of which nothing is known, so that a real plan may replace them instead. */
  readonly unknownTypes: readonly string[];
}

export interface EngineResult {
  /** File names are from the repository's root. */
  readonly diagnostics: readonly JsonDiagnostic[];
  /** Not redacted. `null` if no plan was made. */
  readonly plan: JsonPlan | null;
  /** A stack's components. */
  readonly components?: readonly OrderNode[];
  readonly possibleDestroys?: readonly PossibleDestroy[];
  readonly providerNotes?: ProviderNotes;
}

/** A changed file whose effect the review does not show. */
export interface UnpreviewedFile {
  readonly path: string;
  /** Why, as a sentence. */
  readonly reason: string;
  /** What would mend it, as a sentence. */
  readonly remedy: string;
}

/** Text to put in the place of some lines of the head. */
export interface LineEdit {
  readonly line: number;
  readonly endLine: number;
  /** Without a line ending after its last line. */
  readonly replacement: string;
}

/** A changed file that `fmt` would alter. */
export interface UnformattedFile {
  readonly path: string;
  /** Only of lines that the change wrote, and none in a variable file, whose lines are never quoted. */
  readonly edits: readonly LineEdit[];
}

/** An object that a real plan may delete or replace, although the preview's plan does not. */
export interface PossibleDestroy {
  /** As in the plan; an instance key may be `[*]`. */
  readonly address: string;
  /** Why, as a sentence. */
  readonly reason: string;
}

/** Something that the preview took for granted, and that a real plan may be given otherwise. */
export interface Assumption {
  /** A sentence: `var.stage has its default.` */
  readonly text: string;
  /** A destroy, or the absence of any change, rests on it, so a report shows it outside any fold. */
  readonly decisive?: boolean;
}

/** A block that the change edits and of which no instance could be compared. */
export interface UnseenEdit {
  /** Without instance keys. */
  readonly address: string;
  /** Why, as a sentence. */
  readonly reason: string;
  readonly location?: SourceLocation;
}

/** A rule of the policy that a change breaks, or of which the plan cannot tell. */
export interface PolicyFinding {
  readonly rule: string;
  /** As in the plan. */
  readonly address: string;
  readonly status: 'broken' | 'undecided';
  /** The rule's. Only a broken rule whose severity is `error` fails the gate by itself. */
  readonly severity: 'error' | 'warning';
  /** Plain text: the rule's `error_message`, or why it is undecided. It may quote the plan's values. */
  readonly message: string;
  readonly location?: SourceLocation;
}

export interface ProjectResult {
  readonly name: string;
  /** From the repository's root, which is ".". */
  readonly dir: string;
  readonly workspace: string;
  /** `external` for a plan that was made elsewhere. */
  readonly engine: EngineName | 'external';
  readonly outcome: Outcome;
  /** File names are from the repository's root. */
  readonly diagnostics: readonly JsonDiagnostic[];
  /** Redacted: it holds no sensitive value. `null` if no plan was made. */
  readonly plan: JsonPlan | null;
  /** Identifies the changes, sensitive values included; `null` if no plan was made. */
  readonly digest: string | null;
  readonly suggestedMoves: readonly SuggestedMove[];
  readonly hazards: readonly Hazard[];
  /** Where the resources in the plan are declared, by address without any instance keys. */
  readonly locations: Readonly<Record<string, SourceLocation>>;
  readonly possibleDestroys?: readonly PossibleDestroy[];
  readonly providerNotes?: ProviderNotes;
  readonly assumptions?: readonly Assumption[];
  readonly unseenEdits?: readonly UnseenEdit[];
  readonly policy?: readonly PolicyFinding[];
  /** The errors and warnings that the base has for the same cause. They are not among `diagnostics`, and block nothing. */
  readonly inherited?: readonly JsonDiagnostic[];
  /** By address; an output's is `output.NAME`. */
  readonly causes?: Readonly<Record<string, Cause>>;
  /** The addresses in a real plan whose changes do not come from the pull request. */
  readonly unexplained?: readonly string[];
  /** Names of the projects that must be applied first. */
  readonly dependsOn: readonly string[];
  /** A module that nothing here calls: its changes are those that its callers will see. */
  readonly isModule?: boolean;
  /** The change deletes a project whose state outlives it: the plan's deletions will never be applied. */
  readonly abandonsState?: boolean;
  /** A stack's components. */
  readonly components?: readonly OrderNode[];
}

/** One reason for which the gate does not pass. */
export interface Blocker {
  readonly kind: FindingKind | 'error' | 'missing-result' | 'not-applied';
  /** Absent for a fault outside any project, such as in the settings. */
  readonly project?: string;
  readonly message: string;
}

export interface Verdict {
  readonly passed: boolean;
  readonly blockers: readonly Blocker[];
}

export interface Review {
  readonly verdict: Verdict;
  /** The projects that were reviewed, dependencies first. */
  readonly projects: readonly ProjectResult[];
  /** How many more exist and were not affected. */
  readonly unaffected: number;
  readonly unpreviewed?: readonly UnpreviewedFile[];
  readonly unformatted?: readonly UnformattedFile[];
  /** Faults outside any project. */
  readonly diagnostics: readonly JsonDiagnostic[];
}
