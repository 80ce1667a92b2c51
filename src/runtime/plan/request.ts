import type { Value } from '../../language/values/value';
import type { InstanceAddress } from '../addresses/addresses';
import type { Address } from '../addresses/parse-address';
import type { Configuration } from '../eval/configuration';
import type { Evaluator } from '../eval/evaluator';
import type { DesiredInstance, PlanGlue } from '../eval/glue';
import type { Providers } from '../providers/pool';
import type { State } from '../state/state';
import type { ProgressListener } from './events';
import type { MoveStatement } from './moves/statements';
import type { PlanMode } from './plan';

export const DEFAULT_PARALLELISM = 10;

/** What the user chooses for one plan. */
export interface PlanOptions {
  readonly mode?: PlanMode;
  /** `false` trusts the state, and reads no managed object. */
  readonly refresh?: boolean;
  readonly targets?: readonly Address[];
  readonly replace?: readonly InstanceAddress[];
  readonly allowDeferral?: boolean;
  /** For the `import` command, in a refresh-only plan: the object to put into the plan's state. Nothing is moved. */
  readonly adopted?: { readonly address: InstanceAddress; readonly id: string };
}

/** What a plan and an apply both take from their host. */
export interface RunControls {
  readonly parallelism?: number;
  /** Once it is aborted no more work starts, and what is running is asked to end. */
  readonly signal?: AbortSignal;
  readonly onProgress?: ProgressListener;
  /** Milliseconds since the epoch. */
  readonly now: () => number;
}

export interface PlanRequest extends PlanOptions, RunControls {
  readonly configuration: Configuration;
  readonly evaluator: Evaluator;
  readonly providers: Providers;
  /** It is left as it is. */
  readonly state: State;
  /**
   * Values may be terms. Data sources are then read at once, and a placeholder is compared with the object that is
   * stored at its own address, and defers nothing but itself.
   */
  readonly symbolic?: boolean;
  /** Defers every change, because something that the whole configuration needs is deferred. */
  readonly deferAll?: boolean;
  readonly extraMoves?: readonly MoveStatement[];
  /** Turns a planned object into what expressions see, where the two differ. */
  readonly expose?: (object: Value, desired: DesiredInstance) => Value;
  readonly planOpaqueModule?: PlanGlue['planOpaqueModule'];
}
