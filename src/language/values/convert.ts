import { didYouMean } from '../suggestions';
import { unmark } from './marks';
import { Num } from './number';
import { elementOf, type Path, type PathStep } from './paths';
import { lengthBounds, refine } from './refinements';
import { setValue } from './set';
import { makeTerm, symbolic } from './term';
import {
  DYNAMIC,
  describeTypeWithArticle,
  hasDynamic,
  isCollectionType,
  isPrimitiveType,
  memberTypes,
  objectType,
  tupleType,
  typeEquals,
  withoutOptional,
  type CollectionType,
  type ObjectType,
  type PrimitiveType,
  type TupleType,
  type Type,
} from './types';
import { hasShapeOf, mayConvert, unify } from './unify';
import {
  FALSE,
  NOT_NULL,
  SENSITIVE,
  TRUE,
  UNREFINED,
  deepMarks,
  isMapping,
  isSequence,
  isSymbolic,
  isWhollyKnown,
  listValue,
  mapValue,
  nullValue,
  numberValue,
  objectValue,
  stringValue,
  tupleValue,
  unknownValue,
  withMarks,
  type MappingValue,
  type SequenceValue,
  type UnknownValue,
  type Value,
} from './value';

/** Why a value does not fit a type. It never quotes the value. */
export class Mismatch {
  constructor(
    readonly reason: string,
    readonly path: Path = [],
  ) {}

  /** `attribute "ports": element 1: a number is required`. */
  get message(): string {
    const steps = this.path.map((step) =>
      typeof step === 'number' ? `element ${step}` : `attribute ${JSON.stringify(step)}`,
    );
    return [...steps, this.reason].join(': ');
  }

  within(step: PathStep): Mismatch {
    return new Mismatch(this.reason, [step, ...this.path]);
  }
}

/** Converts to a type constraint, keeping marks. An optional attribute that is left out or null gets its default. */
export function convert(value: Value, to: Type): Value | Mismatch {
  if (to.kind === 'dynamic' || (value.kind === to.kind && isPrimitiveType(to))) return value;
  const converted = convertUnmarked(unmark(value), to);
  if (!(converted instanceof Mismatch)) return withMarks(converted, value.marks);
  // The keys of a sensitive map are sensitive too.
  return value.marks & SENSITIVE ? new Mismatch(converted.reason) : converted;
}

function convertUnmarked(value: Value, to: Exclude<Type, { kind: 'dynamic' }>): Value | Mismatch {
  if (value.kind === 'null' || value.kind === 'unknown') {
    if (!mayConvert(value.type, to)) return required(to, value);
    return value.kind === 'null' ? nullValue(resultType(value.type, to)) : convertUnknown(value, to);
  }
  if (isPrimitiveType(to)) return convertPrimitive(value, to);
  if (to.kind === 'object') return isMapping(value) ? convertToObject(value, to) : required(to, value);
  if (to.kind === 'tuple') return value.kind === 'tuple' ? convertToTuple(value, to) : required(to, value);
  const fits = to.kind === 'map' ? isMapping(value) : isSequence(value);
  return fits ? convertToCollection(value as SequenceValue | MappingValue, to) : required(to, value);
}

function required(to: Type, value: Value): Mismatch {
  return new Mismatch(`${describeTypeWithArticle(to)} is required, but this is ${describeTypeWithArticle(value.type)}`);
}

function convertPrimitive(value: Value, to: PrimitiveType): Value | Mismatch {
  if (to.kind === 'string' && (value.kind === 'number' || value.kind === 'bool'))
    return stringValue(value.value.toString());
  if (value.kind !== 'string') return required(to, value);
  if (to.kind === 'number') {
    const number = Num.parse(value.value);
    return number ? numberValue(number) : new Mismatch('a number is required, and this string does not hold one');
  }
  if (value.value === 'true' || value.value === '1') return TRUE;
  if (value.value === 'false' || value.value === '0') return FALSE;
  return new Mismatch('a bool is required, and only the strings "true" and "false" convert to one');
}

