/** Functions that look at the items of a list, to find, filter or order them. */
import { compareText, graphemeCount } from '../../text';
import { equal } from '../../values/equality';
import { Num } from '../../values/number';
import { elementOf } from '../../values/paths';
import { lengthBounds, lengthOf } from '../../values/refinements';
import { BOOL, DYNAMIC, NUMBER, STRING, isPrimitiveType, listType, type Type } from '../../values/types';
import { unify } from '../../values/unify';
import {
  FALSE,
  TRUE,
  UNKNOWN,
  isSymbolic,
  isWhollyKnown,
  listValue,
  numberValue,
  unknownValue,
  withMarks,
  type SequenceValue,
  type UnknownValue,
  type Value,
} from '../../values/value';
import { FunctionError, type FunctionGroup } from '../function';
import { NULL_OR_UNKNOWN, anyParameter, parameter, stringList, textsOf, wrongType } from '../parameters';
import { convertArgument, identityOf, isOrderedKind, kindOf, requireOrdered, requireSequence } from './shapes';

/** Telling terms apart takes a comparison of each pair. */
const MOST_COMPARED_TERMS = 64;

export function selectionFunctions(): FunctionGroup {
  const anyList = listType(DYNAMIC);
  const bools = [parameter('list', listType(BOOL))];
  const listAndValue = [anyParameter('list'), anyParameter('value')];
  const candidates = anyParameter('vals', NULL_OR_UNKNOWN);
  return {
    alltrue: { parameters: bools, returns: BOOL, run: allTrue },
    anytrue: { parameters: bools, returns: BOOL, run: anyTrue },
    coalesce: { parameters: [], variadic: candidates, returns: DYNAMIC, run: coalesce },
    coalescelist: { parameters: [], variadic: candidates, returns: DYNAMIC, run: coalesceList },
    compact: { parameters: [parameter('list', listType(STRING))], returns: listType(STRING), run: compact },
    contains: { parameters: listAndValue, returns: BOOL, run: contains },
    distinct: { parameters: [parameter('list', anyList)], returns: ([list]) => list!.type, run: distinct },
    index: { parameters: listAndValue, returns: NUMBER, run: indexOf },
    length: {
      parameters: [anyParameter('value', { allowUnknown: true, allowDynamic: true, allowMarked: true })],
      returns: NUMBER,
      run: ([value]: readonly [Value]) => withMarks(length(value), value.marks),
    },
    matchkeys: {
      parameters: ['values', 'keys', 'searchset'].map((name) => parameter(name, anyList)),
      returns: ([values]) => values!.type,
      run: matchKeys,
    },
    sort: {
      parameters: [parameter('list', listType(STRING), { allowUnknown: true })],
      returns: listType(STRING),
      run: sort,
    },
  };
}

function length(value: Value): Value {
  if (value.kind === 'string') return numberValue(graphemeCount(value.value));
  if (value.kind === 'unknown' && value.type.kind === 'string') {
    const least = Num.int(graphemeCount(value.refinement.prefix ?? ''));
    return unknownValue(NUMBER, { min: { value: least, inclusive: true } });
  }
  const kind = kindOf(value);
  if (kind === 'number' || kind === 'bool') throw wrongType('a string or a collection', value, 0);
  return kind === 'dynamic' && !isSymbolic(value) ? unknownValue(NUMBER) : lengthOf(value);
}

function allTrue([list]: readonly [SequenceValue]): Value {
  const isFalse = (item: Value): boolean => item.kind !== 'unknown' && !(item.kind === 'bool' && item.value);
  // Terraform gives up at the first unknown. The real values of terms would let it go on.
  const decisive = list.items.find((item) => isFalse(item) || (item.kind === 'unknown' && !item.term));
  if (decisive && isFalse(decisive)) return FALSE;
  return isWhollyKnown(list) ? TRUE : unknownValue(BOOL);
}

function anyTrue([list]: readonly [SequenceValue]): Value {
  if (list.items.some((item) => item.kind === 'bool' && item.value)) return TRUE;
  return isWhollyKnown(list) ? FALSE : unknownValue(BOOL);
}

function isBlank(value: Value): boolean {
  return value.kind === 'null' || (value.kind === 'string' && value.value === '');
}

/** Whether a term is sure to be neither null nor an empty string. */
function isCertainlyPresent({ term, type, refinement }: UnknownValue): boolean {
  if (term?.kind === 'template' && term.operands.some((part) => part.kind === 'string' && part.value !== ''))
    return true;
  const mayBeEmpty = (type.kind === 'string' || type.kind === 'dynamic') && !refinement.prefix;
  return term !== undefined && refinement.notNull === true && !mayBeEmpty;
}

