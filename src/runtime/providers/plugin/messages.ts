/** The parts that the calls of the plugin protocol are made of. Only the fields that are used are described. */
import { bool, bytes, entry, integer, message, string, type Decoded, type Kind, type Message } from './protobuf';

export type ProtocolVersion = 5 | 6;

export const EMPTY = message({});
export const DYNAMIC_VALUE = message({ msgpack: [1, bytes], json: [2, bytes] });
export const IDENTITY = message({ data: [1, DYNAMIC_VALUE] });
export const RAW_STATE = message({ json: [1, bytes], flatmap: [2, [entry(string)]] });
export const CLIENT_CAPABILITIES = message({ deferral: [1, bool], writeOnly: [2, bool] });
export const SERVER_CAPABILITIES = message({ planDestroy: [1, bool], schemaOptional: [2, bool], move: [3, bool] });
export const TIMESTAMP = message({ seconds: [1, integer], nanos: [2, integer] });
export const PATH = message({ steps: [1, [message({ name: [1, string], key: [2, string], index: [3, integer] })]] });

export const DEFERRAL_REASONS = [
  undefined,
  'resource_config_unknown',
  'provider_config_unknown',
  'absent_prereq',
] as const;
export const DEFERRED = message({ reason: [1, integer] });

export const SEVERITIES = [undefined, 'error', 'warning'] as const;
export const DIAGNOSTIC = message({
  severity: [1, integer],
  summary: [2, string],
  detail: [3, string],
  path: [4, PATH],
});

const PARAMETER = message({ name: [1, string], type: [2, bytes], allowNull: [3, bool], allowUnknown: [4, bool] });
export const FUNCTION = message({
  parameters: [1, [PARAMETER]],
  variadic: [2, PARAMETER],
  returns: [3, message({ type: [1, bytes] })],
});

export const IDENTITY_SCHEMA = message({
  version: [1, integer],
  attributes: [2, [message({ name: [1, string], type: [2, bytes], required: [3, bool], optional: [4, bool] })]],
});

export type WireValue = Decoded<typeof DYNAMIC_VALUE>;
export type WirePath = Decoded<typeof PATH>;
export type WireDiagnostic = Decoded<typeof DIAGNOSTIC>;

export const NESTINGS = [undefined, 'single', 'list', 'set', 'map', 'group'] as const;

export interface WireAttribute {
  readonly name?: string;
  /** In the JSON notation. */
  readonly type?: Buffer;
  readonly nested?: { readonly attributes?: readonly WireAttribute[]; readonly nesting?: number };
  readonly required?: boolean;
  readonly optional?: boolean;
  readonly computed?: boolean;
  readonly sensitive?: boolean;
  readonly deprecated?: boolean;
  readonly writeOnly?: boolean;
}

export interface WireBlock {
  readonly attributes?: readonly WireAttribute[];
  readonly blocks?: readonly WireNestedBlock[];
  readonly deprecated?: boolean;
}

interface WireNestedBlock {
  readonly name?: string;
  readonly block?: WireBlock;
  readonly nesting?: number;
  readonly minItems?: number;
  readonly maxItems?: number;
}

export interface WireSchema {
  readonly version?: number;
  readonly block?: WireBlock;
}

const ATTRIBUTE_FIELDS = {
  name: [1, string],
  type: [2, bytes],
  required: [4, bool],
  optional: [5, bool],
  computed: [6, bool],
  sensitive: [7, bool],
  deprecated: [9, bool],
} as const;

/** The one message in which the two versions differ: version 6 gave field 10 to nested attributes. */
export function schemaMessage(version: ProtocolVersion): Message<WireSchema> {
  const nestedAttributes = message({ attributes: [1, [(): Kind<WireAttribute> => attribute]], nesting: [3, integer] });
  const attribute: Kind<WireAttribute> =
    version === 5
      ? message({ ...ATTRIBUTE_FIELDS, writeOnly: [10, bool] })
      : message({ ...ATTRIBUTE_FIELDS, nested: [10, nestedAttributes], writeOnly: [11, bool] });
  const nestedBlock = message({
    name: [1, string],
    block: [2, (): Kind<WireBlock> => block],
    nesting: [3, integer],
    minItems: [4, integer],
    maxItems: [5, integer],
  });
  const block: Kind<WireBlock> = message({
    attributes: [2, [attribute]],
    blocks: [3, [nestedBlock]],
    deprecated: [6, bool],
  });
  return message({ version: [1, integer], block: [2, block] });
}
