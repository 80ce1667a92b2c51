/** What the evaluator and the engines that call it say to each other. It knows nothing of state or plans. */
import type { Diagnostic } from '../../language/diagnostics';
import type { SourceRange } from '../../language/source';
import type { AnyBody } from '../../language/syntax/body-schema';
import type { Path } from '../../language/values/paths';
import type { Value } from '../../language/values/value';
import type { InstanceAddress, InstanceKey, ModulePath, ResourceAddress } from '../addresses/addresses';
import type { ProviderConfigAddress, ProviderSource } from '../addresses/provider-address';
import type { Resource } from '../config/module';
import type { ResourceSchema } from '../providers/schema';

/** An object of the configuration, before `count` and `for_each` at any level. The graph of these has no cycle. */
export interface GraphNode {
  /** With no instance key: `module.a.local.x`. For a resource, the form of a dependency in state. */
  readonly address: string;
  readonly kind: string;
  /** What must be done first: resources, and the locals, variables, outputs and providers that lead to them. */
  readonly requires: readonly GraphNode[];
  /** The resources in `requires` that it names only with literal keys, as in `disk[0]`, and those keys. */
  readonly instancesRead?: ReadonlyMap<GraphNode, ReadonlySet<InstanceKey>>;
  /** For a resource whose provisioners name it: the keys that they name, or `all` if they read it as a whole. */
  readonly siblingsRead?: ReadonlySet<InstanceKey> | 'all';
  /** Set if the node is a resource. */
  readonly resource?: DeclaredResource;
}

/** A `resource`, `data` or `ephemeral` block at one place in the module tree. */
export interface DeclaredResource {
  readonly node: GraphNode;
  /** For what needs no evaluation: ranges, `ignore_changes`, `create_before_destroy`, provisioners. */
  readonly config: Resource;
  readonly provider: ProviderSource;
  /** Absent if each instance chooses among the instances of a provider. */
  readonly providerConfig?: ProviderConfigAddress;
  /** Absent where the provider's schema is not at hand. */
  readonly schema: ResourceSchema | undefined;
  /** A data source inside a `check` block. Its errors are turned into warnings by the evaluator. */
  readonly inCheck: boolean;
  /**
   * The resources whose pending changes put off reading this data source: those that it refers to directly or
   * depends on explicitly, itself or through its modules, and all that it requires if it has conditions.
   */
  awaited(): readonly DeclaredResource[];
}

/** The `id` or `identity` of an `import` block. Both are known, unless they are terms. */
export interface ImportRequest {
  readonly id: Value | undefined;
  readonly identity: Value | undefined;
  readonly range: SourceRange;
}

/** One entry of `replace_triggered_by`. */
export interface ReplaceTrigger {
  /** In the module instance of the resource that names it. With no key, every instance of the resource is meant. */
  readonly address: InstanceAddress;
  /** Empty for the whole object. */
  readonly path: Path;
  readonly range: SourceRange;
}

export interface DesiredInstance {
  /** A placeholder has `WILDCARD` as its key or as a module's. */
  readonly address: InstanceAddress;
  readonly resource: DeclaredResource;
  /**
   * With a schema: of its type, with the marks of its expressions but not the schema's own. Without one: an object
   * of the arguments, and of a tuple of objects for each type of nested block.
   */
  readonly config: Value;
  /** Without a schema: where the tuples of blocks are, as names joined by dots with no index: `rule`, `rule.match`. */
  readonly blockPaths: ReadonlySet<string>;
  /** Its key is `WILDCARD` where the choice of instance hangs on an unknown. */
  readonly provider: ProviderConfigAddress;
  /** The module's `provider_meta` block for this provider. */
  readonly providerMeta: Value | undefined;
  readonly preventDestroy: boolean;
  readonly replaceTriggers: readonly ReplaceTrigger[];
  readonly importing: ImportRequest | undefined;
  /** For a placeholder: the unknown `count`, `for_each` or `enabled` of its modules and itself, outermost first. */
  readonly repetitions: readonly Value[];
}

/** An engine's answer. Diagnostics without a range or address get those of the resource. */
export interface InstanceResult {
  /** What expressions see, with every sensitive part marked. `undefined` on failure: dependents are then skipped. */
  readonly value: Value | undefined;
  readonly diagnostics?: readonly Diagnostic[];
}

