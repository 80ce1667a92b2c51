import { compareText } from '../text';
import { plainNotation, roundDecimal } from './binary-float';
import { unmarkDeep } from './marks';
import type { Num } from './number';
import { fingerprint } from './term';
import { setType, type Type } from './types';
import {
  deepMarks,
  isMapping,
  isSequence,
  isSymbolic,
  isWhollyKnown,
  orderedSet,
  type SequenceValue,
  type Value,
} from './value';

/**
 * Drops duplicates and puts the items in Terraform's order. They must have the type `element`.
 * Their marks move to the set as a whole, since an item has no path by which to mark it.
 */
export function setValue(element: Type, items: readonly Value[]): SequenceValue {
  let marks = 0;
  const seen = new Set<string>();
  const members: { value: Value; order: string }[] = [];
  for (const item of items) {
    marks |= deepMarks(item);
    if (isWhollyKnown(item) || isSymbolic(item)) {
      const identity = item.kind === 'number' && item.value.sign === 0 ? '0' : fingerprint(item);
      if (seen.has(identity)) continue;
      seen.add(identity);
    }
    const value = unmarkDeep(item);
    members.push({ value, order: value.kind === 'string' ? value.value : orderKey(value) });
  }
  members.sort(({ value: a, order: x }, { value: b, order: y }) => {
    if (a.kind === 'number' && b.kind === 'number') return a.value.compare(b.value);
    return rank(a) - rank(b) || compareText(x, y) || (isSymbolic(a) ? compareText(fingerprint(a), fingerprint(b)) : 0);
  });
  return orderedSet(
    setType(element),
    members.map((member) => member.value),
    marks,
  );
}

function rank(value: Value): number {
  return value.kind === 'null' ? 2 : value.kind === 'unknown' ? 1 : 0;
}

/** Terraform orders compound items by a text like this one. The order is visible, through `tolist` and `for`. */
export function orderKey(value: Value): string {
  if (isSequence(value)) {
    const items = value.items.map((item) => `${orderKey(item)};`).join('');
    return value.kind === 'tuple' ? `<${items}>` : `[${items}]`;
  }
  if (isMapping(value)) {
    const named = value.kind === 'map';
    const entries = Array.from(
      value.entries,
      ([key, entry]) => `${named ? `${JSON.stringify(key)}:` : ''}${orderKey(entry)};`,
    );
    return named ? `{${entries.join('')}}` : `<${entries.join('')}>`;
  }
  switch (value.kind) {
    case 'string':
      return JSON.stringify(value.value);
    case 'number':
      return tenDigits(value.value);
    case 'bool':
      return value.value ? 'T' : 'F';
    default:
      return value.kind === 'null' ? '~' : '?';
  }
}

function tenDigits(number: Num): string {
  if (number.isInfinite) return number.toString();
  const decimal = roundDecimal(number.toDecimal('exact'), 10);
  const sign = number.hasMinusSign ? '-' : '';
  const power = decimal.point - 1;
  if (decimal.digits === '' || (power >= -4 && power < 10)) return sign + plainNotation(decimal);
  const exponent = `${power < 0 ? '-' : '+'}${String(Math.abs(power)).padStart(2, '0')}`;
  return `${sign}${plainNotation({ digits: decimal.digits, point: 1 })}e${exponent}`;
}
