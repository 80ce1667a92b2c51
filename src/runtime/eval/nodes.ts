/** The nodes of a configuration's graph. */
import type { SourceRange } from '../../language/source';
import type { Attribute, Expression, Reference } from '../../language/syntax/ast';
import type { InstanceKey } from '../addresses/addresses';
import type { ProviderConfigAddress } from '../addresses/provider-address';
import type { Check, Import, Output, ProviderConfig, Provisioner, Variable } from '../config/module';
import type { BodyPlan } from './body-plan';
import type { ModuleNode } from './configuration';
import type { DeclaredResource } from './glue';

interface Common {
  readonly address: string;
  /** The module in whose instances it is evaluated. */
  readonly place: ModuleNode;
  readonly range: SourceRange;
  requires: Node[];
  /** See `GraphNode`. */
  instancesRead?: Map<Node, Set<InstanceKey>>;
  /** Linking it gave an error. */
  faulty: boolean;
}

export interface VariableNode extends Common {
  readonly kind: 'variable';
  readonly variable: Variable;
}

export interface LocalNode extends Common {
  readonly kind: 'local';
  readonly local: Attribute;
}

export interface OutputNode extends Common {
  readonly kind: 'output';
  readonly output: Output;
}

/** Where a resource's provider configuration comes from. */
export interface ProviderLink {
  readonly address: ProviderConfigAddress;
  /** Absent where the configuration is implied or comes from outside. */
  readonly block: ProviderConfig | undefined;
  readonly place: ModuleNode;
  /** Chooses among the instances of a provider that has `for_each`. It is written in the call of `via`, if that is set. */
  readonly selector?: { readonly expression: Expression; readonly via: ModuleNode | undefined };
}

export interface ProvisionerPlan {
  readonly provisioner: Provisioner;
  readonly body: BodyPlan;
  /** The resource's, then the provisioner's own. */
  readonly connections: readonly BodyPlan[];
}

export interface ResourceNode extends Common {
  readonly kind: 'resource';
  readonly resource: DeclaredResource;
  readonly body: BodyPlan;
  readonly blockPaths: ReadonlySet<string>;
  readonly provider: ProviderLink;
  readonly providerMeta: BodyPlan | undefined;
  readonly provisioners: readonly ProvisionerPlan[];
  /** Terraform accepts such a reference until the resource has an instance to plan. */
  selfReference?: Reference;
  /** See `GraphNode`. */
  siblingsRead?: Set<InstanceKey> | 'all';
}

/** One instance of a resource, in every instance of its module. Only an apply has these: see `InstanceRequirements`. */
export interface InstanceNode extends Common {
  readonly kind: 'instance';
  readonly of: ResourceNode;
  readonly key: InstanceKey;
}

/** Decides a called module's instances. All that is in the module requires it. */
export interface CallNode extends Common {
  readonly kind: 'call';
  readonly child: ModuleNode;
}

/** A called module as a whole: it requires all that is in the module. */
export interface WholeModuleNode extends Common {
  readonly kind: 'module';
  /** It is hollow and its inputs hang on its outputs, so its value cannot hang on its inputs. */
  inCycle?: boolean;
}

export interface ProviderNode extends Common {
  readonly kind: 'provider';
  readonly block: ProviderConfig;
  readonly provider: ProviderConfigAddress;
  /** Absent if the block is empty. */
  readonly body: BodyPlan | undefined;
}

export interface ImportNode extends Common {
  readonly kind: 'import';
  readonly block: Import;
}

export interface CheckNode extends Common {
  readonly kind: 'check';
  readonly check: Check;
}

export type Node =
  | VariableNode
  | LocalNode
  | OutputNode
  | ResourceNode
  | InstanceNode
  | CallNode
  | WholeModuleNode
  | ProviderNode
  | ImportNode
  | CheckNode;

/** Whether it is a `check` block or the data source of one, which nothing else waits for. */
export function isChecking(node: Node): boolean {
  return node.kind === 'check' || (node.kind === 'resource' && node.resource.inCheck);
}
