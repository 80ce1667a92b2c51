/** Whether the instances that a block had are all still there, where its `count` or `for_each` is a term. */
import { groupBy } from '../../../language/groups';
import { valueAt } from '../../../language/values/paths';
import { NULL, TRUE, isSequence, numberValue, objectValue, type Value } from '../../../language/values/value';
import {
  WILDCARD,
  formatResourceName,
  type InstanceAddress,
  type InstanceKey,
} from '../../../runtime/addresses/addresses';
import { formatAddress } from '../../../runtime/addresses/parse-address';
import type { Configuration, ModuleNode } from '../../../runtime/eval/configuration';
import { REPETITION } from '../provider/objects';
import { keepsEveryKey, type RepetitionKind, type Scoped } from '../terms/kept-keys';
import { Meanings } from '../terms/meaning';

type KeySource = Scoped & { readonly kind: RepetitionKind };

/** One step of an instance's address: a module call, or the resource. */
export interface Level {
  readonly key: InstanceKey;
  /** Set where the key is `WILDCARD`, unless errors in the base kept it from being evaluated. */
  readonly unknown?: KeySource;
  /** Where there is no key: whether what was instance 0 moves here. */
  readonly takesFirst?: boolean;
}

/** `object` is what the preview holds for the instance that `configuration` declares at `address`. */
export function levelsOf({ root }: Configuration, address: InstanceAddress, object: Value): Level[] {
  const keys = keysOf(address);
  const stored = valueAt(object, [REPETITION]);
  const isOne = keys.filter((key) => key === WILDCARD).length === 1;
  const repetitions = !stored ? [] : !isOne && isSequence(stored) ? stored.items : [stored];
  let depth = 0;
  let node: ModuleNode | undefined = root;
  return keys.map((key, at): Level => {
    const [parent, name] = [node, address.module[at]?.name];
    node = name === undefined ? undefined : parent?.children.get(name);
    if (key !== WILDCARD) return { key, takesFirst: name === undefined || movesFirst(parent, name) };
    const block = name === undefined ? parent?.module.resources.get(formatResourceName(address)) : node?.call;
    const kind = block?.count ? 'count' : block?.enabled ? 'enabled' : 'for_each';
    const meanings = Meanings.under(repetitions.slice(0, depth));
    const value = repetitions[depth++];
    return { key, unknown: value && { kind, value, meanings } };
  });
}

/** The levels of an object that was moved. A move can change keys and depth, but leaves each `WILDCARD` in its order. */
export function movedLevels(levels: readonly Level[], to: InstanceAddress): Level[] {
  const unknown = levels.filter(({ key }) => key === WILDCARD);
  return keysOf(to).map((key) => (key === WILDCARD ? (unknown.shift() ?? { key }) : { key }));
}

function keysOf({ module, key }: InstanceAddress): InstanceKey[] {
  return [...module.map((step) => step.key), key];
}

/** A resource that loses its `count` keeps its first instance by itself. A module call needs a `moved` block. */
function movesFirst(parent: ModuleNode | undefined, name: string): boolean {
  const [first, whole] = [`module.${name}[0]`, `module.${name}`];
  return Boolean(
    parent?.module.moved.some(({ from, to }) => formatAddress(from) === first && formatAddress(to) === whole),
  );
}

/** Whether two addresses of one block can stand for the same instance. */
export function overlaps(a: InstanceAddress, b: InstanceAddress): boolean {
  const others = keysOf(b);
  return keysOf(a).every((key, at) => key === others[at] || key === WILDCARD || others[at] === WILDCARD);
}

/**
 * Why instances that `before` stands for may be gone, as a sentence, or `undefined` if none can be. `successors` are the
 * head's instances that overlap it.
 */
export function lostInstances(before: readonly Level[], successors: readonly (readonly Level[])[]): string | undefined {
  const judge = (at: number, group: readonly (readonly Level[])[]): string | undefined => {
    const level = before[at];
    if (!level) return undefined;
    const later = group.find((levels) => levels[at]!.unknown)?.[at]!.unknown;
    const reason =
      level.key === WILDCARD || later
        ? lostKeys(
            level,
            later ??
              known(
                group.map((levels) => levels[at]!),
                level.unknown?.kind,
              ),
          )
        : undefined;
    const branches = [...groupBy(group, (levels) => levels[at]!.key).values()];
    return branches.reduce((found, branch) => found ?? judge(at + 1, branch), reason);
  };
  return judge(0, successors);
}

function lostKeys({ key, unknown }: Level, after: KeySource): string | undefined {
  if (key === WILDCARD && !unknown) return 'Which instances it had is not known.';
  const before: KeySource =
    unknown ??
    (typeof key === 'number'
      ? { kind: 'count', value: numberValue(key + 1), meanings: Meanings.under([]) }
      : known([{ key }], after.kind));
  if (before.kind !== after.kind) {
    const [from, to] = [before.kind, after.kind].map((kind) => (kind === 'enabled' ? 'no key' : kind));
    return `Going from ${from} to ${to} gives every instance a new address.`;
  }
  if (keepsEveryKey(before.kind, before, after)) return undefined;
  if (unknown) return `Its ${after.kind} changes, and may no longer give every instance that it gave before.`;
  return `Its ${after.kind} now depends on values that the preview does not have, and may leave this instance out.`;
}

/** The repetition that would give the keys of these levels, to compare with one of the kind `other`. */
function known(levels: readonly Level[], other: RepetitionKind | undefined): KeySource {
  const meanings = Meanings.under([]);
  const keys = levels.map(({ key }) => key);
  if (keys.every((key) => typeof key === 'string')) {
    return { kind: 'for_each', value: objectValue(keys.map((key) => [key, NULL])), meanings };
  }
  if (keys[0] === undefined && !(levels[0]!.takesFirst && other === 'count'))
    return { kind: 'enabled', value: TRUE, meanings };
  // An index that is missing between others is an instance that lacks the resource.
  const indexes = new Set(keys.map((key) => key ?? 0));
  let count = 0;
  while (indexes.has(count)) count++;
  return { kind: 'count', value: numberValue(count), meanings };
}
