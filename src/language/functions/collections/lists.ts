/** Functions that take lists apart, or put them together, whatever is in them. */
import { checkLimit } from '../../limits';
import { elementOf } from '../../values/paths';
import { DYNAMIC, listType, memberTypes, tupleType, type Type } from '../../values/types';
import { unify } from '../../values/unify';
import {
  UNKNOWN,
  isSequence,
  isSymbolic,
  listValue,
  nullValue,
  tupleValue,
  unknownValue,
  withMarks,
  type NumberValue,
  type SequenceValue,
  type UnknownValue,
  type Value,
} from '../../values/value';
import { FunctionError, type FunctionGroup } from '../function';
import { MARKED, anyParameter, integerAt, numberParameter, parameter } from '../parameters';
import {
  convertArgument,
  elementTypeOf,
  hasOpenLength,
  isSequenceKind,
  itemOfTerm,
  kindOf,
  requireOrdered,
  requireSequence,
  sequenceLike,
} from './shapes';

/** A slice of a term that is longer than this stays one term. */
const MOST_FORESEEN_ITEMS = 4096;

export function listFunctions(): FunctionGroup {
  const list = anyParameter('list', MARKED);
  return {
    chunklist: {
      parameters: [parameter('list', listType(DYNAMIC), MARKED), numberParameter('size', MARKED)],
      returns: ([source]) => listType(source!.type),
      run: chunk,
    },
    concat: {
      parameters: [],
      variadic: anyParameter('seqs', MARKED),
      returns: concatType,
      run: concat,
      foresee: foreseeConcat,
    },
    element: {
      parameters: [list, numberParameter('index')],
      returns: elementType,
      mayReturnNull: true,
      run: element,
      foresee: foreseeElement,
    },
    flatten: { parameters: [list], returns: DYNAMIC, run: flatten },
    one: { parameters: [anyParameter('list')], returns: oneType, mayReturnNull: true, run: one },
    reverse: { parameters: [list], returns: reversedType, run: reverse },
    slice: {
      parameters: [list, numberParameter('start_index'), numberParameter('end_index')],
      returns: sliceType,
      run: slice,
      foresee: foreseeSlice,
    },
  };
}

function chunk(args: readonly [SequenceValue, Value]): Value {
  const [{ items, type, marks }, given] = args;
  const wanted = integerAt(args, 1);
  if (wanted < 0) throw new FunctionError('the size must not be negative', 1);
  const size = wanted || items.length;
  const chunks: Value[] = [];
  for (let start = 0; start < items.length; start += size) {
    chunks.push(listValue(elementOf(args[0]), items.slice(start, start + size)));
  }
  return withMarks(listValue(type, chunks), marks | given.marks);
}

function commonListType(args: readonly Value[]): Type | undefined {
  return args.every((arg) => kindOf(arg) === 'list') ? unify(args.map((arg) => arg.type)) : undefined;
}

function concatType(args: readonly Value[]): Type {
  const common = commonListType(args);
  if (common) return common;
  const types: (readonly Type[])[] = [];
  for (const [index, arg] of args.entries()) {
    requireOrdered(arg, index);
    if (!isSequence(arg) && arg.type.kind === 'list') return DYNAMIC;
    types.push(isSequence(arg) ? arg.items.map((item) => item.type) : memberTypes(arg.type));
  }
  return tupleType(types.flat());
}

function concat(args: readonly SequenceValue[]): Value {
  if (args.length === 0) throw new FunctionError('at least one list is required');
  args.forEach(requireOrdered);
  checkLimit(
    'valueSize',
    args.reduce((size, arg) => size + arg.size, 0),
  );
  const common = commonListType(args);
  const lists = common ? args.map((arg, index) => convertArgument(arg, common, index) as SequenceValue) : args;
  const items = lists.flatMap((list) => list.items);
  const marks = args.reduce((all, arg) => all | arg.marks, 0);
  return withMarks(common ? listValue(elementOf(lists[0]!), items) : tupleValue(items), marks);
}

/** The result is at least as long as the parts that are known. */
function foreseeConcat(args: readonly Value[], { type, refinement, term }: UnknownValue): Value {
  const minLength = args.reduce((count, arg) => count + (isSequence(arg) ? arg.items.length : 0), 0);
  return unknownValue(type, { ...refinement, minLength }, term);
}

function position(args: readonly Value[], length: number): number {
  integerAt(args, 1);
  if (length === 0) throw new FunctionError('an empty list has no elements', 0);
  const remainder = Number((args[1] as NumberValue).value.toBigInt() % BigInt(length));
  return remainder < 0 ? remainder + length : remainder;
}

