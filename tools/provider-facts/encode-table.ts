/** Writes the text of a table, as `table-format.ts` describes it. The same facts always give the same text. */
import {
  FLAGS,
  type StoredBlock,
  type StoredDetails,
  type StoredMember,
  type StoredType,
} from '../../src/runtime/providers/facts/table-format';
import type { Extraction } from './extract';
import { NEVER, type Block, type ExtractedType, type Member } from './schema/members';

export function encodeTable({ types }: Extraction): string {
  return types
    .map((type) => `${type.mode} ${type.name}\t${JSON.stringify(encodeType(type, type.mode === 'managed'))}\n`)
    .sort()
    .join('');
}

function encodeType({ block, legacySdk, deprecated }: ExtractedType, isManaged: boolean): StoredType {
  const blocks: StoredBlock[] = [];
  const placeByText = new Map<string, number>();
  const placeByBlock = new Map<Block, number>();
  const place = (each: Block): number => {
    if (!placeByBlock.has(each)) {
      const names = [...each.members.keys()].sort();
      const stored = Object.fromEntries(
        names.map((name) => [name, encodeMember(each.members.get(name)!, isManaged, place)]),
      );
      const text = JSON.stringify(stored);
      if (!placeByText.has(text)) placeByText.set(text, blocks.push(stored) - 1);
      placeByBlock.set(each, placeByText.get(text)!);
    }
    return placeByBlock.get(each)!;
  };
  place(block);
  return {
    blocks,
    partial: block.partial || undefined,
    legacySdk: legacySdk || undefined,
    deprecated: deprecated || undefined,
  };
}

/** Only an edit of a managed resource's arguments replaces, though what is computed or read may share their schemas. */
function encodeMember(member: Member, isManaged: boolean, place: (block: Block) => number): StoredMember {
  const { objects } = member;
  const { replaces, replacesWhen, certainWhen, prerequisite } =
    isManaged && (member.objects || member.required || member.optional) ? member.replacement : NEVER;
  const present: Partial<Record<keyof typeof FLAGS, boolean>> = {
    ...member,
    replacesAlways: replaces === 'always',
    replacesSometimes: replaces === 'sometimes',
    replacesOnCount: member.replacesOnCount && replaces !== 'never',
  };
  const flags = Object.entries(FLAGS).map(([flag, letter]) => (present[flag as keyof typeof FLAGS] ? letter : ''));
  const details: StoredDetails = {
    of: objects && place(objects.block),
    as: objects?.as,
    min: objects?.min,
    max: objects?.max,
    default: member.default,
    defaultLetters: member.defaultLetters,
    normalized: isManaged ? member.normalized : undefined,
    when: replacesWhen,
    certainWhen: certainWhen?.length ? certainWhen : undefined,
    prerequisite,
  };
  const head = [objects?.nesting ?? member.type ?? 'dynamic', flags.join('')] as const;
  return Object.values(details).some((detail) => detail !== undefined) ? [...head, details] : head;
}
