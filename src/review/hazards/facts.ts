import type { Json, JsonPlan } from '../../runtime/plan/json-plan';
import type { Move, SourceLocation } from '../result';

/** A `moved` block, with its addresses as written. */
export interface DeclaredMove extends Move {
  /** The module that holds the block, without instance keys: `module.a.module.b`, or empty for the root. */
  readonly module: string;
  readonly location?: SourceLocation;
}

export interface Backend {
  /** `cloud` for a `cloud` block. */
  readonly type: string;
  /** The arguments that have constant values, with nested blocks as objects. */
  readonly settings: Readonly<Record<string, Json>>;
  readonly location?: SourceLocation;
}

/** A module whose source could not be had. */
export interface OpaqueModule {
  readonly address: string;
  /** Why, as a sentence. */
  readonly reason: string;
  readonly location?: SourceLocation;
}

/** What hazards are found from. A fact that is left out only means that its hazards are not looked for. */
export interface ProjectFacts {
  readonly name: string;
  readonly dir: string;
  /** Redacted. For a deleted project, a preview of the base against nothing, which deletes all that it managed. */
  readonly plan: JsonPlan | null;
  readonly locations: Readonly<Record<string, SourceLocation>>;
  /** The project exists in the base revision only. */
  readonly deleted?: boolean;
  /** Only the blocks that this change adds: older ones match nothing once they have been applied. */
  readonly addedMoves?: readonly DeclaredMove[];
  /** For a project that exists in both revisions; `null` where it declares no backend. */
  readonly backends?: { readonly base: Backend | null; readonly head: Backend | null };
  readonly opaqueModules?: readonly OpaqueModule[];
}
