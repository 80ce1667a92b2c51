/** Reads the resources, data sources and ephemeral resources of terraform-plugin-framework. */
import { isJsonArray, type Json, type JsonObject } from '../../../src/language/values/json-text';
import type { Nesting } from '../../../src/runtime/providers/schema';
import type { GoProgram } from '../go/program';
import { External, Struct, UNKNOWN, truth, type Value } from '../go/values';
import { readPlanModifiers } from '../replacement/plan-modifiers';
import { describedType, objectType } from './framework-types';
import {
  NEVER,
  UNREAD,
  UNREAD_BLOCK,
  combine,
  isDeprecated,
  readBlock,
  readDefault,
  readFlags,
  timeoutsMember,
  type Block,
  type ExtractedType,
  type Member,
  type Objects,
} from './members';

const SCHEMA_TYPE = /^schema\.([A-Z][a-z]+)(?:32|64)?(Nested)?(Attribute|Block)$/;

/** The framework's methods answer by filling in a response. */
export function respond(program: GoProgram, receiver: Value, method: string, request: Value = UNKNOWN): Struct {
  const response = new Struct(new External('Response'));
  response.shared = true;
  program.invoke(receiver, method, UNKNOWN, request, response);
  return response;
}

export function readFrameworkType(implementation: Value, program: GoProgram): ExtractedType {
  const schema = respond(program, implementation, 'Schema').get('Schema');
  if (!(schema instanceof Struct)) return { block: UNREAD_BLOCK };
  return { block: readObject(schema, program), deprecated: isDeprecated(schema) };
}

function readObject(object: Value, program: GoProgram): Block {
  if (!(object instanceof Struct)) return object === undefined ? { members: new Map(), partial: false } : UNREAD_BLOCK;
  return readBlock([object.get('Attributes'), object.get('Blocks')], (schema) => readMember(schema, program));
}

const members = new WeakMap<Struct, Member>();

function readMember(schema: Value, program: GoProgram): Member {
  if (schema instanceof External && schema.name.startsWith('timeouts.')) return readTimeouts(schema);
  if (!(schema instanceof Struct)) return UNREAD;
  if (!members.has(schema)) members.set(schema, readSchema(schema, program));
  return members.get(schema)!;
}

function readSchema(schema: Struct, program: GoProgram): Member {
  const [, word, nested, form] = SCHEMA_TYPE.exec(schema.externalType ?? '') ?? [];
  if (!word) return UNREAD;
  const kind = word.toLowerCase();
  const object = kind === 'single' ? schema : schema.get('NestedObject');
  const flags = { ...readFlags(schema), ...readDefault(staticValue(schema.get('Default'))), replacement: NEVER };
  const member: Member = nested
    ? {
        ...flags,
        objects: {
          nesting: kind as Nesting,
          block: readObject(object, program),
          as: form === 'Block' ? undefined : 'attributes',
        },
      }
    : { ...flags, ...attributeShape(attributeType(kind, schema), flags) };
  const modified = object instanceof Struct && object !== schema ? [schema, object] : [schema];
  return {
    ...member,
    replacement: modified.map((each) => readPlanModifiers(each.get('PlanModifiers'), member, program)).reduce(combine),
  };
}

/** The `x` of `stringdefault.StaticString(x)`. */
function staticValue(supplier: Value): Value {
  return supplier instanceof External && /\.Static(String|Bool|Int|Float)/.test(supplier.name)
    ? (supplier.args?.[0] ?? UNKNOWN)
    : supplier;
}

function attributeType(kind: string, schema: Struct): Json {
  if (kind === 'int' || kind === 'float') return 'number';
  if (!['list', 'set', 'map', 'object'].includes(kind)) return kind;
  const declared =
    kind === 'object' ? objectType(schema.get('AttributeTypes')) : [kind, describedType(schema.get('ElementType'))];
  const custom = describedType(schema.get('CustomType'));
  return JSON.stringify(declared).includes('"dynamic"') && custom !== 'dynamic' ? custom : declared;
}

/** Terraform lets any list or set of objects be written as blocks. */
function attributeShape(type: Json, { required, optional }: Member): { type: Json } | { objects: Objects } {
  const [nesting, element] = isJsonArray(type) ? type : [];
  if (
    !(required || optional) ||
    (nesting !== 'list' && nesting !== 'set') ||
    !isJsonArray(element) ||
    element[0] !== 'object'
  ) {
    return { type };
  }
  const inner = { optional: true, replacement: NEVER };
  const attributes = Object.entries(element[1] as JsonObject).map(([name, each]): [string, Member] => [
    name,
    { ...inner, ...attributeShape(each, inner) },
  ]);
  return { objects: { nesting, block: { members: new Map(attributes), partial: false }, as: 'either' } };
}

/** From terraform-plugin-framework-timeouts. Without options, it is the one operation of a data source or ephemeral resource. */
function readTimeouts({ name, args }: External): Member {
  const options = args?.[1];
  const all = ['Create', 'Read', 'Update', 'Delete'];
  const chosen = options instanceof Struct ? all.filter((operation) => truth(options.get(operation)) !== false) : [];
  const operations = name.endsWith('All') ? all : chosen.length > 0 ? chosen : ['Read', 'Open'];
  return timeoutsMember(operations, name.includes('Attributes') ? 'attributes' : undefined);
}