function convertToTuple({ items }: SequenceValue, to: TupleType): Value | Mismatch {
  if (items.length !== to.elements.length) {
    return new Mismatch(`a tuple of length ${to.elements.length} is required, but this has length ${items.length}`);
  }
  const converted = convertEach(items, (index) => to.elements[index]!);
  return converted instanceof Mismatch ? converted : tupleValue(converted);
}

function convertEach(
  items: readonly Value[],
  typeAt: (index: number) => Type,
  keys?: readonly string[],
): Value[] | Mismatch {
  const converted: Value[] = [];
  for (const item of items) {
    const index = converted.length;
    const result = convert(item, typeAt(index));
    if (result instanceof Mismatch) return result.within(keys?.[index] ?? index);
    converted.push(result);
  }
  return converted;
}

function convertToObject(value: MappingValue, to: ObjectType): Value | Mismatch {
  const entries = new Map<string, Value>();
  for (const [name, type] of to.attributes) {
    let given =
      value.entries.get(name) ?? (value.rest && attributeTerm(unknownValue(DYNAMIC, UNREFINED, value.rest), name));
    const fallback = to.optional?.get(name);
    if (fallback && (!given || given.kind === 'null')) given = fallback;
    else if (fallback && given?.kind === 'unknown' && !given.refinement.notNull) given = qualify(given, [fallback]);
    if (!given && !to.optional?.has(name)) {
      const extras = [...value.entries.keys()].filter((key) => !to.attributes.has(key));
      const hint = didYouMean(name, extras) === '' ? '' : ' (another attribute has almost that name)';
      return new Mismatch(`attribute ${JSON.stringify(name)} is required${hint}`);
    }
    const converted = given ? convert(given, type) : nullValue(withoutOptional(type));
    if (converted instanceof Mismatch) return converted.within(name);
    entries.set(name, converted);
  }
  return objectValue(entries);
}

function attributeTerm(of: Value, name: string): Value {
  return symbolic({ kind: 'member', of, name: stringValue(name) });
}

function convertToCollection(value: SequenceValue | MappingValue, to: CollectionType): Value | Mismatch {
  const declared = withoutOptional(to.element);
  const isCollection = value.kind !== 'tuple' && value.kind !== 'object';
  if (value.kind === to.kind && declared === to.element) {
    if (declared.kind === 'dynamic' || typeEquals(elementOf(value), declared)) return value;
  }
  if (isCollection && !mayConvert(elementOf(value), to.element) && lengthBounds(value).max === 0)
    return required(to, value);
  const keys = isMapping(value) ? [...value.entries.keys()] : undefined;
  let items = convertEach(isMapping(value) ? [...value.entries.values()] : value.items, () => to.element, keys);
  if (items instanceof Mismatch) return items;

  let element = isCollection ? resultType(elementOf(value), declared) : declared;
  if (items.length > 0 && hasDynamic(declared)) {
    const unified = (keys && besideUntyped(items)) ?? unifyItems(items, keys, roundsFor(to));
    // A term's real type may well fit, so items beside one are left as they are.
    if (unified instanceof Mismatch && !isSymbolic(value)) return unified;
    if (!(unified instanceof Mismatch)) ({ element, items } = unified);
  }
  if (keys)
    return mapValue(
      element,
      items.map((item, index) => [keys[index]!, item]),
    );
  if (to.kind === 'set') return setValue(element, items);
  if (value.kind === 'set' && items.length > 1 && !isWhollyKnown(value) && !isSymbolic(value)) {
    return unknownValue({ kind: 'list', element }); // Its unknown items may turn out equal, so the length is open.
  }
  return listValue(element, items);
}

