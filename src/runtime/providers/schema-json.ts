/** Reads what `terraform providers schema -json` prints. */
import { DiagnosticError, error } from '../../language/diagnostics';
import { typeFromJson } from '../../language/values/json';
import { JsonSyntaxError, isJsonObject, parseJson, type Json, type JsonObject } from '../../language/values/json-text';
import { parseProviderSource, type ProviderSource } from '../addresses/provider-address';
import {
  EMPTY_BLOCK,
  nestedType,
  type AttributeSchema,
  type BlockSchema,
  type NestedAttributes,
  type NestedBlockSchema,
  type Nesting,
  type ProviderSchema,
  type ResourceSchema,
} from './schema';

const NESTINGS: readonly Json[] = ['single', 'group', 'list', 'set', 'map'] satisfies Nesting[];

/** A fault of the document, with the keys that lead to it. */
class Malformed extends Error {
  readonly path: string[] = [];
}

/** Throws `DiagnosticError` if the text is not such a document. */
export function parseSchemas(text: string, fileName: string): Map<ProviderSource, ProviderSchema> {
  try {
    const document = object(parseJson(text.replace(/^\uFEFF/, '')));
    const { format_version: version } = document;
    if (typeof version !== 'string' || 'planned_values' in document || 'values' in document) {
      throw new Malformed('it is not the output of "terraform providers schema -json"');
    }
    if (!/^[01]\./.test(version)) throw new Malformed(`its format version, ${version}, is newer than Planwright reads`);
    const providers = entries(document.provider_schemas, readProvider);
    return new Map(Array.from(providers, ([source, schema]) => [sourceOf(source), schema]));
  } catch (cause) {
    if (!(cause instanceof Malformed || cause instanceof JsonSyntaxError)) throw cause;
    const place = cause instanceof Malformed && cause.path.length > 0 ? ` at ${cause.path.join(' > ')}` : '';
    const reason = cause instanceof Malformed ? cause.message : 'it is not valid JSON';
    throw new DiagnosticError(error('Invalid provider schema file', `${fileName} cannot be used${place}: ${reason}.`));
  }
}

/** OpenTofu's registry serves the same providers under its own host name. */
function sourceOf(text: string): ProviderSource {
  const source = parseProviderSource(text.replace(/^registry\.opentofu\.org\//, ''));
  if (typeof source !== 'string') throw new Malformed(`"${text}" is not a provider's address`);
  return source;
}

function object(data: Json | undefined): JsonObject {
  if (data !== undefined && isJsonObject(data)) return data;
  throw new Malformed('an object is expected');
}

function entries<T>(data: Json | undefined, read: (entry: JsonObject, key: string) => T): Map<string, T> {
  const result = new Map<string, T>();
  for (const [key, entry] of Object.entries(object(data ?? {}))) {
    try {
      result.set(key, read(object(entry), key));
    } catch (cause) {
      if (cause instanceof Malformed) cause.path.unshift(key);
      throw cause;
    }
  }
  return result;
}

function count(data: Json | undefined): number {
  return typeof data === 'number' ? data : 0;
}

function readProvider(provider: JsonObject): ProviderSchema {
  const identities = entries(provider.resource_identity_schemas, readIdentity);
  return {
    provider: readResource(object(provider.provider ?? {})).block,
    resources: {
      managed: entries(provider.resource_schemas, (data, type) => ({
        ...readResource(data),
        identity: identities.get(type),
      })),
      data: entries(provider.data_source_schemas, readResource),
      ephemeral: entries(provider.ephemeral_resource_schemas, readResource),
    },
  };
}

function readResource({ version, block }: JsonObject): ResourceSchema {
  return { version: count(version), block: block === undefined ? EMPTY_BLOCK : readBlock(object(block)) };
}

function readIdentity({ version, attributes }: JsonObject): ResourceSchema['identity'] {
  const read = (attribute: JsonObject): AttributeSchema => {
    const required = attribute.required_for_import === true;
    return { ...readAttribute(attribute), required, optional: !required };
  };
  return { version: count(version), block: { ...EMPTY_BLOCK, attributes: entries(attributes, read) } };
}

function readBlock(block: JsonObject): BlockSchema {
  return {
    attributes: entries(block.attributes, readAttribute),
    blocks: entries(block.block_types, readNestedBlock),
    deprecated: block.deprecated === true,
  };
}

function readNesting({ nesting_mode: nesting = null }: JsonObject): Nesting {
  if (!NESTINGS.includes(nesting)) throw new Malformed('the nesting mode is not known');
  return nesting as Nesting;
}

function readNestedBlock(nested: JsonObject): NestedBlockSchema {
  return {
    nesting: readNesting(nested),
    block: readBlock(object(nested.block ?? {})),
    minItems: count(nested.min_items),
    maxItems: count(nested.max_items),
  };
}

function readNestedAttributes(nested: JsonObject): NestedAttributes {
  const nesting = readNesting(nested);
  return { nesting: nesting === 'group' ? 'single' : nesting, attributes: entries(nested.attributes, readAttribute) };
}

function readAttribute(attribute: JsonObject): AttributeSchema {
  const nested = attribute.nested_type === undefined ? undefined : readNestedAttributes(object(attribute.nested_type));
  const type = nested ? nestedType(nested) : typeFromJson(attribute.type ?? null);
  if (!type) throw new Malformed('the type is not valid');
  return {
    type,
    nested,
    required: attribute.required === true,
    optional: attribute.optional === true,
    computed: attribute.computed === true,
    sensitive: attribute.sensitive === true,
    writeOnly: attribute.write_only === true,
    deprecated: attribute.deprecated === true,
  };
}
