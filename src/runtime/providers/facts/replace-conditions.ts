import { ExactNumber, isJsonArray, isJsonObject, stringifyJson, type Json } from '../../../language/values/json-text';
import type { EditFacts, ReplaceCondition, Replaces } from './model';

/**
 * Whether an edit replaces the object, given the old and new values, which differ and are wholly known. Put defaults in
 * first. It settles `sometimes` where the provider's condition is known.
 */
export function replacementFor(facts: EditFacts, before: Json, after: Json): Replaces {
  if (facts.replaces !== 'sometimes' || !facts.replacesWhen) return facts.replaces;
  const answers = facts.replacesWhen.map((condition) => holds(condition, before, after));
  if (answers.every((answer) => answer === false)) return 'never';
  return facts.conditionSuffices && answers.includes(true) ? 'always' : 'sometimes';
}

/** `undefined` if these values do not tell. */
function holds(condition: ReplaceCondition, before: Json, after: Json): boolean | undefined {
  if (typeof condition === 'object') {
    const [values, value] = 'from' in condition ? [condition.from, before] : [condition.to, after];
    return value === null ? undefined : values.some((each) => each === value);
  }
  switch (condition) {
    case 'set':
      return isEmpty(before) && !isEmpty(after);
    case 'cleared':
      return !isEmpty(before) && isEmpty(after);
    case 'altered':
      return !isEmpty(before) && !isEmpty(after);
    case 'decreased':
      return isLess(after, before);
    case 'increased':
      return isLess(before, after);
    case 'element-removed':
      return losesElement(before ?? [], after ?? []);
    case 'other-architecture': {
      const [from, to] = [architectureOf(before), architectureOf(after)];
      return from && to ? from !== to : undefined;
    }
  }
}

function isEmpty(value: Json): boolean {
  if (isJsonArray(value)) return value.length === 0;
  return isJsonObject(value) ? Object.keys(value).length === 0 : !value;
}

function isLess(a: Json, b: Json): boolean | undefined {
  const [left, right] = [magnitude(a), magnitude(b)];
  return Number.isNaN(left) || Number.isNaN(right) ? undefined : left < right;
}

function magnitude(value: Json): number {
  if (isJsonArray(value)) return value.length;
  if (value instanceof ExactNumber) return Number(stringifyJson(value));
  return typeof value === 'number' || (typeof value === 'string' && value !== '') ? Number(value) : NaN;
}

function losesElement(before: Json, after: Json): boolean | undefined {
  if (!isJsonArray(before) || !isJsonArray(after)) return undefined;
  const kept = new Set(after.map((element) => stringifyJson(element)));
  return before.some((element) => !kept.has(stringifyJson(element)));
}

/** By AWS's naming: a `g` after the generation marks Graviton, as in `m7gd.large`, and `a1` came before that rule. */
function architectureOf(instanceType: Json): string | undefined {
  const family = typeof instanceType === 'string' ? /^([a-z][a-z\d-]*)\.[a-z\d-]+$/.exec(instanceType)?.[1] : undefined;
  if (family === undefined) return undefined;
  if (family.startsWith('mac')) return family === 'mac1' ? 'x86_64_mac' : 'arm64_mac';
  return family === 'a1' || /^[a-z]+\d+g/.test(family) ? 'arm64' : 'x86_64';
}
