/** What a plugin says about itself: its schemas, its functions and its capabilities. */
import { typeFromJson } from '../../../language/values/json';
import type { Json } from '../../../language/values/json-text';
import type { Type } from '../../../language/values/types';
import { fault } from '../../state/fault';
import {
  EMPTY_BLOCK,
  nestedType,
  type AttributeSchema,
  type BlockSchema,
  type FunctionSignature,
  type NestedBlockSchema,
  type Nesting,
  type ProviderSchema,
  type ResourceSchema,
} from '../schema';
import type { ResponseOf } from './calls';
import {
  NESTINGS,
  schemaMessage,
  type FUNCTION,
  type ProtocolVersion,
  type SERVER_CAPABILITIES,
  type WireAttribute,
  type WireBlock,
} from './messages';
import type { Decoded } from './protobuf';

export interface Description {
  readonly schema: ProviderSchema;
  readonly capabilities: Decoded<typeof SERVER_CAPABILITIES>;
}

type Entries<T> = readonly { readonly key?: string; readonly value?: T }[] | undefined;

export function describePlugin(
  version: ProtocolVersion,
  answer: ResponseOf<'getSchema'>,
  { identities }: ResponseOf<'getIdentitySchemas'>,
): Description {
  const { decode } = schemaMessage(version);
  const identityOf = mapOf(identities, (identity) => ({ version: identity.version ?? 0, block: toBlock(identity) }));
  const resources = (entries: Entries<Buffer>, managed = false): Map<string, ResourceSchema> =>
    mapOf(entries, (bytes, type) => {
      const decoded = once(() => decode(bytes));
      const block = once(() => toBlock(decoded().block));
      return {
        get version() {
          return decoded().version ?? 0;
        },
        get block() {
          return block();
        },
        identity: managed ? identityOf.get(type) : undefined,
      };
    });
  const meta = answer.providerMeta && decode(answer.providerMeta).block;
  const schema = {
    provider: answer.provider ? toBlock(decode(answer.provider).block) : EMPTY_BLOCK,
    providerMeta: meta && toBlock(meta),
    resources: {
      managed: resources(answer.managed, true),
      data: resources(answer.data),
      ephemeral: resources(answer.ephemeral),
    },
    functions: mapOf(answer.functions, toSignature),
  };
  return { schema, capabilities: answer.capabilities ?? {} };
}

function once<T>(compute: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= compute());
}

function mapOf<From, To>(entries: Entries<From>, convert: (value: From, key: string) => To): Map<string, To> {
  const map = new Map<string, To>();
  for (const { key = '', value } of entries ?? []) if (value) map.set(key, convert(value, key));
  return map;
}

function toBlock({ attributes, blocks = [], deprecated }: WireBlock = {}): BlockSchema {
  const nested = blocks.map(({ name = '', block, nesting, minItems, maxItems }): [string, NestedBlockSchema] => [
    name,
    { nesting: toNesting(nesting, name), block: toBlock(block), minItems, maxItems },
  ]);
  return { attributes: toAttributes(attributes), blocks: new Map(nested), deprecated };
}

function toAttributes(attributes: readonly WireAttribute[] = []): Map<string, AttributeSchema> {
  return new Map(
    attributes.map(({ name = '', type, nested: inner, ...flags }): [string, AttributeSchema] => {
      if (!inner) return [name, { ...flags, type: toType(type, name) }];
      const nesting = toNesting(inner.nesting, name);
      const nested = {
        nesting: nesting === 'group' ? 'single' : nesting,
        attributes: toAttributes(inner.attributes),
      } as const;
      return [name, { ...flags, type: nestedType(nested), nested }];
    }),
  );
}

function toSignature(
  { parameters = [], variadic, returns }: Decoded<typeof FUNCTION>,
  name: string,
): FunctionSignature {
  const toParameter = (parameter: (typeof parameters)[number]): FunctionSignature['parameters'][number] => ({
    ...parameter,
    name: parameter.name ?? '',
    type: toType(parameter.type, name),
  });
  return {
    parameters: parameters.map(toParameter),
    variadic: variadic && toParameter(variadic),
    returns: toType(returns?.type, name),
  };
}

function toNesting(code = 0, name: string): Nesting {
  return NESTINGS[code] ?? invalid(name, 'nesting mode');
}

function toType(text: Buffer | undefined, name: string): Type {
  try {
    return typeFromJson(JSON.parse(String(text)) as Json) ?? invalid(name, 'type');
  } catch {
    return invalid(name, 'type');
  }
}

function invalid(name: string, what: string): never {
  throw fault(
    'Invalid provider schema',
    `A provider's schema gives "${name}" no valid ${what}. This is a fault in the provider.`,
  );
}
