/** Compares values in which parts are still unknown. */
import { identical } from '../../../language/values/equality';
import { mapMembers, membersOf, valueAt, elementOf, type Path } from '../../../language/values/paths';
import { setValue } from '../../../language/values/set';
import { typesCompatible } from '../../../language/values/types';
import { isMapping, isSequence, isWhollyKnown, nullValue, withMarks, type Value } from '../../../language/values/value';

export function memberCount(value: Value): number {
  return isSequence(value) ? value.items.length : isMapping(value) ? value.entries.size : 0;
}

/** As `identical`, but an unknown matches an unknown at the same place. */
export function sameAsPlanned(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (isWhollyKnown(a) || isWhollyKnown(b)) return identical(a, b);
  if (a.kind !== b.kind || memberCount(a) !== memberCount(b)) return false;
  if (a.kind === 'unknown') return true;
  if (a.kind === 'set' && isSequence(b)) return a.items.every((x) => b.items.some((y) => sameAsPlanned(x, y)));
  for (const [step, member] of membersOf(a)) {
    const other = valueAt(b, [step]);
    if (!other || !sameAsPlanned(member, other)) return false;
  }
  return true;
}

/** The first place at which `actual` is not something that `planned` could have turned out as. */
export function contradiction(planned: Value, actual: Value, path: Path = []): Path | undefined {
  if (planned.kind === 'unknown') return typesCompatible(planned.type, actual.type) ? undefined : path;
  if (planned === actual || identical(planned, actual)) return undefined;
  if (planned.kind !== actual.kind || (!isSequence(planned) && !isMapping(planned))) return path;
  if (planned.kind === 'set' && isSequence(actual)) {
    const fits = (before: Value, after: Value): boolean => !contradiction(before, after);
    const agree =
      actual.items.length <= planned.items.length &&
      planned.items.every((before) => actual.items.some((after) => fits(before, after))) &&
      actual.items.every((after) => planned.items.some((before) => fits(before, after)));
    return agree ? undefined : path;
  }
  if (memberCount(planned) !== memberCount(actual)) return path;
  for (const [step, member] of membersOf(planned)) {
    const other = valueAt(actual, [step]);
    const found = other ? contradiction(member, other, [...path, step]) : [...path, step];
    if (found) return found;
  }
  return undefined;
}

/** State cannot hold an unknown. */
export function unknownAsNull(value: Value): Value {
  if (isWhollyKnown(value)) return value;
  if (value.kind === 'unknown') return withMarks(nullValue(value.type), value.marks);
  if (value.kind === 'set') return withMarks(setValue(elementOf(value), value.items.map(unknownAsNull)), value.marks);
  return mapMembers(value, unknownAsNull);
}
