/** What one directory declares, with its override files applied. Nothing here is evaluated beyond constants. */
import type { Diagnostic } from '../../language/diagnostics';
import type { SourceFile, SourceRange } from '../../language/source';
import type { Attribute, Expression, Reference } from '../../language/syntax/ast';
import type { AnyBody } from '../../language/syntax/body-schema';
import type { Type } from '../../language/values/types';
import type { Value } from '../../language/values/value';
import type { ResourceName } from '../addresses/addresses';
import type { Address } from '../addresses/parse-address';
import type { ProviderSource } from '../addresses/provider-address';
import type { Constraint } from '../sources/versions';

export interface Declaration {
  /** The block's header, where diagnostics about the whole declaration point. */
  readonly range: SourceRange;
  /** The whole block, to its closing brace. */
  readonly extent: SourceRange;
}

/** A `validation`, `precondition`, `postcondition` or `assert` block. */
export interface CheckRule extends Declaration {
  readonly condition: Expression;
  readonly errorMessage: Expression;
}

export interface Variable extends Declaration {
  readonly name: string;
  readonly description: string | undefined;
  /** A constraint, which may hold `optional()` defaults. `undefined` where none is declared. */
  readonly type: Type | undefined;
  /** Converted to `type` and unmarked. `undefined` makes the variable required; a faulty default is an unknown. */
  readonly default: Value | undefined;
  readonly nullable: boolean;
  readonly sensitive: boolean;
  readonly ephemeral: boolean;
  readonly const: boolean;
  readonly deprecated: string | undefined;
  readonly validations: readonly CheckRule[];
}

export interface Output extends Declaration {
  readonly name: string;
  readonly description: string | undefined;
  readonly value: Expression;
  readonly type: Type | undefined;
  readonly sensitive: boolean;
  readonly ephemeral: boolean;
  readonly deprecated: string | undefined;
  readonly dependsOn: readonly Reference[];
  readonly preconditions: readonly CheckRule[];
}

/** `aws`, `aws.west` or OpenTofu's `aws.by_region[each.key]`. */
export interface ProviderReference {
  /** The local name, which `providerSourceOf` resolves. */
  readonly name: string;
  readonly alias: string | undefined;
  readonly key: Expression | undefined;
  readonly range: SourceRange;
  /** No `provider` argument is written: the name comes from the resource's type. */
  readonly implied?: boolean;
}

export interface VersionRequirement {
  readonly text: string;
  readonly constraints: readonly Constraint[];
  readonly range: SourceRange;
}

export interface ProviderConfig extends Declaration {
  readonly name: string;
  readonly alias: string | undefined;
  readonly forEach: Expression | undefined;
  /** The deprecated `version` argument. */
  readonly version: VersionRequirement | undefined;
  readonly body: AnyBody;
}

export interface RequiredProvider {
  readonly name: string;
  readonly source: ProviderSource;
  readonly version: VersionRequirement | undefined;
  /** From `configuration_aliases`; `undefined` stands for the default configuration. */
  readonly aliases: readonly (string | undefined)[];
  readonly range: SourceRange;
}

/** At most one is set. */
export interface Repetition {
  readonly count: Expression | undefined;
  readonly forEach: Expression | undefined;
  /** OpenTofu's `lifecycle { enabled = ... }`. */
  readonly enabled: Expression | undefined;
}

/** A block whose arguments are for someone else to decode. */
export interface OpenBlock extends Declaration {
  readonly body: AnyBody;
}

export interface Provisioner extends OpenBlock {
  readonly type: string;
  readonly when: 'create' | 'destroy';
  readonly onFailure: 'fail' | 'continue';
  readonly connection: OpenBlock | undefined;
}

export interface ActionTrigger extends Declaration {
  /** Such as `after_create`. */
  readonly events: readonly string[];
  /** Each is `action.TYPE.NAME`, perhaps with an index. */
  readonly actions: readonly Expression[];
  readonly condition: Expression | undefined;
}

export interface Lifecycle {
  readonly createBeforeDestroy: boolean;
  /** A boolean `Literal`, unless it refers to something, as OpenTofu allows. */
  readonly preventDestroy: Expression | undefined;
  /** `false` where OpenTofu's `destroy = false` asks to forget objects instead of destroying them. */
  readonly destroy: boolean;
  /** Paths within the resource: the `root` of each is an attribute's name. */
  readonly ignoreChanges: 'all' | readonly Reference[];
  /** Each is a `Reference` to a managed resource, or an `Access` whose keys use `count.index` or `each`. */
  readonly replaceTriggeredBy: readonly Expression[];
  readonly preconditions: readonly CheckRule[];
  readonly postconditions: readonly CheckRule[];
  readonly actionTriggers: readonly ActionTrigger[];
}

