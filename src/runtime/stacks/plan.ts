/** A deployment's plan, as the planner makes it and the applier reads it. */
import type { Value } from '../../language/values/value';
import type { OutputChange, Plan } from '../plan/plan';
import type { RunControls } from '../plan/request';
import type { DeferralReason } from '../providers/provider';
import type { StateFile } from '../state/format/read';
import type { StackPath } from './addresses';

/** Which state, and which version of it, a plan was made against. */
export type StateVersion = Pick<StateFile, 'lineage' | 'serial'>;

export interface ComponentPlan {
  readonly address: string;
  readonly path: StackPath;
  readonly action: 'create' | 'update' | 'delete' | 'forget';
  /** The component blocks that its arguments refer to. It is created or updated after them. */
  readonly requires: readonly string[];
  /** Those, and the ones that the state remembers. None of them is deleted before it is done. */
  readonly needs: readonly string[];
  readonly inputs: ReadonlyMap<string, Value>;
  /** Absent where its module could not be planned. */
  readonly plan?: Plan;
  readonly origin?: StateVersion;
  /** Why all of it waits for another round. */
  readonly deferred?: DeferralReason;
  /** For one that is to be deleted, the values from before. */
  readonly outputs: Value;
  readonly errored: boolean;
  /** There is no error, and something to do in this round. */
  readonly applyable: boolean;
  /** There is no error, and nothing is deferred. */
  readonly complete: boolean;
}

export interface StackPlan {
  readonly mode: 'normal' | 'destroy';
  /** What `plantimestamp` gives throughout. */
  readonly time: number;
  readonly origin: StateVersion;
  /** The root variables that were set, without the ephemeral ones. */
  readonly variables: ReadonlyMap<string, Value>;
  /** By block, dependencies first, and then by address. */
  readonly components: readonly ComponentPlan[];
  /** Recorded instances that no block claims, and that are empty. */
  readonly dropped: readonly string[];
  readonly outputs: ReadonlyMap<string, OutputChange>;
  /** There is no error, even if there is nothing to do. */
  readonly applyable: boolean;
  /** Every component is complete, so no further round is needed. */
  readonly complete: boolean;
}

export type ComponentStatus = 'planned' | 'deferred' | 'applying' | 'applied' | 'errored' | 'skipped';

export interface StackControls extends Omit<RunControls, 'now'> {
  readonly onComponent?: (address: string, status: ComponentStatus) => void;
}

export function isLeaving({ action }: Pick<ComponentPlan, 'action'>): boolean {
  return action === 'delete' || action === 'forget';
}
