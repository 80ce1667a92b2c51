import { ExactNumber, isJsonArray, isJsonObject, stringifyJson, type Json } from '../../../language/values/json-text';
import type { EditFacts, ReplaceCondition, Replaces, StringClass } from './model';

/**
 * Whether an edit replaces the object, given the old and new values, which differ and are wholly known. Put defaults in
 * first. It settles `sometimes` where the provider's condition is known.
 */
export function replacementFor(facts: EditFacts, before: Json, after: Json): Replaces {
  if (facts.replaces !== 'sometimes') return facts.replaces;
  if (facts.certainWhen?.some((condition) => holds(condition, before, after))) return 'always';
  return facts.replacesWhen?.every((condition) => holds(condition, before, after) === false) ? 'never' : 'sometimes';
}

/** Settles a prerequisite, given the old and new values of its argument, wholly known and with defaults put in. */
export function givenArgument<Facts extends EditFacts>(facts: Facts, before: Json, after: Json): Facts {
  const { prerequisite } = facts;
  if (!prerequisite || isIn(prerequisite.is, before) !== isIn(prerequisite.is, after)) return facts;
  const { replaces, replacesWhen, certainWhen } = prerequisite;
  return { ...facts, replaces: isIn(prerequisite.is, after) ? replaces : 'never', replacesWhen, certainWhen };
}

/** `undefined` if these values do not tell. */
function holds(condition: ReplaceCondition, before: Json, after: Json): boolean | undefined {
  if (condition === 'configured') return after !== null;
  if (isEmpty(before) && isEmpty(after)) return undefined;
  if (typeof condition === 'object') return isIn(condition.from, before) && isIn(condition.to, after);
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

function isIn(strings: StringClass, value: Json): boolean {
  const text = typeof value === 'string' || value === true ? String(value).toLowerCase() : '';
  const listed = ('oneOf' in strings ? strings.oneOf : strings.noneOf).some((each) =>
    matches(each.toLowerCase(), text),
  );
  return listed === 'oneOf' in strings;
}

/** A `*` may be at either end of the pattern. */
function matches(pattern: string, text: string): boolean {
  const part = pattern.replace(/^\*|\*$/g, '');
  if (pattern.startsWith('*')) return pattern.endsWith('*') ? text.includes(part) : text.endsWith(part);
  return pattern.endsWith('*') ? text.startsWith(part) : text === part;
}

function isEmpty(value: Json): boolean {
  if (isJsonArray(value)) return value.length === 0;
  return isJsonObject(value) ? Object.keys(value).length === 0 : !value;
}

function isLess(a: Json, b: Json): boolean | undefined {
  if (isEmpty(a) || isEmpty(b)) return false;
  const [left, right] = [magnitude(a), magnitude(b)];
  const place = left.findIndex((part, index) => part !== right[index]);
  return place < 0 || place >= right.length ? undefined : left[place]! < right[place]!;
}

/** The numbers to compare it by, most significant first: one for `10Gi`, three for `2.8.1`. */
function magnitude(value: Json): number[] {
  if (isJsonArray(value)) return [value.length];
  if (isJsonObject(value)) return Object.keys(value).length === 1 ? magnitude(Object.values(value)[0]!) : [];
  if (typeof value !== 'string') return [Number(value instanceof ExactNumber ? value.text : value)];
  const [, amount, prefix, binary] = /^([\d.]+)([KMGTP])(i?)$/i.exec(value) ?? [];
  if (prefix) return [Number(amount) * (binary ? 1024 : 1000) ** ('KMGTP'.indexOf(prefix.toUpperCase()) + 1)];
  return Array.from(value.match(/\d+/g) ?? [], Number);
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
