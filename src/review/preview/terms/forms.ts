/** Recognises the forms that the evaluator gives to terms. */
import { membersOf } from '../../../language/values/paths';
import { partsOf, type Origin, type Term } from '../../../language/values/term';
import { isSymbolic, type Value } from '../../../language/values/value';

export function termOf(value: Value | undefined): Term | undefined {
  return value?.kind === 'unknown' ? value.term : undefined;
}

/** The operands, if the value is a call of one of the named functions or a use of one of the named operators. */
export function operandsOf(value: Value | undefined, ...names: string[]): readonly Value[] | undefined {
  const term = termOf(value);
  return (term?.kind === 'call' || term?.kind === 'operator') && names.includes(term.name) ? term.operands : undefined;
}

/** The collection that a term converts to a set, through `toset` or a type constraint. */
export function convertedToSet(value: Value): Value | undefined {
  const term = termOf(value);
  if (term?.kind !== 'qualified') return operandsOf(value, 'toset')?.[0];
  const [tag, ...others] = term.operands;
  return value.type.kind === 'set' && tag?.kind === 'string' && tag.value === 'set' && others.length === 0
    ? term.of
    : undefined;
}

/** Marks a term that the evaluator derived from others, as it does for all the instances of a placeholder. */
export function isDerived({ identity }: Origin): boolean {
  return identity === 'derived';
}

/** For `each.value` of a placeholder: which of the instance's unknown repetitions it belongs to, outermost first. */
export function eachValueDepth({ identity }: Origin): number | undefined {
  const depth = /^each\.value (\d+)$/.exec(identity)?.[1];
  return depth === undefined ? undefined : Number(depth);
}

/** The first origin that the value is made from and that passes the test. */
export function findOrigin(value: Value, test: (origin: Origin) => boolean): Origin | undefined {
  const reached = new Set([value]);
  for (const next of reached) {
    const term = termOf(next);
    if (term?.kind === 'origin' && test(term.origin)) return term.origin;
    const parts = term ? partsOf(term) : Array.from(membersOf(next), ([, member]) => member);
    for (const part of parts) if (part && isSymbolic(part)) reached.add(part);
  }
  return undefined;
}
