import {
  DYNAMIC,
  isCollectionType,
  isPrimitiveType,
  memberTypes,
  objectType,
  tupleType,
  typeEquals,
  type CollectionType,
  type ObjectType,
  type TupleType,
  type Type,
} from './types';

/** Whether some values of type `from` convert to `to`. A conversion can still fail, as `"x"` to a number does. */
export function mayConvert(from: Type, to: Type): boolean {
  if (from === to || from.kind === 'dynamic' || to.kind === 'dynamic') return true;
  if (isPrimitiveType(to))
    return isPrimitiveType(from) && (from.kind === to.kind || from.kind === 'string' || to.kind === 'string');
  if (to.kind === 'tuple') {
    if (from.kind !== 'tuple' || from.elements.length !== to.elements.length) return false;
    return from.elements.every((element, index) => mayConvert(element, to.elements[index]!));
  }
  if (to.kind === 'object') {
    if (from.kind !== 'object' && from.kind !== 'map') return false;
    return [...to.attributes].every(([name, wanted]) => {
      const given = from.kind === 'object' ? from.attributes.get(name) : from.element;
      const mayLeaveOut = (!given || from.kind === 'map') && to.optional?.has(name);
      return mayLeaveOut || (given !== undefined && mayConvert(given, wanted));
    });
  }
  if (!hasShapeOf(from, to)) return false;
  const members = memberTypes(from);
  const element = to.element.kind === 'dynamic' && members.length > 0 ? unify(members) : to.element;
  return element !== undefined && members.every((member) => mayConvert(member, element));
}

export function hasShapeOf(from: Type, to: CollectionType): boolean {
  if (to.kind === 'map') return from.kind === 'map' || from.kind === 'object';
  return from.kind === 'list' || from.kind === 'set' || from.kind === 'tuple';
}

/** Where nothing else decides, the earlier kind is chosen. */
const PREFERENCE: readonly Type['kind'][] = [
  'string',
  'number',
  'bool',
  'list',
  'set',
  'tuple',
  'map',
  'object',
  'dynamic',
];

/** The one type to which all of `types` convert, as for a conditional's results or a list's elements. */
export function unify(types: readonly Type[]): Type | undefined {
  const [first] = types;
  if (!first || types.every((type) => typeEquals(type, first))) return first;
  const settled = types.filter((type) => type.kind !== 'dynamic');
  const kinds = new Set(settled.map((type) => type.kind));
  const open = settled.length < types.length;
  if (kinds.has('object') && kinds.has('tuple')) return undefined;
  if (kinds.size === 1 && !isPrimitiveType(settled[0]!)) return open ? DYNAMIC : unifyAlike(settled);
  if (kinds.size === 2 && !open) {
    const merged = unifyAsCollection('map', 'object', types) ?? unifyAsCollection('list', 'tuple', types);
    if (merged) return merged;
  }
  return distinctTypes(types)
    .sort(compareByPreference)
    .find((candidate) => types.every((type) => mayConvert(type, candidate)));
}

function unifyAlike(types: readonly Type[]): Type | undefined {
  const first = types[0]!;
  if (first.kind === 'object') {
    const objects = types as readonly ObjectType[];
    const names = [...first.attributes.keys()];
    const alike = objects.every(
      ({ attributes }) => attributes.size === names.length && names.every((name) => attributes.has(name)),
    );
    if (!alike) return collectionOf('map', types);
    const unified = unifyEach(names.map((name) => objects.map(({ attributes }) => attributes.get(name)!)));
    return unified && objectType(names.map((name, index) => [name, unified[index]!]));
  }
  if (first.kind === 'tuple') {
    const tuples = types as readonly TupleType[];
    if (tuples.some(({ elements }) => elements.length !== first.elements.length)) return collectionOf('list', types);
    const unified = unifyEach(first.elements.map((_, index) => tuples.map(({ elements }) => elements[index]!)));
    return unified && tupleType(unified);
  }
  return collectionOf((first as CollectionType).kind, types);
}

function unifyEach(groups: readonly (readonly Type[])[]): Type[] | undefined {
  const unified = groups.map(unify);
  return unified.every((type) => type !== undefined) ? unified : undefined;
}

function collectionOf(kind: CollectionType['kind'], types: readonly Type[]): Type | undefined {
  const element = unify(types.flatMap(memberTypes));
  const unified = element && { kind, element };
  return unified && types.every((type) => mayConvert(type, unified)) ? unified : undefined;
}

/** Lists with tuples, or maps with objects. */
function unifyAsCollection(
  kind: 'list' | 'map',
  structure: 'tuple' | 'object',
  types: readonly Type[],
): Type | undefined {
  if (!types.every((type) => type.kind === kind || type.kind === structure)) return undefined;
  const structures = collectionOf(
    kind,
    types.filter((type) => type.kind === structure),
  );
  return structures && unify([structures, ...types.filter((type) => type.kind === kind)]);
}

/** Neighbours are usually alike, and dropping those keeps the search for a candidate linear. */
function distinctTypes(types: readonly Type[]): Type[] {
  return [...new Set(types)].filter((type, index, all) => index === 0 || !typeEquals(type, all[index - 1]!));
}

function compareByPreference(a: Type, b: Type): number {
  if (a.kind === b.kind && isCollectionType(a)) return compareByPreference(a.element, (b as CollectionType).element);
  return PREFERENCE.indexOf(a.kind) - PREFERENCE.indexOf(b.kind);
}
