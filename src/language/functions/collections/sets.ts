import { checkLimit } from '../../limits';
import { elementOf } from '../../values/paths';
import { lengthBounds } from '../../values/refinements';
import { setValue } from '../../values/set';
import { DYNAMIC, listType, memberTypes, setType, tupleType, type CollectionType, type Type } from '../../values/types';
import { unify } from '../../values/unify';
import {
  isWhollyKnown,
  listValue,
  tupleValue,
  unknownValue,
  withMarks,
  type SequenceValue,
  type Value,
} from '../../values/value';
import { FunctionError, type FunctionGroup, type LanguageFunction, type Parameter } from '../function';
import { MARKED, anyParameter, parameter } from '../parameters';
import { convertArgument, hasOpenLength, identityOf, kindOf, requireSequence } from './shapes';

type Items = readonly Value[];

export function setFunctions(): FunctionGroup {
  const set = (name: string): Parameter => parameter(name, setType(DYNAMIC));
  const many = { parameters: [set('first_set')], variadic: set('other_sets') };
  return {
    setunion: { ...many, ...setOperation((sets) => sets.flat(), true) },
    setintersection: { ...many, ...setOperation((sets) => sets.reduce((kept, other) => filter(kept, other, true))) },
    setsubtract: { parameters: [set('a'), set('b')], ...setOperation(([a, b]) => filter(a!, b!, false)) },
    setproduct: {
      parameters: [],
      variadic: anyParameter('sets', MARKED),
      returns: productType,
      run: product,
    },
  };
}

function filter(items: Items, others: Items, shared: boolean): Items {
  const identities = new Set(others.map(identityOf));
  return items.filter((item) => identities.has(identityOf(item)) === shared);
}

function commonSetType(sets: readonly Value[]): CollectionType {
  if (sets.some((set) => set.kind === 'unknown' && set.term && elementOf(set).kind === 'dynamic'))
    return setType(DYNAMIC);
  const typed = sets.filter((set) => elementOf(set).kind !== 'dynamic' || lengthBounds(set).max > 0);
  const element = typed.length === 0 ? DYNAMIC : unify(typed.map(elementOf));
  if (!element) throw new FunctionError('the elements of all the sets must have the same type');
  return setType(element);
}

function setOperation(
  combine: (sets: readonly Items[]) => Items,
  takesUnknowns = false,
): Pick<LanguageFunction, 'returns' | 'run'> {
  return {
    returns: commonSetType,
    run(args) {
      const type = commonSetType(args);
      if (!takesUnknowns && !args.every(isWhollyKnown)) return unknownValue(type);
      const sets = args.map((arg, index) => (convertArgument(arg, type, index) as SequenceValue).items);
      return setValue(type.element, combine(sets));
    },
  };
}

function factorTypes(args: readonly Value[]): Type[] {
  if (args.length < 2) throw new FunctionError('at least two arguments are required');
  return args.map((arg, index) => {
    requireSequence(arg, index);
    const types = memberTypes(arg.type);
    const type = types.length === 0 ? DYNAMIC : unify(types);
    if (!type) throw new FunctionError('all elements must have the same type', index);
    return type;
  });
}

function productType(args: readonly Value[]): CollectionType {
  return (args.some((arg) => kindOf(arg) === 'set') ? setType : listType)(tupleType(factorTypes(args)));
}

function product(args: readonly SequenceValue[]): Value {
  const type = productType(args);
  const marks = args.reduce((all, arg) => all | arg.marks, 0);
  if (args.some(hasOpenLength)) return withMarks(unknownValue(type), marks);
  const count = args.reduce((total, { items }) => total * items.length, 1);
  if (count > 0) checkLimit('valueSize', count * args.reduce((size, arg) => size + arg.size / arg.items.length, 0));
  const types = memberTypes(type.element);
  let rows: Items[] = count > 0 ? [[]] : [];
  for (const [index, arg] of args.entries()) {
    const items = arg.items.map((item) => convertArgument(item, types[index]!, index));
    rows = rows.flatMap((row) => items.map((item) => [...row, item]));
  }
  return withMarks((type.kind === 'set' ? setValue : listValue)(type.element, rows.map(tupleValue)), marks);
}
