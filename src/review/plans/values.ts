import { ExactNumber } from '../../language/values/json-text';
import type { Json, JsonChange, JsonFlags } from '../../runtime/plan/json-plan';

/** A value known only after apply. A preview can say what it stands for, as source text. */
export class Unknown {
  constructor(readonly text?: Json) {}
}

export type PlanObject = { readonly [key: string]: PlanValue };
export type Leaf = boolean | number | string | ExactNumber | Unknown;
export type PlanValue = null | Leaf | readonly PlanValue[] | PlanObject;

export function isList(value: Json | undefined): value is readonly Json[];
export function isList(value: PlanValue | undefined): value is readonly PlanValue[];
export function isList(value: unknown): boolean {
  return Array.isArray(value);
}

export function isObject(value: Json | undefined): value is { readonly [key: string]: Json };
export function isObject(value: PlanValue | undefined): value is PlanObject;
export function isObject(value: unknown): boolean {
  const isLeaf = value instanceof Unknown || value instanceof ExactNumber;
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isLeaf;
}

/** An element or an own property, so that a key such as `constructor` is only a key. */
export function member<T extends PlanValue>(value: T | undefined, key: string | number): T | undefined {
  if (!isObject(value) && !isList(value)) return undefined;
  return Object.hasOwn(value, key) ? (value as Readonly<Record<string | number, T>>)[key] : undefined;
}

export function hasFlag(flags: Json | undefined): boolean {
  return typeof flags === 'object' && flags !== null ? Object.values(flags).some(hasFlag) : flags === true;
}

/** The planned value, with its unknown parts in place. */
export function afterValue({ after, after_unknown: unknown }: JsonChange): PlanValue {
  return withUnknowns(after, unknown);
}

function withUnknowns(value: Json | undefined, flags: JsonFlags | undefined): PlanValue {
  if (flags === true) return new Unknown(value ?? undefined);
  if (!flags || !hasFlag(flags)) return value ?? null;
  if (isList(flags)) {
    const length = Math.max(flags.length, isList(value) ? value.length : 0);
    return Array.from({ length }, (_, i) => withUnknowns(member(value, i), member<JsonFlags>(flags, i)));
  }
  const keys = new Set(isObject(value) ? Object.keys(value) : []);
  for (const [key, flag] of Object.entries(flags)) if (hasFlag(flag)) keys.add(key);
  return Object.fromEntries(
    [...keys].map((key) => [key, withUnknowns(member(value, key), member<JsonFlags>(flags, key))]),
  );
}

/** Text that is equal exactly when the values are, whatever the order of their keys. */
export function canonical(value: PlanValue | undefined): string {
  if (value instanceof Unknown) return `?(${canonical(value.text)})`;
  if (value instanceof ExactNumber) return value.text;
  if (isList(value)) return `[${value.map(canonical).join()}]`;
  if (!isObject(value)) return JSON.stringify(value ?? null);
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonical(value[key])}`).join()}}`;
}

export function isEqual(a: PlanValue | undefined, b: PlanValue | undefined): boolean {
  if (a === b) return true;
  if (a instanceof ExactNumber) return b instanceof ExactNumber && a.text === b.text;
  if (isList(a)) return isList(b) && a.length === b.length && a.every((item, i) => isEqual(item, b[i]));
  if (!isObject(a) || !isObject(b)) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => isEqual(a[key], member<PlanValue>(b, key)));
}

export type Path = readonly (string | number)[];

/** Visits all that is not a list or an object. `path` is reused between calls. */
export function forEachLeaf(
  value: PlanValue | undefined,
  visit: (leaf: Leaf, path: Path) => void,
  path: (string | number)[] = [],
): void {
  if (value === null || value === undefined) return;
  if (!isList(value) && !isObject(value)) return visit(value, path);
  for (const [key, item] of isList(value) ? value.entries() : Object.entries(value)) {
    path.push(key);
    forEachLeaf(item, visit, path);
    path.pop();
  }
}
