/** Marks the arguments that a provider calls sensitive, in a configuration that was read without its schema. */
import { mapMembers } from '../../../language/values/paths';
import { SENSITIVE, deepMarks, isMapping, isSequence, withMarks, type Value } from '../../../language/values/value';
import type { BlockFacts } from '../../../runtime/providers/facts/model';
import { termOf } from '../terms/forms';
import { anywhereIn, memberFacts, type MemberFacts } from './members';

const holdsSecret = anywhereIn(({ sensitive, writeOnly }) => sensitive === true || writeOnly === true);

export function markArgument(value: Value, member: MemberFacts | undefined): Value {
  if (!member || value.kind === 'null' || !holdsSecret(member)) return value;
  if (member.sensitive || member.writeOnly) return withMarks(value, SENSITIVE);
  const { nesting, block } = member.objects!;
  if (isSequence(value) && value.kind === 'set') return markAsWhole(value, value.items, block);
  const holdsSeveral = isSequence(value) || (nesting === 'map' && isMapping(value));
  return holdsSeveral ? mapMembers(value, (object) => markObject(object, block)) : markObject(value, block);
}

function markObject(object: Value, block: BlockFacts): Value {
  if (isMapping(object))
    return mapMembers(object, (value, name) => markArgument(value, memberFacts(block).get(name as string)));
  if (object.kind !== 'unknown') return object;
  // A term prints all that it is made from, and no part of it can be marked.
  const term = termOf(object);
  return term?.kind === 'for' ? markAsWhole(object, [term.entry], block) : withMarks(object, SENSITIVE);
}

function markAsWhole(whole: Value, objects: readonly Value[], block: BlockFacts): Value {
  return objects.some((object) => deepMarks(markObject(object, block)) & SENSITIVE)
    ? withMarks(whole, SENSITIVE)
    : whole;
}