/** In a map, though not in a list or set, a null or unknown that has no type takes the one that all the others have. */
function besideUntyped(items: readonly Value[]): { element: Type; items: Value[] } | undefined {
  const typed = items.filter((item) => item.type.kind !== 'dynamic');
  const element = typed[0]?.type;
  if (!element || typed.length === items.length || !typed.every((item) => typeEquals(item.type, element)))
    return undefined;
  return { element, items: items.map((item) => convert(item, element) as Value) };
}

/** Terraform tries less hard for a set: only `set(any)` itself has its items converted to a common type, once. */
function roundsFor({ kind, element }: CollectionType): number {
  return kind !== 'set' ? 2 : element.kind === 'dynamic' ? 1 : 0;
}

/** Converts values to their one common type. A round can settle dynamic types, after which another may be needed. */
function unifyItems(
  items: readonly Value[],
  keys?: readonly string[],
  rounds = 2,
): { element: Type; items: Value[] } | Mismatch {
  const element = unify(items.map((item) => item.type));
  if (element && items.every((item) => typeEquals(item.type, element))) return { element, items: [...items] };
  if (!element || rounds === 0) return new Mismatch('all elements must have the same type');
  const converted = convertEach(items, () => element, keys);
  return converted instanceof Mismatch ? converted : unifyItems(converted, keys, rounds - 1);
}

function convertUnknown(value: UnknownValue, to: Type): Value | Mismatch {
  if (value.members && to.kind === 'object') {
    const configured = [...value.members].filter(([name]) => to.attributes.has(name));
    return convertToObject(objectValue(configured, value.term), to);
  }
  const type = resultType(value.type, to);
  const shaped = to.kind === 'set' && value.type.kind !== 'set' ? [stringValue('set')] : [];
  const { term, refinement } = qualify(value, [...shaped, ...defaultsIn(to)]);
  const sameKind = type.kind === value.type.kind;
  const kept = sameKind ? refinement : refinement.notNull ? NOT_NULL : UNREFINED;
  const result = unknownValue(type, kept, term, value.members);
  if (sameKind || !isCollectionType(type) || value.type.kind === 'dynamic') return result;
  const { min, max } = lengthBounds(value);
  const bounds = {
    minLength: type.kind === 'set' ? Math.min(min, 1) : min,
    maxLength: max === Infinity ? undefined : max,
  };
  return withMarks(refine(result, bounds), deepMarks(value));
}

/** A term must change when something changes that the real value would depend on, such as a default. */
function qualify(value: UnknownValue, operands: readonly Value[]): UnknownValue {
  if (!value.term || operands.length === 0) return value;
  const term = makeTerm({ kind: 'qualified', of: value, operands });
  return withMarks(unknownValue(value.type, value.refinement, term, value.members), value.marks);
}

function defaultsIn(type: Type): Value[] {
  const own = type.kind === 'object' && type.optional ? [...type.optional] : [];
  return [
    ...own.flatMap(([name, fallback]) => (fallback ? [stringValue(name), fallback] : [])),
    ...memberTypes(type).flatMap(defaultsIn),
  ];
}

/** The constraint `to`, with each `any` filled in from the type that is being converted. */
function resultType(from: Type, to: Type): Type {
  if (to.kind === 'dynamic') return from;
  if (from.kind === 'dynamic' || !hasDynamic(to)) return withoutOptional(to);
  if (isCollectionType(to) && hasShapeOf(from, to)) {
    return { kind: to.kind, element: resultType(unify(memberTypes(from)) ?? DYNAMIC, to.element) };
  }
  if (to.kind === 'tuple' && from.kind === 'tuple') {
    return tupleType(to.elements.map((element, index) => resultType(from.elements[index] ?? DYNAMIC, element)));
  }
  if (to.kind !== 'object') return withoutOptional(to);
  const given = (name: string): Type =>
    (from.kind === 'object' ? from.attributes.get(name) : from.kind === 'map' ? from.element : undefined) ?? DYNAMIC;
  return objectType(Array.from(to.attributes, ([name, type]) => [name, resultType(given(name), type)]));
}
