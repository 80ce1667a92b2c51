/** While an argument is in `ignore_changes`, the real object can come to differ from it, and nothing shows by how much. */
import type { Reference } from '../../../language/syntax/ast';
import { isMapping, type Value } from '../../../language/values/value';
import type { Lifecycle } from '../../../runtime/config/module';
import type { BlockFacts } from '../../../runtime/providers/facts/model';
import { canReplace, memberFacts, type MemberFacts } from './members';

type Ignored = Lifecycle['ignoreChanges'];

/** The places that were ignored and no longer are, each as the names and keys that lead to it. */
export function noLongerIgnored(before: Ignored, after: Ignored, object: Value): string[][] {
  if (before === after || after === 'all') return [];
  const configured = [...(isMapping(object) ? object.entries : [])].flatMap(([name, { kind }]) =>
    kind === 'null' ? [] : [[name]],
  );
  const kept = after.map(stepsOf);
  return (before === 'all' ? configured : before.map(stepsOf)).filter(
    (steps) => !kept.some((other) => other.every((step, index) => step === steps[index])),
  );
}

function stepsOf({ root, steps }: Reference): string[] {
  const names = steps.map((step) =>
    step.kind === 'attribute' ? step.name : 'value' in step.key ? step.key.value : '',
  );
  return [root, ...names.map(String)];
}

/** Whether bringing the place back in line with the configuration can replace the object. */
export function mayReplaceAt(block: BlockFacts, [name = '', ...rest]: readonly string[], object: Value): boolean {
  let member: MemberFacts | undefined = memberFacts(block).get(name);
  if (member?.keptWhenOmitted && isMapping(object) && !object.entries.has(name)) return false;
  for (const step of rest) {
    if (!member?.objects || (member.replaces !== 'never' && !member.replacesOnCount)) break;
    member = memberFacts(member.objects.block).get(step) ?? member;
  }
  return member !== undefined && canReplace(member);
}
