/** Tells the edits that a real plan is certain to see as a change from those whose terms may turn out equal. */
import { identical } from '../../../language/values/equality';
import { membersOf } from '../../../language/values/paths';
import { fingerprint } from '../../../language/values/term';
import { isMapping, isSequence, isWhollyKnown, type Value } from '../../../language/values/value';
import type { ObjectOrigin } from '../provider/objects';
import { findOrigin, isDerived, operandsOf, termOf } from './forms';

/** Functions that give different results for different arguments. */
const ONE_TO_ONE = ['jsonencode', 'yamlencode', 'base64encode', 'base64gzip', 'base64sha256', 'md5', 'sha1', 'sha256'];

/** Functions whose result can be known although an argument after the first is not. */
const CHOOSING = ['try', 'coalesce', 'coalescelist', 'lookup', 'element'];

/** Attributes that no two objects of one type share, and that are never null. */
const IDENTIFIERS = ['id', 'arn', 'self_link'];

/** Terms share their parts, so the search for a reason is cut short. */
const DEEPEST = 8;

export function surelyDiffers(before: Value, after: Value): boolean {
  return surelyUnknownInPlan(before, after) || differs(before, after, DEEPEST);
}

/**
 * Whether `after` is computed by an object that the change creates or replaces. A real plan then has an unknown there,
 * which counts as a change. What was read from a placeholder in the base may only seem to be new.
 */
export function surelyUnknownInPlan(before: Value, after: Value): boolean {
  return awaitsApply(after, DEEPEST) && !findOrigin(before, isDerived);
}

function awaitsApply(value: Value, depth: number): boolean {
  if (isWhollyKnown(value) || depth === 0) return false;
  const awaits = (part: Value): boolean => awaitsApply(part, depth - 1);
  const term = termOf(value);
  if (!term) return Array.from(membersOf(value), ([, member]) => member).some(awaits);
  if (!term.pending) return false;
  switch (term.kind) {
    case 'origin':
      return (term.origin as ObjectOrigin).unknownInPlan === true;
    case 'member':
    case 'qualified':
      return term.of.kind === 'unknown' && awaits(term.of);
    case 'template':
      return term.operands.some(awaits);
    case 'for':
      return awaits(term.collection) && term.collection.kind === 'unknown';
    default: {
      const [first, ...others] = term.operands;
      if (term.name === '?:') return awaits(first!) || others.every(awaits);
      if (CHOOSING.includes(term.name)) return first?.kind === 'unknown' && awaits(first);
      return term.name !== '&&' && term.name !== '||' && term.operands.some(awaits);
    }
  }
}

function differs(a: Value, b: Value, depth: number): boolean {
  if (depth === 0 || identical(a, b)) return false;
  const differ = (x: Value, y: Value): boolean => differs(x, y, depth - 1);
  if (isWhollyKnown(a) && isWhollyKnown(b)) return true;
  if (isMapping(a) && isMapping(b)) {
    const names = new Set([...a.entries.keys(), ...b.entries.keys()]);
    return [...names].some((name) => {
      const [x, y] = [a.entries.get(name), b.entries.get(name)];
      return x && y ? differ(x, y) : surelySet((x ?? y)!);
    });
  }
  if (isSequence(a) && isSequence(b)) {
    // As a set, which it may be, it differs if one side has an item that the other cannot have.
    const lacks = (items: readonly Value[], item: Value): boolean => items.every((other) => differ(item, other));
    return a.items.some((item) => lacks(b.items, item)) || b.items.some((item) => lacks(a.items, item));
  }
  if (a.kind === 'null' || b.kind === 'null') return surelySet(a.kind === 'null' ? b : a);
  const [x, y] = [termOf(a), termOf(b)];
  if (x?.kind === 'call' && y?.kind === 'call' && x.name === y.name && ONE_TO_ONE.includes(x.name))
    return differ(x.operands[0]!, y.operands[0]!);
  const [results, other] = operandsOf(a, '?:') ? [operandsOf(a, '?:'), b] : [operandsOf(b, '?:'), a];
  if (results) return results.slice(1).every((result) => differ(result, other));
  return identifyOthers(a, b) || textsDiffer(piecesOf(a), piecesOf(b));
}

/** Whether the value is not null, and if it is a term, cannot turn out null or empty. */
export function surelySet(value: Value): boolean {
  if (value.kind !== 'unknown') return value.kind !== 'null';
  const literal = piecesOf(value).some((piece) => typeof piece === 'string');
  return literal || identified(value) !== undefined || operandsOf(value, ...ONE_TO_ONE) !== undefined;
}

function identified(value: Value): { origin: ObjectOrigin; attribute: string } | undefined {
  const term = termOf(value);
  if (term?.kind !== 'member' || term.name.kind !== 'string' || !IDENTIFIERS.includes(term.name.value))
    return undefined;
  const object = termOf(term.of);
  const origin: ObjectOrigin | undefined = object?.kind === 'origin' ? object.origin : undefined;
  return origin?.desired && { origin, attribute: term.name.value };
}

/** Whether the two are the identifiers of two objects that already exist. */
function identifyOthers(a: Value, b: Value): boolean {
  const [x, y] = [identified(a), identified(b)];
  if (!x || !y || x.attribute !== y.attribute) return false;
  const [first, second] = [x.origin, y.origin];
  return (
    first.applied === true && second.applied === true && first.desired!.address.type === second.desired!.address.type
  );
}

/** A string as its characters and its terms. */
type Piece = string | Value;

function piecesOf(value: Value): Piece[] {
  const term = termOf(value);
  if (term?.kind === 'template') return term.operands.flatMap(piecesOf);
  return value.kind === 'string' ? [...value.value] : [value];
}

function textsDiffer(a: Piece[], b: Piece[]): boolean {
  const same = (x: Piece | undefined, y: Piece | undefined): boolean =>
    typeof x === 'object' && typeof y === 'object' ? identical(x, y) : x !== undefined && x === y;
  let start = 0;
  while (same(a[start], b[start])) start++;
  const [x, y] = [a.slice(start), b.slice(start)];
  while (same(x.at(-1), y.at(-1))) [x, y].forEach((pieces) => pieces.pop());
  const isText = (piece: Piece | undefined): boolean => typeof piece === 'string';
  if ((isText(x[0]) && isText(y[0])) || (isText(x.at(-1)) && isText(y.at(-1)))) return true;
  // Otherwise only their lengths can tell: one has more text than the other, and every term of the other too.
  const isLonger = (long: Piece[], short: Piece[]): boolean => {
    const terms = long.filter((piece) => typeof piece === 'object').map(fingerprint);
    const hasAll = short.every((piece) => {
      if (typeof piece === 'string') return true;
      const index = terms.indexOf(fingerprint(piece));
      return index >= 0 && terms.splice(index, 1).length > 0;
    });
    return hasAll && long.filter(isText).length > short.filter(isText).length;
  };
  return isLonger(x, y) || isLonger(y, x);
}
