import type { Conditional } from '../syntax/ast';
import { Mismatch, convert } from '../values/convert';
import { identical } from '../values/equality';
import { unmark } from '../values/marks';
import { isCertainlyNotNull, lengthBounds, refine } from '../values/refinements';
import { makeTerm } from '../values/term';
import { BOOL, DYNAMIC, describeTypeWithArticle, isCollectionType, typeEquals, type Type } from '../values/types';
import { unify } from '../values/unify';
import {
  UNREFINED,
  isSymbolic,
  listValue,
  nullValue,
  unknownValue,
  withMarks,
  type Bound,
  type Refinement,
  type Value,
} from '../values/value';
import type { Evaluation } from './evaluation';
import { boundOf } from './operators';

const INCONSISTENT = 'Inconsistent conditional result types';

/** Both results are evaluated, since both decide the type, but only the chosen one's faults count. */
export function evaluateConditional(evaluation: Evaluation, node: Conditional): Value {
  const whenTrue = evaluation.attempt(node.whenTrue);
  const whenFalse = evaluation.attempt(node.whenFalse);
  const [yes, no] = [whenTrue.value, whenFalse.value];
  const symbolicResult = isSymbolic(yes) || isSymbolic(no);
  // A term's real type may well fit.
  const type = resultType(yes, no) ?? (symbolicResult ? DYNAMIC : undefined);
  if (!type) return evaluation.fail(INCONSISTENT, describeInconsistency(yes.type, no.type), node);

  const given = evaluation.evaluate(node.condition);
  const title = given.kind === 'null' ? 'Null condition' : 'Incorrect condition type';
  const condition = evaluation.expect(given, BOOL, node.condition, title, 'The condition');
  if (!condition) return unknownValue(type);
  const marks = condition.marks | yes.marks | no.marks;
  if (condition.kind !== 'bool') return withMarks(undecided(condition, yes, no, type), marks);

  const [chosen, other] = condition.value ? [whenTrue, no] : [whenFalse, yes];
  evaluation.keep(chosen.faults);
  const converted = convert(chosen.value, type);
  if (!(converted instanceof Mismatch)) return withMarks(loosened(converted, other), marks);
  if (symbolicResult) return withMarks(chosen.value, marks);
  return evaluation.fail(
    INCONSISTENT,
    `The chosen result does not fit the type of the other: ${converted.message}.`,
    node,
  );
}

function resultType(yes: Value, no: Value): Type | undefined {
  if (isUntyped(yes) && yes.kind === 'null') return no.type;
  if (isUntyped(no) && no.kind === 'null') return yes.type;
  return isUntyped(yes) || isUntyped(no) ? DYNAMIC : unify([yes.type, no.type]);
}

function isUntyped(value: Value): boolean {
  return (value.kind === 'null' || value.kind === 'unknown') && value.type.kind === 'dynamic';
}

/**
 * Beside a term, which could be a set, a tuple of strings would really have become a set too.
 * It becomes a list with no element type, which a preview's `for_each` takes for one.
 */
function loosened(chosen: Value, other: Value): Value {
  const open =
    chosen.kind === 'tuple' &&
    isUntyped(other) &&
    isSymbolic(other) &&
    chosen.items.every((item) => item.kind === 'string');
  return open ? listValue(DYNAMIC, chosen.items) : chosen;
}

function undecided(condition: Value, yes: Value, no: Value, type: Type): Value {
  if (yes.kind === 'null' && no.kind === 'null') return nullValue(type);
  const operands = [condition, yes, no];
  if (!operands.some(isSymbolic)) return refine(unknownValue(type), sharedRefinement(yes, no));
  if (identical(yes, no) && yes.traits === no.traits) return unmark(yes);
  return refine(
    unknownValue(type, UNREFINED, makeTerm({ kind: 'operator', name: '?:', operands })),
    sharedRefinement(yes, no),
  );
}

/** What holds whichever result is chosen. */
function sharedRefinement(a: Value, b: Value): Refinement {
  const notNull = isCertainlyNotNull(a) && isCertainlyNotNull(b);
  if (a.kind === 'null' || b.kind === 'null' || !typeEquals(a.type, b.type)) return { notNull };
  if (a.type.kind === 'number') return { notNull, min: outerBound(a, b, 'min'), max: outerBound(a, b, 'max') };
  if (!isCollectionType(a.type)) return { notNull };
  const [x, y] = [lengthBounds(a), lengthBounds(b)];
  const max = Math.max(x.max, y.max);
  return { notNull, minLength: Math.min(x.min, y.min), maxLength: max === Infinity ? undefined : max };
}

function outerBound(a: Value, b: Value, side: 'min' | 'max'): Bound | undefined {
  const [x, y] = [boundOf(a, side), boundOf(b, side)];
  return x && y && { value: x.compare(y) < 0 === (side === 'min') ? x : y, inclusive: true };
}

function describeInconsistency(yes: Type, no: Type): string {
  const [a, b] = [describeTypeWithArticle(yes), describeTypeWithArticle(no)];
  const contrast =
    a === b ? `both are ${yes.kind}s, but their members have no common type` : `one is ${a} and the other is ${b}`;
  return `The two results must convert to one type: ${contrast}.`;
}
