/** Which part of a value is wanted. Following it keeps an edit to one entry of a map from being blamed for another. */
import type { Expression } from '../../../language/syntax/ast';

/** Any element. Positions in a list are all taken as this, since an edit shifts them. */
export const ANY = Symbol('any element');

/** Only whether the element before this step exists, and nothing that is in it. */
export const EXISTENCE = Symbol('existence');

export type ValueStep = string | typeof ANY | typeof EXISTENCE;

/** Empty for the whole value. */
export type ValuePath = readonly ValueStep[];

export function pathKey(path: ValuePath): string {
  return JSON.stringify(path.map((step) => (typeof step === 'string' ? step : step === ANY ? 0 : 1)));
}

const KEEP_KEYS = 'merge try coalesce tomap toset sensitive nonsensitive jsondecode yamldecode'.split(' ');
const KEEP_ELEMENTS = 'tolist concat distinct compact sort reverse slice values coalescelist setunion'.split(' ');

/** The part of a function's argument from which `path` of its result comes. `key` is the second argument. */
export function argumentPath(name: string, index: number, path: ValuePath, key: () => ValueStep): ValuePath {
  if (KEEP_KEYS.includes(name)) return path;
  if (KEEP_ELEMENTS.includes(name)) return path.length > 0 ? [ANY, ...path.slice(1)] : [];
  if (name === 'lookup') return index === 0 ? [key(), ...path] : index === 2 ? path : [];
  if (name === 'element' || name === 'one') return index === 0 ? [ANY, ...path] : [];
  return name === 'keys' || name === 'length' ? [ANY, EXISTENCE] : [];
}

/** Whether the expression is the bare name, as a loop's variable is. */
export function isName(expression: Expression | undefined, name: string | undefined): boolean {
  return expression?.kind === 'reference' && expression.root === name && expression.steps.length === 0;
}
