/** The immutable parts of a state. */
import type { Json } from '../../language/values/json-text';
import type { Path } from '../../language/values/paths';
import type { Type } from '../../language/values/types';
import type { Value } from '../../language/values/value';

/** Fields of the file that another program wrote and we do not know. They are written back as they were. */
export type ExtraFields = ReadonlyMap<string, Json>;

/** Attributes as the file holds them. Only the provider can turn them into a value, by upgrading them. */
export interface StoredContent {
  readonly kind: 'stored';
  readonly json: Json;
  /** `json` is then the flat map of strings that Terraform 0.11 wrote. */
  readonly flat: boolean;
  readonly sensitivePaths: readonly Path[];
  /** The same paths in the file's notation, which also tells an attribute from a map key. */
  readonly sensitiveJson: Json | undefined;
}

export interface ValueContent {
  readonly kind: 'value';
  /** Carries its sensitive marks. Must be wholly known if the state is to be written. */
  readonly value: Value;
  /** The type that the schema implies, which says where the file must spell out a dynamic value's type. */
  readonly type: Type;
}

/** One remote object. To change it, spread it, so that `extra` is kept. */
export interface StateObject {
  readonly content: StoredContent | ValueContent;
  /** The provider configuration, as `formatProviderConfig` writes it. */
  readonly provider: string;
  readonly schemaVersion: number;
  readonly tainted?: boolean;
  /** Resources, as `formatDeclaration` writes them. */
  readonly dependencies: readonly string[];
  readonly createBeforeDestroy?: boolean;
  /** The provider's own data, in base64. */
  readonly private?: string;
  readonly identity?: Json;
  readonly identitySchemaVersion?: number;
  readonly extra?: ExtraFields;
}

export interface StateOutput {
  /** Marks are not written: `sensitive` stands for them. */
  readonly value: Value;
  readonly sensitive: boolean;
  readonly extra?: ExtraFields;
}

export type CheckStatus = 'pass' | 'fail' | 'error' | 'unknown';

export interface CheckedObject {
  readonly address: string;
  readonly status: CheckStatus;
  readonly failureMessages: readonly string[];
  readonly extra?: ExtraFields;
}

/** The conditions of one declaration. */
export interface CheckResult {
  /** `resource`, `output`, `check` or `var`. */
  readonly objectKind: string;
  readonly address: string;
  readonly status: CheckStatus;
  readonly objects: readonly CheckedObject[];
  readonly extra?: ExtraFields;
}
