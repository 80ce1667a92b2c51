/** What the planner and the applier ask of a provider: the built-in one, a plugin, or the preview's stand-in. */
import type { Diagnostic } from '../../language/diagnostics';
import type { Json } from '../../language/values/json-text';
import type { Path } from '../../language/values/paths';
import type { Value } from '../../language/values/value';
import type { InstanceAddress, ResourceMode } from '../addresses/addresses';
import type { ProviderSource } from '../addresses/provider-address';
import type { DesiredInstance } from '../eval/glue';
import type { Eventually } from '../eventually';
import type { ProviderSchema } from './schema';

/** Why a change has to wait for another round, in the words of the JSON plan. */
export type DeferralReason =
  | 'instance_count_unknown'
  | 'resource_config_unknown'
  | 'provider_config_unknown'
  | 'absent_prereq'
  | 'deferred_prereq';

export interface ProviderDiagnostic extends Diagnostic {
  /** The argument at fault, from which the caller finds the range. */
  readonly path?: Path;
}

/** A provider never throws for its own failure, a crash included. After an error the other fields may be absent. */
export type Answer<Fields = unknown> = Partial<Fields> & { readonly diagnostics?: readonly ProviderDiagnostic[] };

export interface RemoteObject {
  /** Null where there is no object. Unmarked, unless the resource type has no schema. */
  readonly value: Value;
  /** The provider's own notes, in base64. They are handed back with the next call about this object. */
  readonly private?: string;
  readonly identity?: Value;
}

export interface InstanceRequest {
  /** The type to send to a plugin is `address.type`. The rest of the address is not part of the protocol. */
  readonly address: InstanceAddress;
  /** Absent for an object that the configuration no longer has. */
  readonly desired?: DesiredInstance;
  /** The module's `provider_meta` block for this provider. */
  readonly meta?: Value;
  /** Whether the answer may be a deferral. */
  readonly deferralAllowed?: boolean;
}

/** An object as state holds it, written for a schema that may be older than the provider's. */
export interface StoredData {
  readonly schemaVersion: number;
  readonly json: Json;
  /** `json` is then the flat map of strings that Terraform 0.11 wrote. */
  readonly flat: boolean;
  readonly private?: string;
  readonly identity?: { readonly schemaVersion: number; readonly json: Json };
}

export interface MoveRequest extends InstanceRequest {
  readonly sourceProvider: ProviderSource;
  readonly sourceType: string;
  readonly stored: StoredData;
  /** The same object, where state holds it as a value, as a preview's does. */
  readonly value?: Value;
}

export interface ReadDataRequest extends InstanceRequest {
  readonly config: Value;
  /** Only in a symbolic plan, which reads at once: a real plan would wait for changes that this depends on. */
  readonly postponed?: boolean;
}

export interface PlanChangeRequest extends InstanceRequest {
  /** Its value is null for a create, and for the second call of a replacement, which has `replaces`. */
  readonly prior: RemoteObject;
  readonly replaces?: RemoteObject;
  /** Both are null for a delete. Only `config` has the values of write-only arguments. */
  readonly config: Value;
  readonly proposed: Value;
}

export interface ApplyChangeRequest extends InstanceRequest {
  readonly prior: Value;
  readonly config: Value;
  /** Its value is null for a delete. */
  readonly planned: RemoteObject;
}

export interface Deferrable {
  readonly deferred: DeferralReason;
}

export interface Changed {
  readonly object: RemoteObject;
  /** Set by providers on the older SDK, which cannot keep exactly to a plan and are not held to it. */
  readonly legacyTypeSystem: boolean;
}

export interface EphemeralLease {
  readonly private: string;
  /** Milliseconds since the epoch. */
  readonly renewAt: number;
}

/** One instance of a provider. The calls from `upgradeState` to `closeEphemeral` need `configure` first. */
export interface Provider {
  /** `schema` is absent for a provider that has none: any resource type is then accepted, and nothing is checked. */
  getSchema(): Promise<Answer<{ schema: ProviderSchema }>>;
  validateConfig(config: Value): Promise<Answer>;
  validateResource(mode: ResourceMode, type: string, config: Value): Eventually<Answer>;
  callFunction(name: string, args: readonly Value[]): Promise<Answer<{ value: Value; faultyArgument: number }>>;
  configure(config: Value, deferralAllowed: boolean): Promise<Answer>;

  upgradeState(request: InstanceRequest & { readonly stored: StoredData }): Promise<Answer<{ object: RemoteObject }>>;
  moveState(request: MoveRequest): Promise<Answer<{ object: RemoteObject }>>;
  read(
    request: InstanceRequest & { readonly prior: RemoteObject },
  ): Promise<Answer<{ object: RemoteObject } & Deferrable>>;
  importResource(
    request: InstanceRequest & { readonly id?: string; readonly identity?: Value },
  ): Promise<Answer<{ objects: readonly RemoteObject[] } & Deferrable>>;
  planChange(
    request: PlanChangeRequest,
  ): Eventually<Answer<Changed & Deferrable & { requiresReplace: readonly Path[] }>>;
  /** An answer with errors may still have an object, which says how far the change got. */
  applyChange(request: ApplyChangeRequest): Promise<Answer<Changed>>;
  readData(request: ReadDataRequest): Promise<Answer<{ value: Value } & Deferrable>>;

  openEphemeral(
    request: InstanceRequest & { readonly config: Value },
  ): Promise<Answer<{ value: Value } & EphemeralLease & Deferrable>>;
  renewEphemeral(type: string, privateData: string | undefined): Promise<Answer<EphemeralLease>>;
  closeEphemeral(type: string, privateData: string | undefined): Promise<Answer>;

  /** Asks the calls that are running to end soon. They still answer. */
  stop(): Promise<void>;
  /** Ends the instance, and its process if it has one. Never fails. */
  close(): Promise<void>;
}

/** Starts a new, unconfigured instance, or says why it cannot. */
export type ProviderFactory = (source: ProviderSource) => Promise<Provider | Diagnostic>;
