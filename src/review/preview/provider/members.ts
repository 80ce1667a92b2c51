/** Reads attributes and nested blocks alike from a type's facts. A configuration may write objects as either. */
import type { Type } from '../../../language/values/types';
import type { AttributeFacts, BlockFacts, EditFacts } from '../../../runtime/providers/facts/model';
import type { Nesting } from '../../../runtime/providers/schema';

export type MemberFacts = EditFacts &
  Pick<AttributeFacts, 'default' | 'defaultLetters' | 'unresolvedDefault' | 'sensitive' | 'writeOnly'> & {
    /** Absent for a nested block. */
    readonly type?: Type;
    /** Set if it holds objects whose members have facts of their own. */
    readonly objects?: { readonly nesting: Nesting; readonly block: BlockFacts };
  };

const membersByBlock = new WeakMap<BlockFacts, ReadonlyMap<string, MemberFacts>>();

export function memberFacts(block: BlockFacts): ReadonlyMap<string, MemberFacts> {
  const known = membersByBlock.get(block);
  if (known) return known;
  const members = new Map<string, MemberFacts>();
  for (const [name, attribute] of block.attributes) {
    const { nested, asBlocks, type } = attribute;
    if (nested) {
      const inner = { attributes: nested.attributes, blocks: new Map() };
      members.set(name, { ...attribute, objects: { nesting: nested.nesting, block: inner } });
    } else if (asBlocks) {
      members.set(name, { ...attribute, objects: { nesting: type.kind === 'set' ? 'set' : 'list', block: asBlocks } });
    } else members.set(name, attribute);
  }
  for (const [name, nested] of block.blocks) members.set(name, { ...nested, objects: nested });
  membersByBlock.set(block, members);
  return members;
}

/** Makes a test of whether a member, or any that it holds at any depth, has a property. */
export function anywhereIn(has: (member: MemberFacts) => boolean): (member: MemberFacts) => boolean {
  const answers = new WeakMap<BlockFacts, boolean>();
  const test = (member: MemberFacts): boolean => {
    const block = member.objects?.block;
    if (has(member) || !block) return has(member);
    if (!answers.has(block)) answers.set(block, [...memberFacts(block).values()].some(test));
    return answers.get(block)!;
  };
  return test;
}

export const canReplace = anywhereIn(({ replaces }) => replaces !== 'never');

const readParts = new WeakMap<BlockFacts, BlockFacts>();

/**
 * A table has a member that could not be read as one of any type that sometimes replaces. Nothing is known of it, which
 * is no reason for doubt, so it is left out like any other name that the table lacks.
 */
export function withoutUnread(block: BlockFacts): BlockFacts {
  let read = readParts.get(block);
  if (read) return read;
  const isUnread = ({ type, replaces }: AttributeFacts): boolean => type.kind === 'dynamic' && replaces === 'sometimes';
  read = {
    attributes: new Map([...block.attributes].filter(([, attribute]) => !isUnread(attribute))),
    blocks: new Map(
      Array.from(block.blocks, ([name, nested]) => [name, { ...nested, block: withoutUnread(nested.block) }]),
    ),
  };
  readParts.set(block, read);
  return read;
}
