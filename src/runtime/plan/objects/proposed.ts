/** What a configuration and a prior object suggest, before the provider has its say. */
import { membersOf, valueAt } from '../../../language/values/paths';
import { isMapping, isSequence, nullValue, unknownValue, type Value } from '../../../language/values/value';
import type { BlockSchema } from '../../providers/schema';
import { emptyBlockValue } from '../../providers/schema-values';
import { sameAsPlanned } from './compatible';
import { isSingle, mapAttributes, mapNested, mapObject, memberValue, schemaMembers, type Nested } from './members';

/** The configuration, with the prior value of each computed attribute that it leaves unset. */
export function proposeObject(block: BlockSchema, prior: Value | undefined, config: Value): Value {
  if (!prior || !isMapping(prior)) return config;
  return mapObject(config, block, (value, member, name) => {
    const { attribute, nested } = member;
    const before = memberValue(prior, name, member);
    if (attribute?.computed && value.kind === 'null') {
      return attribute.optional && nested && wasConfigured(before, nested) ? value : before;
    }
    return nested ? proposeNested(nested, before, value) : value;
  });
}

function proposeNested(nested: Nested, prior: Value, config: Value): Value {
  if (nested.nesting !== 'set') {
    return mapNested(config, nested, (object, step) =>
      proposeObject(nested.block, step === undefined ? prior : valueAt(prior, [step]), object),
    );
  }
  // A set's items have no key, so each is paired with a prior item that it could have given rise to.
  const unpaired = new Set(isSequence(prior) ? prior.items : []);
  return mapNested(config, nested, (object) => {
    for (const candidate of unpaired) {
      const proposed = proposeObject(nested.block, candidate, object);
      if (sameAsPlanned(proposed, candidate) && unpaired.delete(candidate)) return proposed;
    }
    return object;
  });
}

/** Whether a nested value holds something that only a configuration can have set. */
function wasConfigured(value: Value, nested: Nested): boolean {
  const objects = isSingle(nested) ? [value] : Array.from(membersOf(value), ([, object]) => object);
  return objects.some((object) =>
    [...schemaMembers(nested.block)].some(([name, member]) => {
      const inner = memberValue(object, name, member);
      if (inner.kind === 'null') return false;
      return !member.attribute?.computed || (member.nested !== undefined && wasConfigured(inner, member.nested));
    }),
  );
}

/** What is known of an object that no provider has planned: its computed attributes are unknown. */
export function withComputedUnknown(block: BlockSchema, config: Value): Value {
  return mapAttributes(config, block, (value, { computed, type }) =>
    computed && value.kind === 'null' ? unknownValue(type) : undefined,
  );
}

const writeOnlyBlocks = new WeakMap<BlockSchema, boolean>();

function hasWriteOnly(block: BlockSchema): boolean {
  let found = writeOnlyBlocks.get(block);
  if (found === undefined) {
    const members = [...schemaMembers(block).values()];
    found = members.some(({ attribute, nested }) => attribute?.writeOnly || (nested && hasWriteOnly(nested.block)));
    writeOnlyBlocks.set(block, found);
  }
  return found;
}

/** Write-only arguments reach the provider, but never a plan or the state. */
export function withoutWriteOnly(block: BlockSchema, object: Value): Value {
  if (!hasWriteOnly(block)) return object;
  return mapAttributes(object, block, (_, { writeOnly, type }) => (writeOnly ? nullValue(type) : undefined));
}

/** The older SDK writes null for an absent collection of blocks, which a configuration gives as an empty one. */
export function withEmptyBlocks(block: BlockSchema, object: Value): Value {
  if (block.blocks.size === 0) return object;
  return mapObject(object, block, (value, member, name) => {
    const { attribute, nested } = member;
    if (attribute || !nested) return value;
    if (value.kind === 'null') return memberValue(emptyBlockValue(block), name, member);
    return mapNested(value, nested, (inner) => withEmptyBlocks(nested.block, inner));
  });
}