export interface ProviderConfig {
  readonly address: ProviderConfigAddress;
  /** May hold unknowns and marks. */
  readonly config: Value;
  /** Both are absent for a default configuration that has no block. */
  readonly range: SourceRange | undefined;
  readonly body?: AnyBody;
}

export interface ProviderOracle {
  /** `undefined` if no such configuration is declared, `'failed'` if evaluating it gave an error that is reported. */
  providerConfig(address: ProviderConfigAddress): Promise<ProviderConfig | 'failed' | undefined>;
}

/** A call to a module that could not be had. */
export interface OpaqueModule {
  readonly address: ModulePath;
  readonly source: string;
  readonly version: string | undefined;
  readonly inputs: Value;
  readonly repetitions: readonly Value[];
  readonly node: GraphNode;
  readonly range: SourceRange;
}

export interface ExistenceGlue {
  /**
   * For a plan that leaves declared instances uncreated: those that do exist, which expressions then see in place of
   * the declared ones. It is asked once the resource's instances are dealt with.
   */
  existingInstances?(address: ResourceAddress, resource: DeclaredResource): ReadonlyMap<InstanceKey, Value> | undefined;
}

export interface PlanGlue extends ExistenceGlue {
  /**
   * Called once for each instance of every mode, after all that it requires and its preconditions. Calls may overlap.
   * It is not called where the configuration has an error or something that it requires failed.
   */
  planInstance(desired: DesiredInstance): InstanceResult | Promise<InstanceResult>;
  /** The value of an instance that `targets` leaves out; unknown by default. */
  priorValue?(address: InstanceAddress, resource: DeclaredResource): Value | undefined;
  /** Gives the value of the module instance; unknown by default. */
  planOpaqueModule?(module: OpaqueModule): Value;
}

export interface ApplyGlue extends ExistenceGlue {
  /**
   * The object as it now is, with every sensitive part marked; `undefined` if there is none, and `'failed'` if its
   * change failed or was skipped. It is asked once, when something that requires the resource is first evaluated.
   */
  finalValue(
    address: InstanceAddress,
    resource: DeclaredResource,
  ): Promise<Value | 'failed' | undefined> | Value | 'failed' | undefined;
  /** Opens an ephemeral resource, when something first needs it. */
  openEphemeral(desired: DesiredInstance): Promise<InstanceResult>;
}

/** Where an object from elsewhere, such as state, stands against what the configuration declares. */
export type Standing =
  | { readonly kind: 'declared' }
  /** A placeholder may turn out to be it, or it lies in an opaque module. */
  | { readonly kind: 'deferred' }
  /** What would tell failed or was not targeted. */
  | { readonly kind: 'unevaluated' }
  | { readonly kind: 'no-module-call' | 'no-module-instance' | 'no-resource' }
  | {
      readonly kind: 'no-instance';
      readonly repetition: 'single' | 'count' | 'for_each' | 'enabled';
      readonly resource: DeclaredResource;
      readonly preventDestroy: boolean;
    };

export interface RootOutput {
  /** Marked as a whole if the output is sensitive. */
  readonly value: Value;
  readonly sensitive: boolean;
  readonly range: SourceRange;
}

export type CheckStatus = 'pass' | 'fail' | 'error' | 'unknown';

/** The outcome of the conditions of one object. */
export interface CheckResult {
  readonly kind: 'resource' | 'output' | 'check' | 'var';
  /** With no instance key. */
  readonly declaration: string;
  readonly address: string;
  readonly status: CheckStatus;
  readonly failures: readonly string[];
}

/** What is left once every resource is dealt with. */
export interface Conclusion {
  /** Without those that failed, are ephemeral or hang on something that was not targeted. */
  readonly outputs: ReadonlyMap<string, RootOutput>;
  readonly checks: readonly CheckResult[];
  readonly diagnostics: readonly Diagnostic[];
}

export interface ProvisionerCall {
  readonly type: string;
  /** By the provisioner's schema if there is one. It keeps its marks. */
  readonly config: Value;
  /** The resource's `connection` with the provisioner's laid over it; an empty object if there is neither. */
  readonly connection: Value;
  readonly continueOnFailure: boolean;
  readonly range: SourceRange;
}
