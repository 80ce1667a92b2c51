/** Evaluates a body into an object, expanding its dynamic blocks. */
import { error, hasErrors } from '../../language/diagnostics';
import { SuspendedRounds } from '../../language/expressions/scope';
import { isLimitDiagnostic } from '../../language/limits';
import { watchMemory } from '../../language/memory';
import type { Attribute } from '../../language/syntax/ast';
import { countOf } from '../../language/text';
import { Mismatch, convert } from '../../language/values/convert';
import { markPaths, markedPaths, unmarkDeep } from '../../language/values/marks';
import { membersOf } from '../../language/values/paths';
import { lengthBounds } from '../../language/values/refinements';
import { symbolic } from '../../language/values/term';
import { STRING, describeTypeWithArticle, isPrimitiveType, objectType, type Type } from '../../language/values/types';
import {
  EPHEMERAL,
  SENSITIVE,
  UNKNOWN,
  deepMarks,
  isSequence,
  numberValue,
  objectValue,
  stringValue,
  tupleValue,
  unknownValue,
  withMarks,
  type Marks,
  type Value,
} from '../../language/values/value';
import {
  nest,
  nestedBlockType,
  type AttributeSchema,
  type BlockSchema,
  type NestedBlockSchema,
} from '../providers/schema';
import { collectBlocks, emptyBlockValue } from '../providers/schema-values';
import type { BlockGroup, BlockPlan, BodyPlan, Generator } from './body-plan';
import type { Frame } from './frame';
import { explain, isSurelyMarked } from './secrecy';
import { freeTerm } from './symbols';

/** Whether the result is kept in plans and state, where an ephemeral value must not go. */
type Storage = 'stored' | 'transient';

/** One nested block, or with `undecided` any number of them. */
interface Made {
  readonly label: string;
  readonly value: Value;
  readonly undecided?: boolean;
}

export function decodeBody(plan: BodyPlan, frame: Frame, storage: Storage): Value {
  const { schema } = plan;
  const members = new Map(schema && emptyMembers(schema));
  for (const [name, attribute] of plan.attributes) {
    members.set(name, decodeAttribute(attribute, schema?.attributes.get(name), frame, storage));
  }
  for (const [type, group] of plan.blocks) {
    const made = group.members.flatMap((block) => makeBlocks(block, frame, storage));
    if (group.schema) members.set(type, collect(type, group, made, frame));
    else if (made.length > 0) members.set(type, tupleValue(made.map(({ value }) => value)));
  }
  for (const [type, nested] of schema?.blocks ?? []) {
    if (nested.minItems && !plan.blocks.has(type)) checkCount(type, nested, 0, plan, frame);
  }
  return objectValue(members);
}

const emptyObjects = new WeakMap<BlockSchema, ReadonlyMap<string, Value>>();

function emptyMembers(schema: BlockSchema): ReadonlyMap<string, Value> {
  let members = emptyObjects.get(schema);
  if (!members) emptyObjects.set(schema, (members = emptyBlockValue(schema).entries));
  return members;
}

function decodeAttribute(
  { name, expression }: Attribute,
  schema: AttributeSchema | undefined,
  frame: Frame,
  storage: Storage,
): Value {
  const given = frame.evaluate(expression);
  if (!schema) return storage === 'stored' ? concealEphemeral(given) : given;
  const refuse = (title: string, detail: string): Value =>
    frame.fail(error(title, detail, expression), given, schema.type);

  const value = convert(given, constraintOf(schema));
  if (value instanceof Mismatch) {
    return refuse('Incorrect attribute value type', `This does not suit "${name}": ${explain(value, given)}.`);
  }
  if (value.kind === 'null') {
    return schema.required ? refuse('Missing required argument', `"${name}" is required, but is null.`) : value;
  }
  if (schema.computed && !schema.optional && !schema.required && value.kind !== 'unknown') {
    return refuse('Value for unconfigurable attribute', `The provider decides "${name}", so it cannot be set.`);
  }
  if (storage === 'stored' && storesEphemeral(value, schema)) {
    const detail = `"${name}" is kept in state, so it cannot be ephemeral. Only a write-only argument can.`;
    return refuse('Invalid use of ephemeral value', detail);
  }
  return value;
}

/** Without a schema any argument may be write-only. Its value must still not be shown. */
function concealEphemeral(value: Value): Value {
  if (!(deepMarks(value) & EPHEMERAL)) return value;
  return markPaths(unmarkDeep(value, EPHEMERAL), markedPaths(value, EPHEMERAL), SENSITIVE);
}

function storesEphemeral(value: Value, { writeOnly, nested }: AttributeSchema): boolean {
  if (writeOnly || !isSurelyMarked(value, EPHEMERAL)) return false;
  if (!nested || value.marks & EPHEMERAL) return true;
  const objects = nested.nesting === 'single' ? [value] : Array.from(membersOf(value), ([, object]) => object);
  return objects.some(
    (object) =>
      (object.marks & EPHEMERAL) !== 0 ||
      [...membersOf(object)].some(([name, member]) => storesEphemeral(member, nested.attributes.get(name as string)!)),
  );
}

/** As the attribute's type, except that what a nested attribute does not require may be left out. */
function constraintOf({ type, nested }: AttributeSchema): Type {
  if (!nested) return type;
  const attributes = [...nested.attributes];
  const optional = attributes.filter(([, { required }]) => !required).map(([name]) => [name, undefined] as const);
  const types = attributes.map(([name, attribute]) => [name, constraintOf(attribute)] as const);
  return nest(nested.nesting, objectType(types, new Map(optional)));
}

