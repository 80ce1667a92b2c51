/** Immutable typed values. Tell them apart by `kind`; a null or an unknown has its own kind, whatever its `type`. */
import { checkLimit } from '../limits';
import { normalizeText } from '../text';
import { Num } from './number';
import type { Term } from './term';
import { BOOL, DYNAMIC, NUMBER, STRING, listType, mapType, sortedMap, tupleType, type Type } from './types';

/** A bit set of `SENSITIVE` and `EPHEMERAL`. A mark on a collection covers all that is in it. */
export type Marks = number;
export const SENSITIVE = 1;
export const EPHEMERAL = 2;
export const ALL_MARKS = SENSITIVE | EPHEMERAL;

const HOLDS_UNKNOWN = 4;
const HOLDS_TERM = 8;

/** What each value adds to a size, beside its text. */
const NODE_BYTES = 16;

interface Common {
  readonly type: Type;
  readonly marks: Marks;
  /** What this value or any inside it has. Read it through `deepMarks`, `isWhollyKnown` and `isSymbolic`. */
  readonly traits: number;
  /** Roughly its bytes if written out, with shared parts counted each time. */
  readonly size: number;
  readonly depth: number;
}

interface Scalar<Kind, Content> extends Common {
  readonly kind: Kind;
  readonly value: Content;
}

export type StringValue = Scalar<'string', string>;
export type NumberValue = Scalar<'number', Num>;
export type BoolValue = Scalar<'bool', boolean>;
export type NullValue = Scalar<'null', null>;

export interface Bound {
  readonly value: Num;
  readonly inclusive: boolean;
}

/** What is already certain about an unknown. All but `notNull` hold only if it does not turn out null. */
export interface Refinement {
  readonly notNull?: boolean;
  readonly prefix?: string;
  /** Strings that it is not. */
  readonly excluded?: ReadonlySet<string>;
  readonly min?: Bound;
  readonly max?: Bound;
  readonly minLength?: number;
  readonly maxLength?: number;
}

export interface UnknownValue extends Common {
  readonly kind: 'unknown';
  readonly refinement: Refinement;
  /** Makes it symbolic: it remembers where it came from. Only a preview has terms. */
  readonly term: Term | undefined;
  /** Of a symbolic object that has no schema: the parts that were configured, by name or index. */
  readonly members: ReadonlyMap<string, Value> | undefined;
}

export interface SequenceValue extends Common {
  readonly kind: 'list' | 'set' | 'tuple';
  readonly items: readonly Value[];
}

export interface MappingValue extends Common {
  readonly kind: 'map' | 'object';
  /** Sorted by key. */
  readonly entries: ReadonlyMap<string, Value>;
  /** Set where a provider may add attributes: one that is missing is then read from this term. */
  readonly rest: Term | undefined;
}

export type Value = StringValue | NumberValue | BoolValue | NullValue | UnknownValue | SequenceValue | MappingValue;

function scalar<Kind, Content>(
  kind: Kind,
  type: Type,
  value: Content,
  marks: Marks,
  size = NODE_BYTES,
): Scalar<Kind, Content> {
  return { kind, type, marks, traits: marks, size, depth: 0, value };
}

abstract class Container {
  traits: number;
  size = NODE_BYTES;
  depth = 1;

  constructor(
    readonly marks: Marks,
    members: Iterable<Value>,
  ) {
    this.traits = marks;
    for (const member of members) {
      this.traits |= member.traits;
      this.size += member.size;
      if (member.depth >= this.depth) this.depth = member.depth + 1;
    }
    checkLimit('valueSize', this.size);
    checkLimit('nesting', this.depth);
  }
}

/** A tuple's or object's type is worked out on first use, since most are never asked for it. */
class Sequence extends Container implements SequenceValue {
  constructor(
    readonly kind: SequenceValue['kind'],
    readonly items: readonly Value[],
    public settledType: Type | undefined,
    marks: Marks,
  ) {
    super(marks, items);
  }

  get type(): Type {
    return (this.settledType ??= tupleType(this.items.map((item) => item.type)));
  }
}

class Mapping extends Container implements MappingValue {
  constructor(
    readonly kind: MappingValue['kind'],
    readonly entries: ReadonlyMap<string, Value>,
    public settledType: Type | undefined,
    marks: Marks,
    readonly rest: Term | undefined,
  ) {
    super(marks, entries.values());
  }

