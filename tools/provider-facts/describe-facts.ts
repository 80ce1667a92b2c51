/** Tables as text for people. */
import type {
  AttributeFacts,
  BlockFacts,
  EditFacts,
  NestedBlockFacts,
  ProviderFacts,
} from '../../src/runtime/providers/facts/model';

export type MemberFacts = AttributeFacts | NestedBlockFacts;

/** Every member at any depth, by its path with dots. Schemas that nest in themselves are cut off at `depth`. */
export function membersByPath(
  block: Partial<BlockFacts>,
  depth = 8,
  prefix = '',
  found = new Map<string, MemberFacts>(),
): Map<string, MemberFacts> {
  for (const [name, member] of [...(block.attributes ?? []), ...(block.blocks ?? [])]) {
    found.set(prefix + name, member);
    const inner = 'block' in member ? member.block : (member.asBlocks ?? member.nested);
    if (inner && depth > 1) membersByPath(inner, depth - 1, `${prefix}${name}.`, found);
  }
  return found;
}

export function describeReplacement({ replaces, replacesWhen, certainWhen, prerequisite }: EditFacts): string {
  if (prerequisite)
    return `${describeReplacement(prerequisite)} while ${prerequisite.argument} is ${JSON.stringify(prerequisite.is)}`;
  if (!replacesWhen) return certainWhen ? `sometimes, and surely when ${JSON.stringify(certainWhen)}` : replaces;
  const certain = new Set(certainWhen?.map((condition) => JSON.stringify(condition)));
  const conditions = replacesWhen
    .map((condition) => JSON.stringify(condition))
    .map((text) => (certain.has(text) ? text : `perhaps ${text}`));
  return `when ${conditions.join(' or ').replaceAll('"', '')}`;
}

/** A line for each member of a type. */
export function describeType(block: BlockFacts): string[] {
  return Array.from(membersByPath(block), ([path, member]) => {
    const flags = Object.entries(member).flatMap(([flag, value]) =>
      value === true && flag !== 'default' ? [flag] : [],
    );
    const shape = 'block' in member ? `${member.nesting} of blocks` : member.type.kind;
    const fallback =
      'default' in member && member.default !== undefined ? [`default ${JSON.stringify(member.default)}`] : [];
    const normalized = member.normalized ? [`normalized: ${member.normalized}`] : [];
    return `${path}: ${[shape, ...flags, ...fallback, ...normalized, `replaces ${describeReplacement(member)}`].join(', ')}`;
  });
}

/** What the reviewer of a refresh needs to see, since git shows a table only as a changed binary file. */
export function describeChanges(before: ProviderFacts, after: ProviderFacts): string[] {
  const [old, fresh] = [before.types.managed, after.types.managed];
  const lines = [...old.keys()].filter((name) => !fresh.has(name)).map((name) => `${name}: removed`);
  for (const [name, type] of fresh) {
    const previous = old.get(name);
    if (!previous) lines.push(`${name}: new`);
    const members = previous && membersByPath(previous.block);
    for (const [path, member] of members ? membersByPath(type.block) : []) {
      const [was, is] = [describeReplacement(members!.get(path) ?? member), describeReplacement(member)];
      if (was !== is) lines.push(`${name}.${path}: replaced ${was}, now ${is}`);
    }
  }
  return lines;
}
