/**
 * What an expression can be worked out to. Types are values too. A pointer is the thing that it points to, and
 * `undefined` is the zero value of whatever type.
 */
import type { Declaration } from './packages';

export type Value =
  | string
  | number
  | boolean
  | null
  | undefined
  | Unknown
  | External
  | Struct
  | GoMap
  | Slice
  | Func
  | Tuple
  | GoType
  | Symbolic;

/** What the source alone does not tell. Of a string, parts may be known: `pattern` has `*` for the others. */
export class Unknown {
  constructor(readonly pattern = '*') {}
}

export const UNKNOWN = new Unknown();

/** A name from outside the source, such as `schema.TypeString`, or with `args` a call of one. */
export class External {
  constructor(
    readonly name: string,
    readonly args?: readonly Value[],
  ) {}
}

/** Something that can be assigned to. `doubt` is how many undecided conditions were open when it was made. */
export interface Mutable {
  readonly doubt: number;
}

export class Struct implements Mutable {
  /** Its address was taken, so that assigning it shares it. */
  shared = false;

  constructor(
    readonly type: Value,
    readonly fields = new Map<string, Value>(),
    readonly doubt = 0,
  ) {}

  /** As `schema.Resource`, if its type is from outside the source. */
  get externalType(): string | undefined {
    return this.type instanceof External ? this.type.name : undefined;
  }

  get(field: string): Value {
    return this.fields.get(field);
  }
}

/** Stands in for an object of a library. Whatever it was not given is unknown. */
export function mock(fields: Readonly<Record<string, Value | Func['call']>>): Struct {
  const struct = new Struct(UNKNOWN);
  struct.shared = true;
  for (const [name, field] of Object.entries(fields)) {
    struct.fields.set(name, typeof field === 'function' ? new Func(name, field) : field);
  }
  return struct;
}

export class GoMap implements Mutable {
  /** It may have other entries than these, or lack some of them. */
  inexact = false;

  constructor(
    readonly entries = new Map<Value, Value>(),
    readonly doubt = 0,
  ) {}
}

export class Slice {
  constructor(
    readonly items: Value[],
    /** It may have other items than these, or lack some of them. */
    readonly inexact = false,
  ) {}
}

export class Func {
  constructor(
    readonly name: string,
    readonly call: (args: readonly Value[], typeArgs?: readonly Value[]) => Value,
  ) {}
}

/** The results of a function that has several. */
export class Tuple {
  constructor(readonly items: readonly Value[]) {}
}

export interface StructField {
  readonly name: string;
  readonly embedded: boolean;
  readonly pointer: boolean;
  readonly tag: string;
  readonly type: () => Value;
}

export type TypeShape =
  | { readonly kind: 'slice' | 'map'; readonly element: () => Value; readonly isArray?: boolean }
  | { readonly kind: 'struct'; readonly fields: readonly StructField[] }
  | { readonly kind: 'interface'; readonly methods: () => readonly string[] }
  | { readonly kind: 'other' };

/** A type that the source spells out. */
export class GoType {
  constructor(
    readonly shape: () => TypeShape,
    readonly declaration?: Declaration,
    readonly args: readonly Value[] = [],
  ) {}
}

export type Comparison = '==' | '<' | '>';

/** A value of which only some properties are known. */
export abstract class Symbolic {
  abstract compare(operator: Comparison, other: Value): boolean | Unknown;
  abstract length(): Value;
}

export function isPrimitive(value: Value): value is string | number | boolean {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
}

export function isOpaque(value: Value): value is Unknown | External | Symbolic {
  return value instanceof Unknown || value instanceof External || value instanceof Symbolic;
}

export function isNil(value: Value): value is null | undefined {
  return value === null || value === undefined;
}

/** `undefined` for a condition that cannot be decided. */
export function truth(value: Value): boolean | undefined {
  return isOpaque(value) ? undefined : value === true;
}

export function first(value: Value): Value {
  return value instanceof Tuple ? value.items[0] : value;
}

export function itemsOf(value: Value): readonly Value[] {
  return value instanceof Slice ? value.items : [];
}

/** Go copies a struct when it is assigned or passed. */
export function copyOf(value: Value, doubt: number): Value {
  return value instanceof Struct && !value.shared ? new Struct(value.type, new Map(value.fields), doubt) : value;
}

/** A value that stands for either of two. */
export function either(a: Value, b: Value): Value {
  if (a === b || (a === undefined && !b) || (b === undefined && !a)) return a ?? b;
  if (a instanceof Tuple && b instanceof Tuple) return new Tuple(a.items.map((item, i) => either(item, b.items[i])));
  if ((a instanceof Slice || isNil(a)) && (b instanceof Slice || isNil(b))) {
    return new Slice([...new Set([...itemsOf(a), ...itemsOf(b)])], true);
  }
  return UNKNOWN;
}

/** A string as far as it is known, with `*` for the rest. */
export function patternOf(value: Value): string {
  if (value instanceof Unknown) return value.pattern;
  return isPrimitive(value) ? String(value) : value === undefined ? '' : '*';
}

/** Joins strings of which some may be unknown. */
export function concatenate(parts: readonly Value[]): Value {
  const text = parts.map(patternOf).join('');
  return parts.every((part) => part === undefined || isPrimitive(part)) ? text : new Unknown(text);
}

/** An error that was just made, and so is not nil. */
export function isNewError(value: Value): boolean {
  return value instanceof External && value.args !== undefined && /^(fmt\.Errorf|errors\.New)$/.test(value.name);
}
