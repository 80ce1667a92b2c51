import type { Normalization } from '../../../src/runtime/providers/facts/model';
import { call } from '../go/expressions';
import { External, Func, Struct, isNil, type Value } from '../go/values';

/** Which differences the `DiffSuppressFunc` or `StateFunc` of an SDK schema, or of its elements, disregards. */
export function readNormalization(schema: Struct): Normalization | undefined {
  const [suppress, store, element] = [schema.get('DiffSuppressFunc'), schema.get('StateFunc'), schema.get('Elem')];
  if (isNil(suppress) && isNil(store)) {
    return element instanceof Struct && element.externalType === 'schema.Schema' && readNormalization(element)
      ? 'other'
      : undefined;
  }
  const areSame = (a: string, b: string): boolean => {
    const stored = call(store, [a]);
    return call(suppress, ['key', a, b]) === true || (typeof stored === 'string' && stored === call(store, [b]));
  };
  if (areSame('Ab', 'ab') && !areSame('ab', 'cd')) return areSame('a b', 'ab') ? 'case-and-spaces' : 'case';
  return [suppress, store].some(isAboutJson) ? 'json' : 'other';
}

function isAboutJson(normalizer: Value): boolean {
  return (
    (normalizer instanceof Func || normalizer instanceof External) && /json|EquivalentPolicy/i.test(normalizer.name)
  );
}
