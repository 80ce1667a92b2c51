import type { LanguageFunction } from '../../language/functions/function';
import type { UnknownValue } from '../../language/values/value';
import type { ProviderSource } from '../addresses/provider-address';
import type { ProviderSchema } from '../providers/schema';
import type { InputValues } from './inputs';

/** What a configuration is evaluated with, from the moment that its modules are looked for. */
export interface Surroundings {
  readonly inputs: InputValues;
  /** Absent where `terraform.workspace` means nothing, as in a stack's component. */
  readonly workspace?: string | UnknownValue;
  /** Milliseconds since the epoch. */
  readonly now: () => number;
  /** For a preview: what cannot be known is a term, and is no error. */
  readonly symbolic?: boolean;
  /** `path.cwd`, if it is not the root module's directory. */
  readonly cwd?: string;
  /** What `~` stands for in a path. Without it such a path is refused. */
  readonly home?: string;
}

export interface Environment extends Surroundings {
  /** What `plantimestamp` gives, in milliseconds since the epoch. By default, the time at which a walk begins. */
  readonly planTime?: number;
  /** The root module is one that others call, so its outputs are not held to the rules for a root's. */
  readonly calledByOthers?: boolean;
  /** For a preview: a value that fails is reported, and is then a term, so that all else is still planned. */
  readonly survivesErrors?: boolean;
  /** For a preview: told when a file is read by a path that is a term, and so could be any file. */
  readonly onComputedPath?: () => void;
  /** Once it is aborted, planning starts on nothing more. */
  readonly signal?: AbortSignal;
  /** Without a schema, a provider's blocks are taken as they are written. */
  schemaOf(source: ProviderSource): ProviderSchema | undefined;
  /** Asked only of a provider that has a schema. Without either, a call gives an unknown. */
  providerFunction?(source: ProviderSource, name: string): LanguageFunction | undefined;
}
