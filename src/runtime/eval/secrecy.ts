/** Care for sensitive and ephemeral values in checks and their messages. */
import type { Mismatch } from '../../language/values/convert';
import { membersOf } from '../../language/values/paths';
import { deepMarks, isSymbolic, type Marks, type Value } from '../../language/values/value';

/** A term takes the marks of all its operands, which the real value may not have, so its marks prove nothing. */
export function isSurelyMarked(value: Value, mark: Marks): boolean {
  if (!(deepMarks(value) & mark)) return false;
  if (!isSymbolic(value)) return true;
  return [...membersOf(value)].some(([, member]) => isSurelyMarked(member, mark));
}

/** Why a value does not fit a type. The path to the fault is left out where its keys could be secret. */
export function explain(mismatch: Mismatch, value: Value): string {
  return deepMarks(value) ? mismatch.reason : mismatch.message;
}