function makeBlocks({ label = '', body, dynamic }: BlockPlan, frame: Frame, storage: Storage): Made[] {
  if (!dynamic) return [{ label, value: decodeBody(body, frame, storage) }];
  const collection = frame.evaluate(dynamic.forEach);
  const fault = generatorFault(collection, storage === 'stored' && body.schema !== undefined);
  if (fault) {
    const value = frame.fail(error('Invalid dynamic for_each value', fault, dynamic.forEach), collection);
    return [{ label, value, undecided: true }];
  }
  const marks = storage === 'stored' && collection.marks ? SENSITIVE : collection.marks;
  if (collection.kind === 'unknown') {
    const value = collection.term ? foreseeBlocks(collection, body, dynamic, frame, storage) : UNKNOWN;
    return [{ label, value: withMarks(value, marks), undecided: true }];
  }
  if (lengthBounds(collection).max > 0) for (const held of dynamic.faults) frame.report(held);
  if (hasErrors(frame.diagnostics) && hasErrors(dynamic.faults)) return [{ label, value: UNKNOWN, undecided: true }];
  const made: Made[] = [];
  const suspended = new SuspendedRounds();
  for (const [step, item] of membersOf(collection)) {
    frame.budget.step();
    watchMemory();
    const key = collection.kind === 'set' ? item : typeof step === 'number' ? numberValue(step) : stringValue(step);
    const inner = frame.withIterator(dynamic.iterator, iteratorValue(key, item, collection.marks));
    try {
      made.push({ label: labelOf(dynamic, inner), value: withMarks(decodeBody(body, inner, storage), marks) });
    } catch (thrown) {
      suspended.add(thrown);
    }
  }
  suspended.finish();
  return made;
}

function generatorFault(collection: Value, stored: boolean): string | undefined {
  if (collection.kind === 'null') return 'It is null. For no blocks, give an empty collection.';
  if (isPrimitiveType(collection.type)) {
    return `It must be a collection, but is ${describeTypeWithArticle(collection.type)}.`;
  }
  return stored && collection.marks & EPHEMERAL ? 'It is ephemeral, but the blocks are kept in state.' : undefined;
}

function iteratorValue(key: Value, value: Value, marks: Marks): Value {
  return objectValue([
    ['key', withMarks(key, marks)],
    ['value', withMarks(value, marks)],
  ]);
}

/** Stands for the blocks made from a term. There may be none, so the faults of their content are not reported. */
function foreseeBlocks(collection: Value, body: BodyPlan, dynamic: Generator, frame: Frame, storage: Storage): Value {
  const { iterator } = dynamic;
  const part = (name: string): Value => freeTerm(`dynamic ${frame.iteratorDepth} ${name}`, `${iterator}.${name}`);
  const inner = frame.withIterator(iterator, iteratorValue(part('key'), part('value'), collection.marks)).speculative();
  const entry = decodeBody(body, inner, storage);
  for (const fault of inner.diagnostics) if (isLimitDiagnostic(fault)) frame.report(fault);
  const entryKey = dynamic.labels && inner.evaluate(dynamic.labels);
  const blocks = symbolic({ kind: 'for', collection, variables: iterator, entryKey, entry, grouped: false });
  return withMarks(blocks, deepMarks(entry) & SENSITIVE);
}

function labelOf({ labels }: Generator, frame: Frame): string {
  if (!labels) return '';
  const given = frame.evaluate(labels);
  const label = isSequence(given) && given.items.length === 1 ? convert(given.items[0]!, STRING) : undefined;
  if (label && !(label instanceof Mismatch) && label.kind === 'string' && !deepMarks(given)) return label.value;
  frame.report(error('Invalid dynamic block label', 'It must be a list of one known, plain string.', labels));
  return '';
}

function collect(type: string, { schema, members }: BlockGroup, made: readonly Made[], frame: Frame): Value {
  const values = made.map(({ value }) => value);
  const marks = values.reduce((all, value) => all | deepMarks(value), 0);
  if (made.some(({ undecided }) => undecided)) {
    const collection = nestedBlockType(schema!);
    const whole = frame.symbolic
      ? symbolic({ kind: 'call', name: 'flatten', operands: [tupleValue(values)] }, collection)
      : unknownValue(collection);
    return withMarks(whole, marks);
  }
  const last = members.at(-1);
  if (last) checkCount(type, schema!, made.length, last.body, frame);
  if (schema!.nesting === 'map' && new Set(made.map(({ label }) => label)).size < made.length) {
    frame.report(error(`Duplicate ${type} block`, 'Each of these blocks needs a label of its own.', last!.body.range));
  }
  return collectBlocks(
    schema!,
    made.map(({ label, value }) => [label, value]),
  );
}

function checkCount(type: string, schema: NestedBlockSchema, count: number, { range }: BodyPlan, frame: Frame): void {
  const { nesting, minItems = 0, maxItems = 0 } = schema;
  const blocks = (amount: number): string => countOf(amount, `"${type}" block`);
  if (count > 1 && (nesting === 'single' || nesting === 'group')) {
    frame.report(error(`Duplicate ${type} block`, `There can be only ${blocks(1)}.`, range));
  } else if (count < minItems) {
    frame.report(error(`Insufficient ${type} blocks`, `There must be at least ${blocks(minItems)}.`, range));
  } else if (maxItems > 0 && count > maxItems) {
    frame.report(error(`Too many ${type} blocks`, `There can be at most ${blocks(maxItems)}.`, range));
  }
}
