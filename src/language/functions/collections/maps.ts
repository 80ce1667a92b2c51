import { countOf } from '../../text';
import { elementOf } from '../../values/paths';
import { symbolic, type Term } from '../../values/term';
import { DYNAMIC, STRING, listType, mapType, objectType, tupleType, typeEquals, type Type } from '../../values/types';
import {
  UNREFINED,
  deepMarks,
  isMapping,
  isSequence,
  isWhollyKnown,
  listValue,
  mapValue,
  objectValue,
  stringValue,
  tupleValue,
  unknownValue,
  withMarks,
  type MappingValue,
  type SequenceValue,
  type UnknownValue,
  type Value,
} from '../../values/value';
import { FunctionError, QuotingError, quoted, type FunctionGroup } from '../function';
import { ANYTHING, MARKED, anyParameter, parameter, stringList, stringParameter, textsOf } from '../parameters';
import { convertArgument, elementTypeOf, itemOfTerm, kindOf, requireMapping, requireOrdered } from './shapes';

const LISTS_BY_KEY = mapType(listType(STRING));

export function mapFunctions(): FunctionGroup {
  const open = { allowUnknown: true, allowMarked: true };
  return {
    keys: { parameters: [anyParameter('inputMap', open)], returns: DYNAMIC, run: keys },
    values: { parameters: [anyParameter('mapping', MARKED)], returns: valuesType, run: values },
    lookup: {
      parameters: [anyParameter('inputMap', open), stringParameter('key', open)],
      variadic: anyParameter('default', ANYTHING),
      returns: DYNAMIC,
      mayReturnNull: true,
      run: lookup,
      foresee: foreseeLookup,
    },
    merge: {
      parameters: [],
      variadic: anyParameter('maps', { allowNull: true, allowDynamic: true, allowMarked: true }),
      returns: mergedType,
      run: merge,
      foresee: foreseeMerge,
    },
    transpose: { parameters: [parameter('values', LISTS_BY_KEY)], returns: LISTS_BY_KEY, run: transpose },
    zipmap: {
      parameters: [parameter('keys', listType(STRING), MARKED), anyParameter('values', MARKED)],
      returns: zippedType,
      run: zip,
      foresee: foreseeZip,
    },
  };
}

function keys([map]: readonly [MappingValue | UnknownValue]): Value {
  requireMapping(map, 0);
  const names = isMapping(map) ? map.entries : map.type.kind === 'object' ? map.type.attributes : undefined;
  if (!names) return withMarks(unknownValue(listType(STRING)), map.marks);
  const items = Array.from(names.keys(), (name) => stringValue(name));
  return withMarks(map.kind === 'map' ? listValue(STRING, items) : tupleValue(items), map.marks);
}

function valuesType([map]: readonly Value[]): Type {
  requireMapping(map!, 0);
  return map!.type.kind === 'object' ? tupleType([...map!.type.attributes.values()]) : listType(elementOf(map!));
}

function values([map]: readonly [MappingValue]): Value {
  requireMapping(map, 0);
  const items = [...map.entries.values()];
  return withMarks(map.kind === 'map' ? listValue(elementOf(map), items) : tupleValue(items), map.marks);
}

function lookup(args: readonly [MappingValue | UnknownValue, Value, ...Value[]]): Value {
  if (args.length > 3) throw new FunctionError('at most one default may be given', 3);
  const [map, key, given] = args;
  requireMapping(map, 0);
  const fallback = given && kindOf(map) === 'map' ? convertArgument(given, elementOf(map), 2) : given;
  const marks = map.marks | key.marks;
  if (key.kind !== 'string') return withMarks(unknownValue(elementTypeOf(map)), marks);
  const found = isMapping(map)
    ? (map.entries.get(key.value) ?? lookupInRest(map.rest, args))
    : lookupInUnknown(map, key.value, fallback);
  const result = found ?? fallback;
  if (!result) throw new QuotingError('no default is given, and the map has no such key', quoted(key.value), 1);
  return withMarks(result, marks);
}

function foreseeLookup([map, key, fallback]: readonly Value[]): Value | undefined {
  if (map!.kind === 'unknown') return key!.kind === 'string' ? map!.members?.get(key!.value) : undefined;
  const excluded = key!.kind === 'unknown' ? key!.refinement.excluded : undefined;
  const misses =
    excluded && isMapping(map!) && !map.rest && [...map.entries.keys()].every((name) => excluded.has(name));
  return misses ? fallback : undefined;
}

function lookupInUnknown(map: UnknownValue, key: string, fallback: Value | undefined): Value | undefined {
  const found = map.type.kind === 'object' ? map.type.attributes.get(key) : elementOf(map);
  if (found) return unknownValue(found);
  return map.term ? undefined : fallback && unknownValue(fallback.type);
}

/** A provider may have added the attribute. */
function lookupInRest(rest: Term | undefined, [, ...operands]: readonly Value[]): Value | undefined {
  return (
    rest && symbolic({ kind: 'call', name: 'lookup', operands: [unknownValue(DYNAMIC, UNREFINED, rest), ...operands] })
  );
}