function coalesce(args: readonly Value[]): Value {
  const type = coalescedType(args);
  for (const [index, arg] of args.entries()) {
    const value = convertArgument(arg, type, index);
    if (value.kind === 'unknown') return isCertainlyPresent(value) ? value : unknownValue(type);
    if (!isBlank(value)) return value;
  }
  throw new FunctionError('every argument is null or an empty string');
}

function coalescedType(args: readonly Value[]): Type {
  if (args.length === 0) throw new FunctionError('at least one argument is required');
  const type = unify(args.map((arg) => arg.type));
  if (!type && !args.some(isSymbolic)) throw new FunctionError('all arguments must have the same type');
  // Beside a number or a bool, a term that turns out as a string would make the result one too.
  const open = args.some((arg) => isSymbolic(arg) && kindOf(arg) === 'dynamic');
  return !type || (open && isPrimitiveType(type) && type.kind !== 'string') ? DYNAMIC : type;
}

function coalesceList(args: readonly Value[]): Value {
  for (const [index, arg] of args.entries()) {
    if (arg.kind === 'unknown') break;
    if (!isOrderedKind(arg)) throw wrongType('a list or tuple', arg, index);
  }
  for (const [index, arg] of args.entries()) {
    if (arg.kind === 'unknown') return arg.term && arg.refinement.notNull && lengthBounds(arg).min > 0 ? arg : UNKNOWN;
    if (arg.kind === 'null') continue;
    requireOrdered(arg, index);
    if (lengthBounds(arg).min > 0) return arg;
  }
  throw new FunctionError('at least one list that is not empty is required');
}

function compact([list]: readonly [SequenceValue]): Value {
  if (list.items.some((item) => item.kind === 'unknown' && !isCertainlyPresent(item))) return unknownValue(list.type);
  return listValue(
    STRING,
    list.items.filter((item) => !isBlank(item)),
  );
}

function contains([list, wanted]: readonly [SequenceValue, Value]): Value {
  requireSequence(list, 0);
  let open = false;
  for (const item of list.items) {
    const same = equal(item, wanted);
    if (same) return TRUE;
    open ||= same === undefined;
  }
  return open ? unknownValue(BOOL) : FALSE;
}

function indexOf([list, wanted]: readonly [SequenceValue, Value]): Value {
  requireOrdered(list, 0);
  for (const [index, item] of list.items.entries()) {
    const same = equal(item, wanted);
    if (same !== false) return same ? numberValue(index) : unknownValue(NUMBER);
  }
  throw new FunctionError('the list does not hold the value');
}

function distinct([list]: readonly [SequenceValue]): Value {
  if (!isWhollyKnown(list) && !isSymbolic(list)) return unknownValue(list.type);
  const seen = new Set<string>();
  const items = list.items.filter((item) => seen.size < seen.add(identityOf(item)).size);
  const terms = items.filter((item) => !isWhollyKnown(item));
  const certain =
    terms.length <= MOST_COMPARED_TERMS &&
    terms.every((term) => items.every((other) => other === term || equal(term, other) === false));
  return certain ? listValue(elementOf(list), items) : unknownValue(list.type);
}

function keyListType([, keys, wanted]: readonly Value[]): Type {
  const type = unify([keys!.type, wanted!.type]);
  if (!type) throw new FunctionError('the keys and the search set must have the same type', 1);
  return type;
}

function matchKeys(args: readonly [SequenceValue, SequenceValue, SequenceValue]): Value {
  const [values] = args;
  const type = keyListType(args);
  if (values.items.length !== args[1].items.length) throw new FunctionError('there must be as many keys as values');
  const [keys, wanted] = [1, 2].map((index) => convertArgument(args[index]!, type, index)) as [
    SequenceValue,
    SequenceValue,
  ];
  if (wanted.items.length === 0) return listValue(elementOf(values), []);
  const open = !isWhollyKnown(keys) || !isWhollyKnown(wanted) || (!isWhollyKnown(values) && !isSymbolic(values));
  if (open) return unknownValue(values.type);
  const identities = new Set(wanted.items.map(identityOf));
  return listValue(
    elementOf(values),
    values.items.filter((_, index) => identities.has(identityOf(keys.items[index]!))),
  );
}

function sort([list]: readonly [Value]): Value {
  if (isWhollyKnown(list)) return stringList(textsOf(list, 0).sort(compareText));
  const { min, max } = lengthBounds(list);
  if (max === 1 && list.kind === 'list' && isSymbolic(list)) return list;
  return unknownValue(listType(STRING), { minLength: min, maxLength: max === Infinity ? undefined : max });
}
