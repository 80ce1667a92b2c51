import { typeFromJson } from '../../../language/values/json';
import { DYNAMIC } from '../../../language/values/types';
import { blockType, nest, nestedType, type Nesting } from '../schema';
import type { AttributeFacts, BlockFacts, EditFacts, NestedAttributeFacts, NestedBlockFacts, TypeFacts } from './model';
import { FLAGS, type StoredBlock, type StoredMember, type StoredType } from './table-format';

export function decodeType(stored: StoredType): TypeFacts {
  const blocks: BlockFacts[] = [];
  for (const block of stored.blocks) blocks.push(decodeBlock(block, blocks));
  return {
    version: 0,
    block: { ...blocks.at(-1)!, deprecated: stored.deprecated === true },
    readWhole: !stored.partial,
    legacySdk: stored.legacySdk === true,
  };
}

function decodeBlock(stored: StoredBlock, earlier: readonly BlockFacts[]): BlockFacts {
  const attributes = new Map<string, AttributeFacts>();
  const blocks = new Map<string, NestedBlockFacts>();
  for (const [name, member] of Object.entries(stored)) {
    const [nesting, flags, details] = member;
    const inner = details?.of === undefined ? undefined : earlier[details.of];
    if (!inner || details?.as) {
      attributes.set(name, decodeAttribute(member, inner));
      continue;
    }
    blocks.set(name, {
      ...decodeEdit(member),
      nesting: nesting as Nesting,
      block: flags.includes(FLAGS.deprecated) ? { ...inner, deprecated: true } : inner,
      minItems: details?.min,
      maxItems: details?.max,
    });
  }
  return { attributes, blocks };
}

function decodeAttribute(member: StoredMember, inner: BlockFacts | undefined): AttributeFacts {
  const [, flags, details] = member;
  return {
    ...decodeEdit(member),
    ...decodeShape(member, inner),
    required: flags.includes(FLAGS.required),
    optional: flags.includes(FLAGS.optional),
    computed: flags.includes(FLAGS.computed),
    sensitive: flags.includes(FLAGS.sensitive),
    writeOnly: flags.includes(FLAGS.writeOnly),
    deprecated: flags.includes(FLAGS.deprecated),
    default: details?.default,
    defaultLetters: details?.defaultLetters,
    unresolvedDefault: flags.includes(FLAGS.unresolvedDefault),
  };
}

function decodeShape(
  [type, , details]: StoredMember,
  inner: BlockFacts | undefined,
): Pick<AttributeFacts, 'type' | 'nested' | 'asBlocks'> {
  if (!inner) return { type: typeFromJson(type) ?? DYNAMIC };
  const nesting = type as NestedAttributeFacts['nesting'];
  if (details?.as === 'either') return { type: nest(nesting, blockType(inner)), asBlocks: inner };
  const nested = { nesting, attributes: inner.attributes };
  return { type: nestedType(nested), nested };
}

function decodeEdit([, flags, details]: StoredMember): EditFacts {
  const has = (flag: keyof typeof FLAGS): boolean => flags.includes(FLAGS[flag]);
  const hasDefault = details?.default !== undefined || has('unresolvedDefault');
  return {
    replaces: has('replacesAlways') ? 'always' : has('replacesSometimes') ? 'sometimes' : 'never',
    replacesWhen: details?.when,
    certainWhen: details?.certainWhen,
    prerequisite: details?.prerequisite,
    replacesOnCount: has('replacesOnCount'),
    normalized: details?.normalized,
    keptWhenOmitted: has('optional') && has('computed') && !hasDefault,
  };
}
