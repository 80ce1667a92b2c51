/**
 * Finds the condition under which a provider's own code replaces an object, by following that code for each kind of
 * edit. An edit's values are symbolic, "some string that is not empty", so that one answer holds for all of its kind.
 */
import type { ReplaceCondition, Replaces, StringClass } from '../../../src/runtime/providers/facts/model';
import { Slice, Symbolic, UNKNOWN, isNil, type Comparison, type Unknown, type Value } from '../go/values';
import { ALWAYS, NEVER, SOMETIMES, type Member, type Replacement } from '../schema/members';

export type TryEdit = (before: Value, after: Value) => Replaces;

/** A string or a collection that is not empty, and is no other value that it is compared with. */
export class SomeValue extends Symbolic {
  /** It adds the strings that it was compared with to `met`: they need edits of their own. */
  constructor(private readonly met?: Set<string>) {
    super();
  }

  compare(operator: Comparison, other: Value): boolean | Unknown {
    if (operator !== '==') return UNKNOWN;
    if (other instanceof SomeValue || isNil(other) || other === '') return other === this;
    if (typeof other !== 'string' || !this.met) return UNKNOWN;
    this.met.add(other);
    return false;
  }

  length(): Value {
    return new SomeNumber();
  }
}

/** A positive number. Two that have ranks are in the order of those. */
class SomeNumber extends Symbolic {
  constructor(private readonly rank?: number) {
    super();
  }

  compare(operator: Comparison, other: Value): boolean | Unknown {
    if (isNil(other) || other === 0) return operator === '>';
    if (!(other instanceof SomeNumber) || other.rank === undefined || this.rank === undefined) return UNKNOWN;
    return operator === (this.rank === other.rank ? '==' : this.rank < other.rank ? '<' : '>');
  }

  length(): Value {
    return UNKNOWN;
  }
}

export function isEmptySample(value: Value): boolean {
  return !value || (value instanceof Slice && value.items.length === 0);
}

export function replacementByEdit({ type, objects }: Member, tryEdit: TryEdit): Replacement {
  if (type === 'string') return replacementOfString(tryEdit);
  if (type === 'bool')
    return summarize([
      ['set', tryEdit(false, true)],
      ['cleared', tryEdit(true, false)],
    ]);
  if (objects?.max === 1 && objects.nesting === 'list') {
    const [none, one] = [new Slice([]), new Slice([UNKNOWN])];
    return summarize([
      ['set', tryEdit(none, one)],
      ['cleared', tryEdit(one, none)],
    ]);
  }
  const [empty, a, b] =
    type === 'number' ? [0, new SomeNumber(1), new SomeNumber(2)] : [new Slice([]), new SomeValue(), new SomeValue()];
  const altered: Outcome[] =
    type === 'number'
      ? [
          ['increased', tryEdit(a, b)],
          ['decreased', tryEdit(b, a)],
        ]
      : [['altered', tryEdit(a, b)]];
  return summarize([['set', tryEdit(empty, a)], ['cleared', tryEdit(a, empty)], ...altered]);
}

type Outcome = readonly [ReplaceCondition, Replaces];

function replacementOfString(tryEdit: TryEdit): Replacement {
  const met = new Set<string>();
  const [a, b] = [new SomeValue(met), new SomeValue(met)];
  const plain = summarize([
    ['set', tryEdit('', a)],
    ['cleared', tryEdit(a, '')],
    ['altered', tryEdit(a, b)],
  ]);
  if (met.size === 0) return plain;
  // Trying one of the strings can bring up more, which this loop then reaches too.
  for (const text of met) {
    tryEdit(text, b);
    tryEdit(a, text);
  }
  const texts = ['', ...[...met].sort()];
  const outcomes = [...texts, a].flatMap((before) => {
    const from: StringClass = typeof before === 'string' ? { oneOf: [before] } : { noneOf: texts };
    const results = new Map(texts.filter((text) => text !== before).map((text) => [text, tryEdit(before, text)]));
    const usual = tryEdit(before, b);
    return [...new Set([usual, ...results.values()])].map((result): Outcome => {
      const where = (wanted: boolean): string[] =>
        [...results.keys()].filter((text) => (results.get(text) === result) === wanted);
      return [{ from, to: result === usual ? { noneOf: where(false) } : { oneOf: where(true) } }, result];
    });
  });
  return summarize(outcomes);
}

/** `outcomes` cover every edit. */
function summarize(outcomes: readonly Outcome[]): Replacement {
  const uniform = [ALWAYS, SOMETIMES, NEVER].find(({ replaces }) =>
    outcomes.every(([, result]) => result === replaces),
  );
  const edits = (...results: Replaces[]): ReplaceCondition[] =>
    outcomes.filter(([, result]) => results.includes(result)).map(([edit]) => edit);
  return uniform ?? { replaces: 'sometimes', replacesWhen: edits('always', 'sometimes'), certainWhen: edits('always') };
}