/** A `resource`, `data` or `ephemeral` block. Its body has no meta-arguments left in it. */
export interface Resource extends OpenBlock, ResourceName, Repetition {
  /** Where there is no `provider` argument, the one that the type implies, placed at the type's label. */
  readonly provider: ProviderReference;
  readonly typeRange: SourceRange;
  readonly dependsOn: readonly Reference[];
  readonly lifecycle: Lifecycle;
  readonly connection: OpenBlock | undefined;
  readonly provisioners: readonly Provisioner[];
  /** For a data source inside a `check` block, that block's name. */
  readonly check: string | undefined;
}

export interface Action extends Declaration, Repetition {
  readonly type: string;
  readonly name: string;
  readonly provider: ProviderReference;
  readonly config: AnyBody | undefined;
}

export interface PassedProvider {
  readonly inChild: ProviderReference;
  readonly inParent: ProviderReference;
}

export interface ModuleCall extends Declaration, Repetition {
  readonly name: string;
  /** An `Invalid` node where it is missing, which has been reported. */
  readonly source: Expression;
  readonly version: Expression | undefined;
  /** `undefined` without a `providers` argument: default configurations are then inherited. */
  readonly providers: readonly PassedProvider[] | undefined;
  readonly dependsOn: readonly Reference[];
  readonly inputs: ReadonlyMap<string, Attribute>;
  readonly ignoreNestedDeprecations: boolean;
}

/** Both addresses are relative to the declaring module, and both name resources or both name modules. */
export interface Moved extends Declaration {
  readonly from: Address;
  readonly to: Address;
}

export interface Removed extends Declaration {
  /** Relative to the declaring module, with no instance key. */
  readonly from: Address;
  readonly destroy: boolean;
  readonly connection: OpenBlock | undefined;
  readonly provisioners: readonly Provisioner[];
}

/** A managed resource instance whose keys are still expressions. */
export interface ImportTarget {
  readonly module: readonly { readonly name: string; readonly key: Expression | undefined }[];
  readonly resource: ResourceName;
  readonly key: Expression | undefined;
  readonly range: SourceRange;
}

/** Exactly one of `id` and `identity` is set. */
export interface Import extends Declaration {
  readonly to: ImportTarget;
  readonly id: Expression | undefined;
  readonly identity: Expression | undefined;
  readonly forEach: Expression | undefined;
  readonly provider: ProviderReference | undefined;
}

export interface Check extends Declaration {
  readonly name: string;
  /** It is also among the module's resources. */
  readonly data: Resource | undefined;
  readonly assertions: readonly CheckRule[];
}

/** A `backend` or `state_store` block, or a `cloud` block, whose type is `cloud`. */
export interface Backend extends OpenBlock {
  readonly kind: 'backend' | 'cloud' | 'state_store';
  readonly type: string;
}

/** What the `terraform` blocks, and OpenTofu's `language` blocks, say. */
export interface Settings {
  readonly requiredVersions: readonly VersionRequirement[];
  /** From `compatible_with` in `language` blocks: constraints on OpenTofu's version. */
  readonly openTofuVersions?: readonly VersionRequirement[];
  /** By local name. */
  readonly requiredProviders: ReadonlyMap<string, RequiredProvider>;
  readonly backend: Backend | undefined;
  /** By the provider's local name. */
  readonly providerMeta: ReadonlyMap<string, OpenBlock>;
  readonly encryption: OpenBlock | undefined;
}

/** Maps and lists are in the order of declaration, with files in the order of their names. */
export interface Module extends Settings {
  /** Empty where the directory holds no configuration, or is not there. */
  readonly files: readonly SourceFile[];
  /** Every fault that can be found without evaluating or looking at another module. */
  readonly diagnostics: readonly Diagnostic[];
  /** A file could not be read or parsed, or a block was dropped: what seems undeclared may well be declared. */
  readonly incomplete: boolean;
  readonly variables: ReadonlyMap<string, Variable>;
  readonly locals: ReadonlyMap<string, Attribute>;
  readonly outputs: ReadonlyMap<string, Output>;
  /** By `aws` or `aws.west`. */
  readonly providers: ReadonlyMap<string, ProviderConfig>;
  /** Of every mode, by `formatResourceName`. */
  readonly resources: ReadonlyMap<string, Resource>;
  /** By `action.TYPE.NAME`. */
  readonly actions: ReadonlyMap<string, Action>;
  readonly moduleCalls: ReadonlyMap<string, ModuleCall>;
  readonly checks: ReadonlyMap<string, Check>;
  readonly moved: readonly Moved[];
  readonly removed: readonly Removed[];
  readonly imports: readonly Import[];
}