  get type(): Type {
    if (this.settledType) return this.settledType;
    const attributes = new Map<string, Type>();
    for (const [name, value] of this.entries) attributes.set(name, value.type);
    return (this.settledType = { kind: 'object', attributes, optional: undefined });
  }
}

/** Normalises the text to NFC. */
export function stringValue(text: string): StringValue {
  checkLimit('valueSize', text.length);
  return scalar('string', STRING, normalizeText(text), 0, NODE_BYTES + text.length);
}

/** A JavaScript number must be a safe integer; see `Num` for the others. */
export function numberValue(value: Num | number): NumberValue {
  return scalar('number', NUMBER, typeof value === 'number' ? Num.int(value) : value, 0);
}

export const TRUE: BoolValue = scalar('bool', BOOL, true, 0);
export const FALSE: BoolValue = scalar('bool', BOOL, false, 0);

export function boolValue(value: boolean): BoolValue {
  return value ? TRUE : FALSE;
}

export const NULL: NullValue = scalar('null', DYNAMIC, null, 0);

export function nullValue(type: Type): NullValue {
  return type.kind === 'dynamic' ? NULL : scalar('null', type, null, 0);
}

export const UNREFINED: Refinement = {};
export const NOT_NULL: Refinement = { notNull: true };

/** Takes the refinement as it is; `refine` also notices when it leaves only one possible value. */
export function unknownValue(
  type: Type,
  refinement = UNREFINED,
  term?: Term,
  members?: UnknownValue['members'],
): UnknownValue {
  let traits = term ? HOLDS_UNKNOWN | HOLDS_TERM : HOLDS_UNKNOWN;
  if (members) for (const member of members.values()) traits |= member.traits;
  return { kind: 'unknown', type, marks: 0, traits, size: NODE_BYTES, depth: 0, refinement, term, members };
}

/** Nothing is known, not even the type. It also stands in for a value that failed. */
export const UNKNOWN: UnknownValue = unknownValue(DYNAMIC);

export function tupleValue(items: readonly Value[]): SequenceValue {
  return new Sequence('tuple', items, undefined, 0);
}

/** The items must have the type `element`. */
export function listValue(element: Type, items: readonly Value[]): SequenceValue {
  return new Sequence('list', items, listType(element), 0);
}

/** For `setValue` alone, which puts the items in order. */
export function orderedSet(type: Type, items: readonly Value[], marks: Marks): SequenceValue {
  return new Sequence('set', items, type, marks);
}

/** Keys must be NFC, and a later one wins. A `Map` that is passed in must not be changed afterwards. */
export function objectValue(entries: Iterable<readonly [string, Value]>, rest?: Term): MappingValue {
  return new Mapping('object', sortedMap(entries), undefined, 0, rest);
}

/** As `objectValue`; the values must have the type `element`. */
export function mapValue(element: Type, entries: Iterable<readonly [string, Value]>): MappingValue {
  return new Mapping('map', sortedMap(entries), mapType(element), 0, undefined);
}

export function isSequence(value: Value): value is SequenceValue {
  return value instanceof Sequence;
}

export function isMapping(value: Value): value is MappingValue {
  return value instanceof Mapping;
}

export function isWhollyKnown(value: Value): boolean {
  return (value.traits & HOLDS_UNKNOWN) === 0;
}

/** Whether the value is or holds a term. */
export function isSymbolic(value: Value): boolean {
  return (value.traits & HOLDS_TERM) !== 0;
}

export function deepMarks(value: Value): Marks {
  return value.traits & ALL_MARKS;
}

/** The same value with exactly these marks at its top. */
export function replaceMarks<V extends Value>(value: V, marks: Marks): V;
export function replaceMarks(value: Value, marks: Marks): Value {
  if (value.marks === marks) return value;
  if (value instanceof Sequence) return new Sequence(value.kind, value.items, value.settledType, marks);
  if (value instanceof Mapping) return new Mapping(value.kind, value.entries, value.settledType, marks, value.rest);
  const bare =
    value.kind === 'unknown' ? unknownValue(value.type, value.refinement, value.term, value.members) : undefined;
  return { ...value, marks, traits: (bare?.traits ?? 0) | marks };
}

export function withMarks<V extends Value>(value: V, marks: Marks): V {
  return replaceMarks(value, value.marks | marks);
}
