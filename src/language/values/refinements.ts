import { graphemes } from '../text';
import { Num } from './number';
import { makeTerm, symbolic, type TermForm } from './term';
import { NUMBER, isCollectionType } from './types';
import { mapMembers } from './paths';
import { setValue } from './set';
import {
  isMapping,
  isSequence,
  isSymbolic,
  isWhollyKnown,
  listValue,
  mapValue,
  numberValue,
  stringValue,
  unknownValue,
  withMarks,
  type Refinement,
  type Value,
} from './value';

/** Adds to what is certain about an unknown, which may make it known. Any other value is returned as it is. */
export function refine(value: Value, added: Refinement): Value {
  if (value.kind !== 'unknown' || (value.type.kind === 'dynamic' && !value.term)) return value;
  const refinement = { ...value.refinement, ...added };
  const refined = unknownValue(value.type, refinement, value.term, value.members);
  return withMarks((refinement.notNull && onlyPossibility(refined, refinement)) || refined, value.marks);
}

function onlyPossibility(value: Value, { min, max, minLength = 0, maxLength }: Refinement): Value | undefined {
  const { type } = value;
  if (type.kind === 'number') {
    return min?.inclusive && max?.inclusive && min.value.equals(max.value) ? numberValue(min.value) : undefined;
  }
  if (!isCollectionType(type) || minLength !== maxLength) return undefined;
  if (type.kind === 'map') return minLength === 0 ? mapValue(type.element, []) : undefined;
  if (type.kind === 'set' && minLength > 1) return undefined;
  const items = Array.from({ length: minLength }, (_, index) =>
    isSymbolic(value)
      ? symbolic({ kind: 'member', of: value, name: numberValue(index) }, type.element)
      : unknownValue(type.element),
  );
  return type.kind === 'list' ? listValue(type.element, items) : setValue(type.element, items);
}

const LONGEST_PREFIX = 128;
const NEVER_COMBINES = /^[-_:;/\\,.(){}[\]|?!~ \t@#$%^&*+"']$/;

/** The part of `text` that is sure to begin the whole string: what follows could combine with its last character. */
export function safePrefix(text: string): string {
  const clusters = graphemes(text.slice(0, LONGEST_PREFIX));
  if (!NEVER_COMBINES.test(clusters.at(-1) ?? '')) clusters.pop();
  return clusters.join('');
}

export function isCertainlyNotNull(value: Value): boolean {
  return value.kind === 'unknown' ? value.refinement.notNull === true : value.kind !== 'null';
}

/** The least and greatest number of elements that a collection may turn out to have. */
export function lengthBounds(value: Value): { readonly min: number; readonly max: number } {
  if (isMapping(value)) return { min: value.entries.size, max: value.entries.size };
  if (isSequence(value)) {
    const count = value.items.length;
    return { min: value.kind === 'set' && !isWhollyKnown(value) ? 1 : count, max: count };
  }
  const { type } = value;
  const fixed =
    type.kind === 'tuple' ? type.elements.length : type.kind === 'object' ? type.attributes.size : undefined;
  const { minLength = 0, maxLength = Infinity } = value.kind === 'unknown' ? value.refinement : {};
  return { min: fixed ?? minLength, max: fixed ?? maxLength };
}

/** A collection's length, unmarked: known if it is certain, otherwise an unknown with bounds. */
export function lengthOf(value: Value): Value {
  const { min, max } = lengthBounds(value);
  if (min === max) return numberValue(min);
  return unknownValue(NUMBER, {
    notNull: true,
    min: { value: Num.int(min), inclusive: true },
    max: max === Infinity ? undefined : { value: Num.int(max), inclusive: true },
  });
}

/**
 * Gives each plain unknown in `result` a term, as the operation `form` or a part of it. Call it on the result of
 * any operation that had a symbolic operand: an unknown without a term would count as a change in every preview.
 */
export function explainUnknowns(result: Value, form: TermForm): Value {
  if (!hasPlainUnknown(result)) return result;
  if (result.kind === 'unknown')
    return withMarks(unknownValue(result.type, result.refinement, makeTerm(form)), result.marks);
  const whole = symbolic(form);
  return mapMembers(result, (member, step) =>
    explainUnknowns(member, {
      kind: 'member',
      of: whole,
      name: typeof step === 'number' ? numberValue(step) : stringValue(step),
    }),
  );
}

function hasPlainUnknown(value: Value): boolean {
  if (isWhollyKnown(value)) return false;
  if (!isSymbolic(value)) return true;
  if (isSequence(value)) return value.items.some(hasPlainUnknown);
  return isMapping(value) && [...value.entries.values()].some(hasPlainUnknown);
}
