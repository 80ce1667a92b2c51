/** What a schema says about the values that follow it. */
import { mapMembers } from '../../language/values/paths';
import { setValue } from '../../language/values/set';
import { hasDynamic } from '../../language/values/types';
import {
  SENSITIVE,
  isMapping,
  listValue,
  mapValue,
  nullValue,
  objectValue,
  tupleValue,
  withMarks,
  type MappingValue,
  type Value,
} from '../../language/values/value';
import { blockType, type AttributeSchema, type BlockSchema, type NestedBlockSchema, type Nesting } from './schema';

/** The value of a block in which nothing is written. */
export function emptyBlockValue(block: BlockSchema): MappingValue {
  const members = new Map<string, Value>();
  for (const [name, { type }] of block.attributes) members.set(name, nullValue(type));
  for (const [name, nested] of block.blocks) members.set(name, collectBlocks(nested, []));
  return objectValue(members);
}

/** The value of all the blocks of one type. Each comes with its label, which only a map of blocks uses. */
export function collectBlocks(
  { nesting, block }: NestedBlockSchema,
  labelled: readonly (readonly [string, Value])[],
): Value {
  const element = blockType(block);
  const items = labelled.map(([, item]) => item);
  switch (nesting) {
    case 'single':
      return items[0] ?? nullValue(element);
    case 'group':
      return items[0] ?? emptyBlockValue(block);
    case 'list':
      return hasDynamic(element) ? tupleValue(items) : listValue(element, items);
    case 'set':
      return setValue(element, items);
    case 'map':
      return hasDynamic(element) ? objectValue(labelled) : mapValue(element, labelled);
  }
}

/** A block, or the objects of a nested attribute. */
type Members = Pick<BlockSchema, 'attributes'> & Partial<Pick<BlockSchema, 'blocks'>>;

const holdsSensitive = new WeakMap<Members, boolean>();

function hasSensitive(members: Members): boolean {
  let found = holdsSensitive.get(members);
  if (found === undefined) {
    const inAttribute = ({ sensitive, nested }: AttributeSchema): boolean =>
      sensitive === true || (nested !== undefined && hasSensitive(nested));
    found =
      [...members.attributes.values()].some(inAttribute) ||
      [...(members.blocks?.values() ?? [])].some(({ block }) => hasSensitive(block));
    holdsSensitive.set(members, found);
  }
  return found;
}

/** Marks what the schema calls sensitive. A set that holds such an attribute is marked as a whole. */
export function markSensitive(value: Value, members: Members): Value {
  if (!isMapping(value) || !hasSensitive(members)) return value;
  return mapMembers(value, (member, name) => {
    const attribute = members.attributes.get(name as string);
    if (attribute?.sensitive) return withMarks(member, SENSITIVE);
    if (attribute?.nested) return markNested(member, attribute.nested.nesting, attribute.nested);
    const nested = members.blocks?.get(name as string);
    return nested ? markNested(member, nested.nesting, nested.block) : member;
  });
}

function markNested(value: Value, nesting: Nesting, members: Members): Value {
  if (nesting === 'single' || nesting === 'group') return markSensitive(value, members);
  if (!hasSensitive(members)) return value;
  if (value.kind === 'set') return value.items.length > 0 ? withMarks(value, SENSITIVE) : value;
  return mapMembers(value, (item) => markSensitive(item, members));
}
