/** Finds the keys of a `for_each` that no real plan can know, whatever the provider. */
import type { Origin } from '../../language/values/term';
import { isSequence, type Value } from '../../language/values/value';

/** Every element of these functions' arguments is in their result. */
const KEEPS_ELEMENTS = new Set(['toset', 'tolist', 'concat', 'flatten', 'distinct', 'compact', 'sort', 'setunion']);

/** The object that the change has yet to create, and whose id is certainly among the keys. */
export function newObjectInKeys(collection: Value): Origin | undefined {
  const term = collection.kind === 'unknown' ? collection.term : undefined;
  if (collection.kind === 'set') return newObjectIn(collection);
  if (term?.kind !== 'call') return undefined;
  if (term.name === 'zipmap') return newObjectIn(term.operands[0]!);
  if (term.name === 'merge' || term.name === 'tomap') return first(term.operands, newObjectInKeys);
  return term.name === 'toset' ? newObjectIn(collection) : undefined;
}

function newObjectIn(value: Value): Origin | undefined {
  if (isSequence(value)) return first(value.items, newObjectIn);
  const term = value.kind === 'unknown' ? value.term : undefined;
  if (!term?.pending) return undefined;
  if (term.kind === 'template' || (term.kind === 'call' && KEEPS_ELEMENTS.has(term.name))) {
    return first(term.operands, newObjectIn);
  }
  if (term.kind !== 'member' || term.name.kind !== 'string' || term.name.value !== 'id') return undefined;
  return term.of.kind === 'unknown' && term.of.term?.kind === 'origin' ? term.pending : undefined;
}

function first(values: readonly Value[], find: (value: Value) => Origin | undefined): Origin | undefined {
  return values.map(find).find(Boolean);
}
