/** A plan as the planner makes it and the applier reads it. Values carry their sensitive marks. */
import type { Path } from '../../language/values/paths';
import type { Value } from '../../language/values/value';
import type { InstanceAddress } from '../addresses/addresses';
import type { Address } from '../addresses/parse-address';
import type { ProviderConfigAddress } from '../addresses/provider-address';
import type { CheckResult } from '../eval/glue';
import type { DeferralReason } from '../providers/provider';
import { State } from '../state/state';

export type PlanMode = 'normal' | 'destroy' | 'refresh-only';

/** Each with its `actions` in the JSON plan. */
export const ACTIONS = {
  'no-op': ['no-op'],
  create: ['create'],
  read: ['read'],
  update: ['update'],
  delete: ['delete'],
  forget: ['forget'],
  'delete-then-create': ['delete', 'create'],
  'create-then-delete': ['create', 'delete'],
  'forget-then-create': ['forget', 'create'],
} as const;

export type Action = keyof typeof ACTIONS;

export function isReplacement(action: Action): boolean {
  return ACTIONS[action].length === 2;
}

export type ActionReason =
  | 'replace_because_tainted'
  | 'replace_because_cannot_update'
  | 'replace_by_request'
  | 'replace_by_triggers'
  | 'delete_because_no_resource_config'
  | 'delete_because_no_module'
  | 'delete_because_wrong_repetition'
  | 'delete_because_count_index'
  | 'delete_because_each_key'
  | 'delete_because_enabled_false'
  | 'delete_because_no_move_target'
  | 'read_because_config_unknown'
  | 'read_because_dependency_pending'
  | 'read_because_check_nested';

export interface ResourceChange {
  readonly address: InstanceAddress;
  /** Set if a move brought the object here. */
  readonly previousAddress?: InstanceAddress;
  readonly deposed?: string;
  readonly provider: ProviderConfigAddress;
  readonly schemaVersion: number;
  readonly action: Action;
  readonly reason?: ActionReason;
  /** Null where there is no object. */
  readonly before: Value;
  readonly after: Value;
  readonly replacePaths?: readonly Path[];
  readonly importing?: { readonly id?: Value; readonly identity?: Value };
  /** The provider's notes on a planned delete. Any other change is planned again when it is applied. */
  readonly private?: string;
  /** Also set where it only spread from a dependent. */
  readonly createBeforeDestroy?: boolean;
}

export interface DeferredChange {
  readonly reason: DeferralReason;
  readonly change: ResourceChange;
  /** An existing object that a placeholder may or may not turn out to be. Its action is `no-op`. */
  readonly undecided?: boolean;
}

export interface OutputChange {
  readonly action: 'no-op' | 'create' | 'update' | 'delete';
  readonly before: Value;
  readonly after: Value;
  readonly wasSensitive: boolean;
  readonly sensitive: boolean;
}

/** `converge` creates, updates, reads or only checks an instance; `remove` deletes or forgets an object. */
export type Step =
  | { readonly kind: 'converge' | 'remove'; readonly change: number; readonly after: readonly number[] }
  /** Stands for all that it comes after, so that many steps can wait for many with few edges. */
  | { readonly kind: 'join'; readonly after: readonly number[] };

export interface Plan {
  readonly mode: PlanMode;
  readonly targets: readonly Address[];
  /** In the order of their addresses. */
  readonly changes: readonly ResourceChange[];
  readonly deferred: readonly DeferredChange[];
  /** What refreshing found changed. */
  readonly drift: readonly ResourceChange[];
  readonly outputs: ReadonlyMap<string, OutputChange>;
  readonly checks: readonly CheckResult[];
  /** The final values of the root module's variables, without the ephemeral ones. */
  readonly variables: ReadonlyMap<string, Value>;
  /** The state once moved, refreshed and imported into: where the apply starts. */
  readonly priorState: State;
  /** The execution graph. `change` indexes `changes`, and `after` this list. */
  readonly steps: readonly Step[];
  readonly errored: boolean;
  /** There is no error, and something to do. */
  readonly applyable: boolean;
  /** There is no error, and nothing is deferred or left out by targeting. */
  readonly complete: boolean;
}

/** A plan with nothing to do. */
export function emptyPlan(mode: PlanMode, priorState = new State()): Plan {
  const nothing = { targets: [], changes: [], deferred: [], drift: [], checks: [], steps: [] };
  return {
    ...nothing,
    mode,
    priorState,
    outputs: new Map(),
    variables: new Map(),
    errored: false,
    applyable: false,
    complete: true,
  };
}