function elementType(args: readonly Value[]): Type {
  const [list, index] = args as readonly [Value, Value];
  requireOrdered(list, 0);
  if (list.type.kind !== 'tuple' || index.kind === 'unknown') return elementTypeOf(list);
  return list.type.elements[position(args, list.type.elements.length)]!;
}

function element(args: readonly [SequenceValue, Value]): Value {
  const [list] = args;
  requireOrdered(list, 0);
  return withMarks(list.items[position(args, list.items.length)]!, list.marks);
}

/** Any index but the first may wrap around. */
function foreseeElement([list, index]: readonly [Value, Value]): Value | undefined {
  return list.kind === 'unknown' && index.kind === 'number' && index.value.sign === 0 ? itemOfTerm(list, 0) : undefined;
}

function flatten([list]: readonly [Value]): Value {
  requireSequence(list, 0);
  const items: Value[] = [];
  let marks = 0;
  let known = true;
  const visit = (value: Value): void => {
    if (isSequence(value)) {
      marks |= value.marks;
      if (hasOpenLength(value)) known = false;
      else value.items.forEach(visit);
    } else if (value.kind === 'unknown' && (isSequenceKind(value) || mayHideList(value))) {
      marks |= value.marks;
      known = false;
    } else items.push(value);
  };
  visit(list);
  return withMarks(known ? tupleValue(items) : UNKNOWN, marks);
}

/** A term with configured attributes is an object, whatever its type. */
function mayHideList({ type, members }: UnknownValue): boolean {
  return type.kind === 'dynamic' && (!members?.size || /^\d/.test([...members.keys()][0]!));
}

const NOT_ONE = 'a list, set or tuple with at most one element is required';

function oneType([list]: readonly Value[]): Type {
  requireSequence(list!, 0);
  const types = memberTypes(list!.type);
  if (types.length > 1) throw new FunctionError(NOT_ONE, 0);
  return types[0] ?? DYNAMIC;
}

function one([list]: readonly [SequenceValue]): Value {
  requireSequence(list, 0);
  if (hasOpenLength(list)) return unknownValue(elementOf(list));
  if (list.items.length > 1) throw new FunctionError(NOT_ONE, 0);
  return list.items[0] ?? nullValue(elementTypeOf(list));
}

function reversedType([list]: readonly Value[]): Type {
  requireSequence(list!, 0);
  return list!.type.kind === 'tuple' ? tupleType(list!.type.elements.toReversed()) : listType(elementOf(list!));
}

function reverse([list]: readonly [SequenceValue]): Value {
  requireSequence(list, 0);
  if (hasOpenLength(list) && isSymbolic(list)) return withMarks(unknownValue(reversedType([list])), list.marks);
  return sequenceLike(list, list.items.toReversed());
}

/** An index that is not known yet is `undefined`. */
function sliceBounds(args: readonly Value[], length: number): [number | undefined, number | undefined] {
  const [start, end] = [1, 2].map((argument) => {
    if (args[argument]!.kind === 'unknown') return undefined;
    const index = integerAt(args, argument);
    if (index < 0) throw new FunctionError('the index must not be negative', argument);
    if (index > length) throw new FunctionError('the index must not be greater than the length of the list', argument);
    return index;
  });
  if (start! > end!) throw new FunctionError('the start index must not be greater than the end index', 1);
  return [start, end];
}

function sliceType(args: readonly Value[]): Type {
  const list = args[0]!;
  requireOrdered(list, 0);
  const { type } = list;
  const length = isSequence(list) ? list.items.length : type.kind === 'tuple' ? type.elements.length : Infinity;
  const [start, end] = sliceBounds(args, length);
  if (type.kind !== 'tuple') return type;
  return start === undefined || end === undefined ? DYNAMIC : tupleType(type.elements.slice(start, end));
}

function slice(args: readonly [SequenceValue, Value, Value]): Value {
  const [list] = args;
  requireOrdered(list, 0);
  return sequenceLike(list, list.items.slice(...sliceBounds(args, list.items.length)));
}

/** Each item is a term of the source list, so that it stays the same when the slice grows. */
function foreseeSlice(args: readonly Value[]): Value | undefined {
  const list = args[0]!;
  const [start, end] = sliceBounds(args, Infinity);
  if (list.kind !== 'unknown' || start === undefined || end === undefined) return undefined;
  if (end - start > MOST_FORESEEN_ITEMS) return undefined;
  const items = Array.from({ length: end - start }, (_, index) => itemOfTerm(list, start + index));
  return list.type.kind === 'tuple' || list.members ? tupleValue(items) : listValue(elementTypeOf(list), items);
}
