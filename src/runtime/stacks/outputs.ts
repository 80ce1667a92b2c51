/** The outputs of a root stack. */
import { compareText } from '../../language/text';
import { NULL, SENSITIVE, type Value } from '../../language/values/value';
import { outputChange } from '../plan/outputs';
import type { OutputChange } from '../plan/plan';
import type { StateOutput } from '../state/records';

export function asStored(value: Value): StateOutput {
  return { value, sensitive: (value.marks & SENSITIVE) !== 0 };
}

export function outputChanges(
  stored: ReadonlyMap<string, StateOutput>,
  evaluated: ReadonlyMap<string, Value>,
): Map<string, OutputChange> {
  const names = [...new Set([...stored.keys(), ...evaluated.keys()])].sort(compareText);
  return new Map(
    names.map((name) => {
      const change = outputChange(stored.get(name), asStored(evaluated.get(name) ?? NULL));
      return [name, evaluated.has(name) ? change : { ...change, action: 'delete' }];
    }),
  );
}
