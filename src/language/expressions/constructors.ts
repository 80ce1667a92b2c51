import type { Expression, ObjectConstructor } from '../syntax/ast';
import { symbolic } from '../values/term';
import { DYNAMIC, STRING } from '../values/types';
import { NOT_NULL, UNKNOWN, isSymbolic, objectValue, tupleValue, withMarks, type Value } from '../values/value';
import type { Evaluation } from './evaluation';

export function evaluateObject(evaluation: Evaluation, { items }: ObjectConstructor): Value {
  const entries = new Map<string, Value>();
  const openKeys: Value[] = [];
  const pairs: (readonly [Value, Value])[] = [];
  let marks = 0;
  for (const item of items) {
    const key = evaluateKey(evaluation, item.key);
    const value = evaluation.evaluate(item.value);
    marks |= key.marks;
    pairs.push([key, value]);
    if (key.kind === 'string') entries.set(key.value, value);
    else openKeys.push(key);
  }
  if (openKeys.length === 0) return withMarks(objectValue(entries), marks);
  return withMarks(pairs.flat().some(isSymbolic) ? objectTerm(pairs) : UNKNOWN, marks);
}

function evaluateKey(evaluation: Evaluation, key: Expression): Value {
  if (key.kind === 'reference') {
    const detail =
      'To use the value of this reference as the key, put it in parentheses. To use the name itself, put it in quotes.';
    return evaluation.fail('Ambiguous attribute key', detail, key);
  }
  const value = evaluation.evaluate(key);
  if (value.kind === 'string') return value;
  return (
    evaluation.expect(
      value,
      STRING,
      key,
      value.kind === 'null' ? 'Null value as key' : 'Incorrect key type',
      'This key',
    ) ?? UNKNOWN
  );
}

/** An object some of whose keys are terms. */
export function objectTerm(pairs: readonly (readonly [key: Value, value: Value])[]): Value {
  const operands = [tupleValue(pairs.map(([key]) => key)), tupleValue(pairs.map(([, value]) => value))];
  return symbolic({ kind: 'call', name: 'zipmap', operands }, DYNAMIC, NOT_NULL);
}
