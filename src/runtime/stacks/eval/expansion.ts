/** Which instances a block has in one instance of its stack. */
import { error } from '../../../language/diagnostics';
import type { Expression } from '../../../language/syntax/ast';
import { convert, Mismatch } from '../../../language/values/convert';
import { STRING } from '../../../language/values/types';
import { deepMarks, isSymbolic, stringValue, UNKNOWN, withMarks, type Value } from '../../../language/values/value';
import { WILDCARD, type InstanceKey } from '../../addresses/addresses';
import type { Frame } from '../../eval/frame';
import type { Expansion, Member } from '../../eval/instances';
import { expand, SINGLE } from '../../eval/repetition';
import { freeTerm } from '../../eval/symbols';
import { formatBlock, formatCall, inStack, type StackPath } from '../addresses';
import type { Call } from '../config/stack';
import type { CallInstance, Inventory } from './instances';
import type { StackScope } from './scope';

export interface CallMember extends CallInstance {
  readonly member: Member;
}

export interface CallExpansion {
  readonly expansion: Expansion;
  readonly members: readonly CallMember[];
  /** A `removed` block may turn out to claim more. */
  readonly isOpen: boolean;
}

/** An unknown `for_each` has one placeholder. One that fails has no member at all. */
export async function expandBlock(
  scope: StackScope,
  name: string,
  forEach: Expression | undefined,
): Promise<Expansion> {
  if (!forEach) return SINGLE;
  const onUnknown = scope.evaluation.phase === 'validate' ? 'always-placeholder' : 'placeholder';
  const expansion = await scope.run(forEach, (frame) => expand({ forEach }, frame, onUnknown));
  if (!expansion) return { kind: 'for_each', members: [], undecided: UNKNOWN };
  if (!expansion.undecided || !isSymbolic(expansion.undecided)) return expansion;
  // These must differ from the terms for the `each` of any other block, inside the component too.
  const term = (part: string): Value =>
    freeTerm(`${part} of ${inStack(scope.instance.path, name)}`, part, part === 'each.key' ? STRING : undefined);
  const eachValue = withMarks(term('each.value'), deepMarks(expansion.undecided));
  return { ...expansion, members: [{ key: WILDCARD, keyValue: term('each.key'), eachValue }] };
}

export async function expandCall(scope: StackScope, call: Call, inventory: Inventory): Promise<CallExpansion> {
  const outer = scope.instance;
  const name = formatBlock(call.target);
  const expansion = await expandBlock(scope, name, call.forEach);
  if (call.removal) return expandRemoval(scope, call, expansion, inventory);
  const { undecided } = expansion;
  const existing = undecided && !isSymbolic(undecided) ? inventory.keysOf(inStack(outer.path, name)) : [];
  const members = orExisting(expansion.members, [...existing]).map((member): CallMember => ({
    ...outer,
    member,
    path: [...outer.path, { ...call.target[0]!, key: member.key }],
    undecided: undecided ? [...outer.undecided, undecided] : outer.undecided,
  }));
  return { expansion, members, isOpen: false };
}

/** While the keys are unknown, the instances that exist stand in for the placeholder. */
function orExisting(members: readonly Member[], keys: readonly InstanceKey[]): readonly Member[] {
  const [placeholder] = members;
  const existing = keys.filter((key) => typeof key === 'string');
  if (!placeholder || existing.length === 0) return members;
  return existing.map((key) => ({ ...placeholder, key, keyValue: stringValue(key) }));
}

async function expandRemoval(
  scope: StackScope,
  call: Call,
  expansion: Expansion,
  inventory: Inventory,
): Promise<CallExpansion> {
  const outer = scope.instance;
  const members: CallMember[] = [];
  let isOpen = expansion.undecided !== undefined || outer.undecided.length > 0;
  for (const member of expansion.members) {
    const keys = await scope.run(
      call.range,
      (frame) => call.target.map(({ key }) => key && evaluateKey(key, frame)),
      member,
    );
    const isKnown = keys !== undefined && !keys.includes(WILDCARD);
    isOpen ||= !isKnown;
    const claim = { ...outer, member, fate: call.removal!, removedBy: call.range };
    if (scope.evaluation.phase === 'validate') {
      members.push({
        ...claim,
        fate: 'destroy',
        path: [...outer.path, ...call.target.map((step) => ({ ...step, key: undefined }))],
      });
    } else if (isKnown && outer.undecided.length === 0) {
      for (const path of existingPaths(outer.path, call, keys, inventory)) members.push({ ...claim, path });
    }
  }
  return { expansion, members, isOpen };
}

function evaluateKey(expression: Expression, frame: Frame): InstanceKey {
  const key = convert(frame.evaluate(expression), STRING);
  if (!(key instanceof Mismatch) && key.kind !== 'null' && !key.marks)
    return key.kind === 'string' ? key.value : WILDCARD;
  frame.report(
    error('Invalid instance key', 'It must be a string that is neither sensitive nor ephemeral.', expression),
  );
  return WILDCARD;
}

/** A step with no key stands for every instance. */
function existingPaths(
  start: StackPath,
  { target }: Call,
  keys: readonly InstanceKey[],
  inventory: Inventory,
): StackPath[] {
  return target.reduce<StackPath[]>(
    (paths, step, index) =>
      paths.flatMap((path) => {
        const existing = inventory.keysOf(inStack(path, formatCall(step)));
        const key: InstanceKey = keys[index];
        const wanted: InstanceKey[] = key === undefined ? [...existing] : existing.has(key) ? [key] : [];
        return wanted.map((chosen): StackPath => [...path, { ...step, key: chosen }]);
      }),
    [start],
  );
}