function commonMapType(args: readonly Value[]): Type | undefined {
  const alike = args.length > 0 && args.every((arg) => kindOf(arg) === 'map' && typeEquals(arg.type, args[0]!.type));
  return alike ? args[0]!.type : undefined;
}

function mergedType(args: readonly Value[]): Type {
  const attributes = new Map<string, Type>();
  let open = false;
  for (const [index, arg] of args.entries()) {
    if (kindOf(arg) === 'dynamic') return DYNAMIC;
    requireMapping(arg, index);
    if (isMapping(arg)) for (const [name, entry] of arg.entries) attributes.set(name, entry.type);
    else if (arg.kind === 'null') continue;
    else if (arg.type.kind === 'object') for (const [name, type] of arg.type.attributes) attributes.set(name, type);
    else open = true;
  }
  return commonMapType(args) ?? (open ? DYNAMIC : objectType(attributes));
}

function merge(args: readonly Value[]): Value {
  const entries = new Map<string, Value>();
  let marks = 0;
  let rest: Term | undefined;
  // After a null that has no type Terraform stops checking types, which lets an empty list through.
  let lenient = false;
  for (const [index, arg] of args.entries()) {
    lenient ||= kindOf(arg) === 'dynamic';
    const empty = arg.kind === 'null' || (isSequence(arg) && arg.items.length === 0);
    if (!lenient || !empty) requireMapping(arg, index);
    if (!isMapping(arg)) continue;
    marks |= arg.marks;
    rest = arg.rest ?? rest;
    for (const [key, entry] of arg.entries) entries.set(key, entry);
  }
  return withMarks(commonMapType(args) ? mapValue(elementOf(args[0]!), entries) : objectValue(entries, rest), marks);
}

/** What comes after the last term cannot be overridden, so it reads back as given. */
function foreseeMerge(args: readonly Value[], { type, refinement, term }: UnknownValue): Value {
  const members = new Map<string, Value>();
  for (const arg of args.slice(args.findLastIndex((arg) => arg.kind === 'unknown'))) {
    const entries = isMapping(arg) ? arg.entries : arg.kind === 'unknown' ? arg.members : undefined;
    for (const [key, entry] of entries ?? []) members.set(key, entry);
  }
  const minLength = Math.max(members.size, ...args.map((arg) => (isMapping(arg) ? arg.entries.size : 0)));
  return unknownValue(
    type,
    { ...refinement, minLength },
    term,
    members.size > 0 ? objectValue(members).entries : undefined,
  );
}

function transpose([map]: readonly [MappingValue]): Value {
  if (!isWhollyKnown(map)) return unknownValue(LISTS_BY_KEY);
  const groups = new Map<string, string[]>();
  for (const [key, list] of map.entries) {
    if (list.kind === 'null') throw new FunctionError('the map must not hold a null list', 0);
    for (const text of textsOf(list, 0)) {
      if (!groups.has(text)) groups.set(text, []);
      groups.get(text)!.push(key);
    }
  }
  return mapValue(
    listType(STRING),
    Array.from(groups, ([text, group]) => [text, stringList(group)]),
  );
}

function requireSameLength(names: readonly string[], count: number): void {
  if (names.length !== count)
    throw new FunctionError(
      `the lists differ in length: ${countOf(names.length, 'key')} and ${countOf(count, 'value')}`,
    );
}

function zippedType([keyList, list]: readonly Value[]): Type {
  requireOrdered(list!, 1);
  const { type } = list!;
  if (type.kind !== 'tuple') return mapType(elementOf(list!));
  if (!isWhollyKnown(keyList!)) return DYNAMIC;
  const names = textsOf(keyList!, 0);
  requireSameLength(names, type.elements.length);
  return objectType(names.map((name, index) => [name, type.elements[index]!]));
}

function zip(args: readonly [Value, SequenceValue]): Value {
  const [keyList, list] = args;
  requireOrdered(list, 1);
  if (!isWhollyKnown(keyList)) return withMarks(unknownValue(zippedType(args)), keyList.marks | list.marks);
  const names = textsOf(keyList, 0);
  requireSameLength(names, list.items.length);
  const entries = names.map((name, index) => [name, list.items[index]!] as const);
  const zipped = list.kind === 'list' ? mapValue(elementOf(list), entries) : objectValue(entries);
  return withMarks(zipped, deepMarks(keyList) | list.marks);
}

function foreseeZip([keyList, list]: readonly [Value, Value], whole: UnknownValue): Value | undefined {
  if (list.kind !== 'unknown' || !isWhollyKnown(keyList)) return withMarks(whole, deepMarks(keyList));
  const entries = textsOf(keyList, 0).map((name, index) => [name, itemOfTerm(list, index)] as const);
  const zipped =
    list.type.kind === 'tuple' || list.members ? objectValue(entries) : mapValue(elementTypeOf(list), entries);
  return withMarks(zipped, deepMarks(keyList));
}
