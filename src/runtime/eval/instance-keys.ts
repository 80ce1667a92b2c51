import { error } from '../../language/diagnostics';
import type { SourceRange } from '../../language/source';
import type { Value } from '../../language/values/value';
import { WILDCARD, type InstanceKey } from '../addresses/addresses';
import type { Frame } from './frame';

/** Reads a key within an address. It is `WILDCARD` if it is unknown, or after a fault. */
export function instanceKey(value: Value, range: SourceRange, frame: Frame): Exclude<InstanceKey, undefined> {
  if (value.kind === 'unknown') return WILDCARD;
  const key = value.kind === 'string' ? value.value : value.kind === 'number' ? value.value.toInt() : undefined;
  if (key !== undefined && !value.marks) return key;
  const detail = 'A key in an address must be a string or a whole number, and neither sensitive nor ephemeral.';
  frame.report(error('Invalid index value', detail, range));
  return WILDCARD;
}
