import type { JsonPlan } from '../../../runtime/plan/json-plan';
import type { Placements } from '../../preview/placements';
import type { DeclaredMove, OpaqueModule } from '../../preview/request';
import type { Backend } from '../../projects/outline';
import type { SourceLocation } from '../../result';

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
  /** For a project whose backend changes. */
  readonly backends?: {
    readonly base: Backend;
    readonly head: Backend;
    /** Another project that has the state which the head names. */
    readonly occupant?: string;
    /** The command that copies the state. */
    readonly migration: string;
  };
  readonly placements?: Placements;
  readonly opaqueModules?: readonly OpaqueModule[];
}
