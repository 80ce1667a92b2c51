import { identical } from '../../../language/values/equality';
import { deepMarks, isMapping, isSequence, type Value } from '../../../language/values/value';

/**
 * Whether two sets of arguments would be the same once a provider's schema had converted them: a list is as good
 * as a tuple, and `port = 80` as good as `port = "80"`. Deeper down the type may be dynamic, so there it counts.
 */
export function sameArguments(a: Value, b: Value): boolean {
  if (!isMapping(a) || !isMapping(b) || deepMarks(a) !== deepMarks(b)) return false;
  return sameEntries(a.entries, b.entries, sameArgument);
}

export function sameArgument(a: Value, b: Value): boolean {
  return isPrimitive(a) && isPrimitive(b) ? String(a.value) === String(b.value) : equivalent(a, b);
}

function isPrimitive(value: Value): value is Extract<Value, { kind: 'string' | 'number' | 'bool' }> {
  return value.kind === 'string' || value.kind === 'number' || value.kind === 'bool';
}

function equivalent(a: Value, b: Value): boolean {
  if (isMapping(a) && isMapping(b)) return sameEntries(a.entries, b.entries, equivalent);
  if (!isSequence(a) || !isSequence(b)) return identical(a, b);
  if (a.items.length !== b.items.length) return false;
  return a.items.every((item, index) => equivalent(item, b.items[index]!));
}

function sameEntries(
  a: ReadonlyMap<string, Value>,
  b: ReadonlyMap<string, Value>,
  same: (a: Value, b: Value) => boolean,
): boolean {
  return a.size === b.size && [...a].every(([name, value]) => b.has(name) && same(value, b.get(name)!));
}
