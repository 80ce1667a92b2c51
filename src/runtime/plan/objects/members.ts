/** Walks an object by its schema, treating nested blocks and nested attributes alike. */
import { elementOf, mapMembers, type PathStep } from '../../../language/values/paths';
import { setValue } from '../../../language/values/set';
import type { Type } from '../../../language/values/types';
import { isMapping, nullValue, withMarks, type Value } from '../../../language/values/value';
import { nestedBlockType, type AttributeSchema, type BlockSchema, type Nesting } from '../../providers/schema';

export interface Nested {
  readonly nesting: Nesting;
  readonly block: BlockSchema;
}

/** A block has no `attribute`; a plain attribute has no `nested`. */
export interface Member {
  readonly type: Type;
  readonly attribute?: AttributeSchema;
  readonly nested?: Nested;
}

const cache = new WeakMap<BlockSchema, ReadonlyMap<string, Member>>();

export function schemaMembers(block: BlockSchema): ReadonlyMap<string, Member> {
  const cached = cache.get(block);
  if (cached) return cached;
  const members = new Map<string, Member>();
  for (const [name, attribute] of block.attributes) {
    const inner = attribute.nested;
    const nested = inner && { nesting: inner.nesting, block: { attributes: inner.attributes, blocks: new Map() } };
    members.set(name, { type: attribute.type, attribute, nested });
  }
  for (const [name, nested] of block.blocks) members.set(name, { type: nestedBlockType(nested), nested });
  cache.set(block, members);
  return members;
}

/** Null where the object is null or lacks the member. */
export function memberValue(object: Value | undefined, name: string, { type }: Member): Value {
  return (object && isMapping(object) ? object.entries.get(name) : undefined) ?? nullValue(type);
}

export function isSingle({ nesting }: Nested): boolean {
  return nesting === 'single' || nesting === 'group';
}

/** Rebuilds a known object with each member replaced. A null or an unknown is returned as it is. */
export function mapObject(
  object: Value,
  block: BlockSchema,
  change: (value: Value, member: Member, name: string) => Value,
): Value {
  if (!isMapping(object)) return object;
  const members = schemaMembers(block);
  return mapMembers(object, (value, name) => {
    const member = members.get(name as string);
    return member ? change(value, member, name as string) : value;
  });
}

/** Rebuilds a nested member with each of its objects replaced. `step` is absent for a single one. */
export function mapNested(value: Value, nested: Nested, change: (object: Value, step?: PathStep) => Value): Value {
  if (value.kind === 'null' || value.kind === 'unknown') return value;
  if (isSingle(nested)) return change(value);
  if (value.kind === 'set') return withMarks(setValue(elementOf(value), value.items.map(change)), value.marks);
  return mapMembers(value, change);
}

/** Replaces the attributes for which `change` has an answer, at every depth. */
export function mapAttributes(
  object: Value,
  block: BlockSchema,
  change: (value: Value, attribute: AttributeSchema) => Value | undefined,
): Value {
  return mapObject(object, block, (value, { attribute, nested }) => {
    const changed = attribute && change(value, attribute);
    if (changed || !nested) return changed ?? value;
    return mapNested(value, nested, (inner) => mapAttributes(inner, nested.block, change));
  });
}
