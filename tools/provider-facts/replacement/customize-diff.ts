/** Replacement that an SDK resource decides on in its `CustomizeDiff`, and not by a flag in its schema. */
import type { Replaces } from '../../../src/runtime/providers/facts/model';
import { call } from '../go/expressions';
import type { GoProgram } from '../go/program';
import { Slice, Tuple, UNKNOWN, isNil, mock, patternOf, type Func, type Value } from '../go/values';
import { memberAt, onlyWhile, pathsIn, withReplacement, type Block, type Replacement } from '../schema/members';
import { SomeValue, isEmptySample, replacementByEdit } from './sample-edits';

/** An edit of one attribute. `others` is whether each of the rest has changed. */
interface Edit {
  readonly path: string;
  readonly before: Value;
  readonly after: Value;
  readonly others: Value;
  /** Another attribute, whose value is taken to be this before and after. */
  readonly given?: readonly [path: string, value: Value];
}

/** What a `CustomizeDiff` did. Paths have no indexes. */
interface Trace {
  readonly read: Set<string>;
  readonly forced: Map<string, Replaces>;
  /** Given a new value, which is unknown. */
  readonly recomputed: Map<string, Replaces>;
}

/** `unplaced` is told of each path that is forced and is not in `block`, as when it could not be worked out. */
export function readCustomizeDiff(
  block: Block,
  customize: Value,
  program: GoProgram,
  unplaced: (path: string) => void,
): Block {
  if (isNil(customize)) return block;
  const follow = (edit: Edit): Trace => trace(customize, edit, block, program);
  const nothing = { path: '', before: UNKNOWN, after: UNKNOWN };
  const possible = follow({ ...nothing, others: UNKNOWN });
  let result = block;
  const add = (path: string, tryEdit: (before: Value, after: Value) => Replaces): void => {
    const member = memberAt(block, path.split('.'));
    if (member) result = withReplacement(result, path.split('.'), replacementByEdit(member, tryEdit));
  };

  for (const forced of possible.forced.keys()) {
    const path = nearestMember(block, forced);
    if (!path) unplaced(forced);
    else if (path !== forced) add(path, () => 'sometimes');
    else result = withReplacement(result, path.split('.'), conditionOf(path, block, possible.read, follow));
  }

  // An edit also replaces if it makes an attribute unknown that replaces.
  const regardless = follow({ ...nothing, others: false }).recomputed;
  const triggers = [...possible.recomputed.keys()].filter(
    (path) =>
      !regardless.has(path) &&
      (possible.forced.has(path) || memberAt(block, [path])?.replacement.replaces === 'always'),
  );
  for (const path of triggers.length > 0 ? possible.read : []) {
    add(path, (before, after) => {
      const { recomputed, forced } = follow({ path, before, after, others: false });
      const results = triggers.map((each) =>
        possible.forced.has(each) ? recomputed.get(each) && forced.get(each) : recomputed.get(each),
      );
      return results.includes('always') ? 'always' : results.includes('sometimes') ? 'sometimes' : 'never';
    });
  }
  return result;
}

/** Tries each kind of edit. If some leave doubt, it looks for a switch among the attributes that were `read`. */
function conditionOf(
  path: string,
  block: Block,
  read: ReadonlySet<string>,
  follow: (edit: Edit) => Trace,
): Replacement {
  const member = memberAt(block, path.split('.'))!;
  const replacementIf = (given?: Edit['given']): Replacement =>
    replacementByEdit(
      member,
      (before, after) => follow({ path, before, after, others: UNKNOWN, given }).forced.get(path) ?? 'never',
    );
  const plain = replacementIf();
  if (plain.replaces !== 'sometimes' || plain.certainWhen?.length) return plain;
  for (const other of read) {
    const { type, computed } = block.members.get(other) ?? {};
    if (other === path || type !== 'bool' || computed) continue;
    const [on, off] = [replacementIf([other, true]), replacementIf([other, false])];
    if (off.replaces === 'never') return onlyWhile(other, { oneOf: ['true'] }, on);
    if (on.replaces === 'never') return onlyWhile(other, { oneOf: [''] }, off);
  }
  return plain;
}

/** A key of a map is not a member, but the map is. */
function nearestMember(block: Block, path: string): string | undefined {
  const steps = path.split('.');
  if (memberAt(block, steps)) return path;
  const parent = steps.slice(0, -1);
  return parent.length > 0 && memberAt(block, parent)?.type ? parent.join('.') : undefined;
}

/** `disk.0.size` as `disk.size`. */
function pathOf(key: Value): string {
  return patternOf(key).replace(/\.(\d+|[*#%])(?=\.|$)/g, '');
}

function trace(customize: Value, edit: Edit, block: Block, program: GoProgram): Trace {
  const result: Trace = { read: new Set(), forced: new Map(), recomputed: new Map() };
  const read = (key: Value): string => {
    result.read.add(pathOf(key));
    return pathOf(key);
  };
  const isEdited = (key: Value): boolean => read(key) === edit.path && !/[#%]$/.test(patternOf(key));
  const hasChange = (key: Value): Value => {
    const path = read(key);
    if (isEdited(key) || edit.path.startsWith(`${path}.`)) return true;
    return path === edit.path || path.includes('*') || path.startsWith(`${edit.path}.`) ? UNKNOWN : edit.others;
  };
  const record = (paths: Map<string, Replaces>, key: Value): null => {
    if (paths.get(pathOf(key)) !== 'always') paths.set(pathOf(key), program.doubt > 0 ? 'sometimes' : 'always');
    return null;
  };
  const withValues =
    (use: (before: Value, after: Value) => Value): Func['call'] =>
    ([key]) => {
      if (isEdited(key)) return use(edit.before, edit.after);
      return edit.given?.[0] === pathOf(key) ? use(edit.given[1], edit.given[1]) : UNKNOWN;
    };
  const changedKeys = (prefix: string): Value => {
    if (`${edit.path}.`.startsWith(`${prefix}.`)) return new Slice([edit.path]);
    const member = memberAt(block, prefix.split('.'));
    if (edit.others === false) return null;
    return member
      ? new Slice([prefix, ...(member.objects ? pathsIn(member.objects.block, `${prefix}.`) : [])])
      : UNKNOWN;
  };
  const existing = (): Value => mock({ IsNull: () => false, IsKnown: () => true });
  const diff = mock({
    Id: () => new SomeValue(),
    Get: withValues((_, after) => after),
    GetOk: withValues((_, after) => new Tuple([after, !isEmptySample(after)])),
    GetChange: withValues((before, after) => new Tuple([before, after])),
    HasChange: ([key]) => hasChange(key),
    HasChanges: (keys) => {
      const answers = keys.map(hasChange);
      return answers.includes(true) || (answers.includes(UNKNOWN) && UNKNOWN);
    },
    GetChangedKeysPrefix: ([prefix]) => changedKeys(pathOf(prefix)),
    NewValueKnown: () => true,
    GetRawState: existing,
    GetRawPlan: existing,
    GetRawConfig: existing,
    ForceNew: ([key]) => record(result.forced, key),
    SetNewComputed: ([key]) => record(result.recomputed, key),
  });
  call(customize, [UNKNOWN, diff, UNKNOWN]);
  return result;
}
