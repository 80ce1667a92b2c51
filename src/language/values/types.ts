import { compareText } from '../text';
import type { Value } from './value';

export interface PrimitiveType {
  readonly kind: 'string' | 'number' | 'bool';
}

/** `any` in a constraint; in a value, a type that is not known yet. */
export interface DynamicType {
  readonly kind: 'dynamic';
}

export interface CollectionType {
  readonly kind: 'list' | 'set' | 'map';
  readonly element: Type;
}

export interface TupleType {
  readonly kind: 'tuple';
  readonly elements: readonly Type[];
}

export interface ObjectType {
  readonly kind: 'object';
  /** Sorted by name. */
  readonly attributes: ReadonlyMap<string, Type>;
  /** Only in a constraint: the attributes that may be left out, each with its default if it has one. */
  readonly optional?: ReadonlyMap<string, Value | undefined>;
}

export type Type = PrimitiveType | DynamicType | CollectionType | TupleType | ObjectType;

export const STRING: PrimitiveType = { kind: 'string' };
export const NUMBER: PrimitiveType = { kind: 'number' };
export const BOOL: PrimitiveType = { kind: 'bool' };
export const DYNAMIC: DynamicType = { kind: 'dynamic' };

export function listType(element: Type): CollectionType {
  return { kind: 'list', element };
}

export function setType(element: Type): CollectionType {
  return { kind: 'set', element };
}

export function mapType(element: Type): CollectionType {
  return { kind: 'map', element };
}

export function tupleType(elements: readonly Type[]): TupleType {
  return { kind: 'tuple', elements };
}

export function objectType(
  attributes: Iterable<readonly [string, Type]>,
  optional?: ObjectType['optional'],
): ObjectType {
  return { kind: 'object', attributes: sortedMap(attributes), optional: optional?.size ? optional : undefined };
}

/** A later entry replaces an earlier one of the same key. A `Map` that is already in order is returned itself. */
export function sortedMap<T>(entries: Iterable<readonly [string, T]>): ReadonlyMap<string, T> {
  const map = entries instanceof Map ? (entries as Map<string, T>) : new Map(entries);
  let previous: string | undefined;
  for (const key of map.keys()) {
    if (previous !== undefined && compareText(previous, key) > 0) {
      const sorted = new Map<string, T>();
      for (const name of [...map.keys()].sort(compareText)) sorted.set(name, map.get(name)!);
      return sorted;
    }
    previous = key;
  }
  return map;
}

export function isPrimitiveType(type: Type): type is PrimitiveType {
  return type.kind === 'string' || type.kind === 'number' || type.kind === 'bool';
}

export function isCollectionType(type: Type): type is CollectionType {
  return type.kind === 'list' || type.kind === 'set' || type.kind === 'map';
}

/** The types directly inside `type`. */
export function memberTypes(type: Type): readonly Type[] {
  if (type.kind === 'tuple') return type.elements;
  if (type.kind === 'object') return [...type.attributes.values()];
  return isCollectionType(type) ? [type.element] : [];
}

export function hasDynamic(type: Type): boolean {
  return type.kind === 'dynamic' || (!isPrimitiveType(type) && memberTypes(type).some(hasDynamic));
}

function typesMatch(a: Type, b: Type, dynamicMatchesAll: boolean): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind) return dynamicMatchesAll && (a.kind === 'dynamic' || b.kind === 'dynamic');
  if (a.kind === 'tuple') {
    const { elements } = b as TupleType;
    if (a.elements.length !== elements.length) return false;
    return a.elements.every((element, index) => typesMatch(element, elements[index]!, dynamicMatchesAll));
  }
  if (a.kind === 'object') {
    const { attributes } = b as ObjectType;
    if (a.attributes.size !== attributes.size) return false;
    for (const [name, type] of a.attributes) {
      const other = attributes.get(name);
      if (!other || !typesMatch(type, other, dynamicMatchesAll)) return false;
    }
    return true;
  }
  return !isCollectionType(a) || typesMatch(a.element, (b as CollectionType).element, dynamicMatchesAll);
}

/** Optional attributes make no difference. */
export function typeEquals(a: Type, b: Type): boolean {
  return typesMatch(a, b, false);
}

/** Whether the two could turn out equal once their dynamic parts are known. */
export function typesCompatible(a: Type, b: Type): boolean {
  return typesMatch(a, b, true);
}

/** The type of the values that a constraint yields. */
export function withoutOptional(type: Type): Type {
  if (type.kind === 'object') {
    const attributes = new Map<string, Type>();
    let changed = type.optional !== undefined;
    for (const [name, declared] of type.attributes) {
      const plain = withoutOptional(declared);
      attributes.set(name, plain);
      changed ||= plain !== declared;
    }
    return changed ? { kind: 'object', attributes, optional: undefined } : type;
  }
  if (type.kind === 'tuple') {
    const elements = type.elements.map(withoutOptional);
    return elements.some((element, index) => element !== type.elements[index]) ? tupleType(elements) : type;
  }
  if (!isCollectionType(type)) return type;
  const element = withoutOptional(type.element);
  return element === type.element ? type : { kind: type.kind, element };
}

/** For messages: `list of string`, `object`. */
export function describeType(type: Type): string {
  if (type.kind === 'dynamic') return 'any type';
  return isCollectionType(type) ? `${type.kind} of ${describeType(type.element)}` : type.kind;
}

/** `a string`, `an object`. */
export function describeTypeWithArticle(type: Type): string {
  if (type.kind === 'dynamic') return 'a value of any type';
  return `${type.kind === 'object' ? 'an' : 'a'} ${describeType(type)}`;
}
