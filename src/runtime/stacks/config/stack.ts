/** What the files of one stack directory declare. */
import type { Attribute, Expression, Reference } from '../../../language/syntax/ast';
import type { AnyBody } from '../../../language/syntax/body-schema';
import type { ProviderSource } from '../../addresses/provider-address';
import type { Backend, Declaration, Module, ProviderReference } from '../../config/module';
import type { WrittenPath } from '../addresses';

/** A `component`, `stack` or `removed` block. */
export interface Call extends Declaration {
  /** One step with no key, unless it is the `from` of a `removed` block. */
  readonly target: WrittenPath;
  /** Set for a `removed` block. */
  readonly removal: 'destroy' | 'forget' | undefined;
  readonly source: string;
  readonly sourceRange: Expression;
  readonly version: string | undefined;
  readonly forEach: Expression | undefined;
  readonly inputs: Expression | undefined;
  readonly providers: readonly { readonly slot: ProviderReference; readonly value: Expression }[];
  readonly dependsOn: readonly Reference[];
}

export interface ProviderBlock extends Declaration {
  readonly source: ProviderSource;
  readonly forEach: Expression | undefined;
  readonly config: AnyBody | undefined;
}

/** Variables, locals, outputs and required providers have the form that a module gives them. */
export interface Stack extends Module {
  /** By `provider.TYPE.NAME`. */
  readonly providerBlocks: ReadonlyMap<string, ProviderBlock>;
  readonly calls: readonly Call[];
}

export interface Deployment extends Declaration {
  readonly name: string;
  readonly inputs: Expression | undefined;
  readonly destroy: boolean;
  readonly backend: Backend | undefined;
}

/** What the deployment files of a root stack declare. */
export interface Deployments {
  readonly deployments: ReadonlyMap<string, Deployment>;
  readonly locals: ReadonlyMap<string, Attribute>;
  /** The `audience` of each `identity_token`, by its name. */
  readonly audiences: ReadonlyMap<string, Expression>;
  /** The `value` of each `publish_output`. */
  readonly published: readonly Expression[];
  /** The blocks whose values only the hosted service has: `store.varset.NAME` and `upstream_input.NAME`. */
  readonly hosted: ReadonlySet<string>;
}
