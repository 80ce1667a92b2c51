/** Reads the `schema.Resource` of terraform-plugin-sdk, and arranges it as that SDK shows it to Terraform. */
import type { Json } from '../../../src/language/values/json-text';
import { call } from '../go/expressions';
import { External, Struct, isNil, truth, type Value } from '../go/values';
import {
  ALWAYS,
  NEVER,
  SOMETIMES,
  UNREAD,
  UNREAD_BLOCK,
  isDeprecated,
  readBlock,
  readDefault,
  readFlags,
  timeoutsMember,
  typeOfMember,
  withMember,
  type Block,
  type ExtractedType,
  type Member,
} from './members';
import { readNormalization } from './normalization';

const TYPES: Readonly<Record<string, string>> = {
  'schema.TypeString': 'string',
  'schema.TypeInt': 'number',
  'schema.TypeFloat': 'number',
  'schema.TypeBool': 'bool',
  'schema.TypeList': 'list',
  'schema.TypeSet': 'set',
  'schema.TypeMap': 'map',
};

const OPERATIONS = ['Create', 'Read', 'Update', 'Delete', 'Default'];

const ID: Member = { type: 'string', optional: true, computed: true, replacement: NEVER };

export function readSdkType(resource: Value): ExtractedType {
  if (!(resource instanceof Struct)) return { block: UNREAD_BLOCK, legacySdk: true };
  let block = readResource(resource);
  if (!block.members.has('id')) block = withMember(block, 'id', ID);
  const timeouts = resource.get('Timeouts');
  if (!isNil(timeouts) && !block.members.has('timeouts')) {
    // If it is not known which there are, all are accepted.
    const operations = OPERATIONS.filter(
      (operation) => !(timeouts instanceof Struct) || !isNil(timeouts.get(operation)),
    );
    block = withMember(block, 'timeouts', timeoutsMember(operations));
  }
  return { block, legacySdk: true, deprecated: isDeprecated(resource) };
}

const blocks = new WeakMap<Struct, Block>();

function readResource(resource: Struct): Block {
  let block = blocks.get(resource);
  if (!block) {
    const build = resource.get('SchemaFunc');
    blocks.set(resource, (block = readBlock([isNil(build) ? resource.get('Schema') : call(build)], readSchema)));
  }
  return block;
}

function nameOf(constant: Value): string {
  return constant instanceof External ? constant.name : '';
}

function readSchema(schema: Value): Member {
  const kind = schema instanceof Struct ? TYPES[nameOf(schema.get('Type'))] : undefined;
  if (!(schema instanceof Struct) || !kind) return UNREAD;
  const forceNew = truth(schema.get('ForceNew'));
  const member: Member = {
    ...readFlags(schema),
    ...readDefault(schema.get('Default')),
    defaultLetters: enumerationLetters(schema.get('Default'), schema.get('ValidateDiagFunc')),
    replacement: forceNew === undefined ? SOMETIMES : forceNew ? ALWAYS : NEVER,
    normalized: readNormalization(schema),
  };
  const element = schema.get('Elem');
  if ((kind === 'list' || kind === 'set') && element instanceof Struct && element.externalType === 'schema.Resource') {
    return withObjects(member, schema, kind, readResource(element));
  }
  const type = kind === 'list' || kind === 'set' || kind === 'map' ? collectionType(kind, element) : kind;
  if (!type) return { ...UNREAD, replacement: forceNew ? ALWAYS : SOMETIMES };
  return { ...member, ...readDefaultFunction(schema.get('DefaultFunc'), member), type };
}

/** An API client names a constant for its type and its value, so `KeyUsageEncryptDecrypt` tells all but the spelling. */
function enumerationLetters(constant: Value, enumeration: Value): string | undefined {
  const [name, prefix] = [nameOf(constant), nameOf(enumeration)];
  return prefix && name.startsWith(prefix) ? name.slice(prefix.length).replaceAll('_', '').toLowerCase() : undefined;
}

function collectionType(kind: string, element: Value): Json | undefined {
  // A map has strings unless it says otherwise, and cannot have objects.
  if (isNil(element) || (element instanceof Struct && element.externalType === 'schema.Resource'))
    return [kind, 'string'];
  if (nameOf(element) in TYPES) return [kind, TYPES[nameOf(element)]!];
  const inner = readSchema(element);
  return inner.type === 'dynamic' ? undefined : [kind, typeOfMember(inner)];
}

/** A required attribute need not be written if a function may supply it. */
function readDefaultFunction(supplier: Value, { required, optional }: Member): Partial<Member> {
  if (isNil(supplier)) return {};
  return { unresolvedDefault: true, required: false, optional: optional || required };
}

function withObjects(member: Member, schema: Struct, nesting: 'list' | 'set', block: Block): Member {
  const mode = nameOf(schema.get('ConfigMode'));
  const counted = { ...member, replacesOnCount: true };
  if (member.computed && !member.optional && !member.required) {
    const type = typeOfMember({ ...member, objects: { nesting, block } });
    return { ...member, type, partial: member.partial || block.partial };
  }
  if (mode === 'schema.SchemaConfigModeAttr') return { ...counted, objects: { nesting, block, as: 'either' } };
  const [min, max] = ['MinItems', 'MaxItems']
    .map((field) => schema.get(field))
    .map((n) => (typeof n === 'number' ? n : 0));
  return {
    ...counted,
    objects: { nesting, block, min: member.required ? min || 1 : undefined, max: max || undefined },
  };
}
