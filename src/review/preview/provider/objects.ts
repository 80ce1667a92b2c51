/** How a preview holds an object that only a provider could complete: its arguments, and a term for the rest. */
import { makeTerm, symbolic, type Origin, type Term } from '../../../language/values/term';
import { mapMembers } from '../../../language/values/paths';
import { DYNAMIC } from '../../../language/values/types';
import {
  NOT_NULL,
  SENSITIVE,
  UNREFINED,
  isMapping,
  isSequence,
  nullValue,
  numberValue,
  objectValue,
  stringValue,
  tupleValue,
  unknownValue,
  withMarks,
  type MappingValue,
  type UnknownValue,
  type Value,
} from '../../../language/values/value';
import type { DesiredInstance } from '../../../runtime/eval/glue';
import type { TypeFacts } from '../../../runtime/providers/facts/model';
import type { BlockSchema } from '../../../runtime/providers/schema';
import { markSensitive } from '../../../runtime/providers/schema-values';
import { memberFacts } from './members';
import type { Placement } from './placement';
import { markArgument } from './sensitive';

/** The entry under which a placeholder keeps its `count` or `for_each`, so that a change of that is a change. */
export const REPETITION = '(instances)';

/** The origin of a managed object's terms, with what a later plan needs to know of the object. */
export interface ObjectOrigin extends Origin {
  /** The configuration that the object was made from. */
  readonly desired?: DesiredInstance;
  /** Where its provider put it. */
  readonly placement?: Placement;
  /** It is of the base, and so taken to exist. */
  readonly applied?: boolean;
  /** A real plan is certain to have unknowns for its terms. */
  readonly unknownInPlan?: boolean;
  /** It takes the place of an object that may be replaced, so its terms may or may not be new. */
  readonly doubted?: boolean;
}

type Members = Pick<BlockSchema, 'attributes'> & Partial<Pick<BlockSchema, 'blocks'>>;

/** Where an object's nested blocks are: told by its schema, or else by how they were written. */
export class Layout {
  constructor(
    readonly schema: Members | undefined,
    private readonly blockPaths: ReadonlySet<string>,
    private readonly prefix = '',
  ) {}

  static of({ resource, blockPaths }: DesiredInstance): Layout {
    return new Layout(resource.schema?.block, blockPaths);
  }

  /** `undefined` for a plain argument. `each` says whether the value holds several blocks, or is one. */
  nested(name: string): { readonly layout: Layout; readonly each: boolean } | undefined {
    const path = this.prefix + name;
    if (!this.schema) {
      return this.blockPaths.has(path)
        ? { layout: new Layout(undefined, this.blockPaths, `${path}.`), each: true }
        : undefined;
    }
    const block = this.schema.blocks?.get(name);
    const members = block?.block ?? this.schema.attributes.get(name)?.nested;
    const nesting = block?.nesting ?? this.schema.attributes.get(name)?.nested?.nesting;
    return (
      members && { layout: new Layout(members, this.blockPaths), each: nesting !== 'single' && nesting !== 'group' }
    );
  }
}

/** What is set in a configuration. An argument that is null is not set, and a provider may fill it in. */
export function argumentsOf(config: Value, desired: DesiredInstance, facts?: TypeFacts): Map<string, Value> {
  const { schema } = desired.resource;
  const set = withoutUnset(schema ? markSensitive(config, schema.block) : config, Layout.of(desired));
  const entries = new Map(isMapping(set) ? set.entries : []);
  const members = facts && !schema ? memberFacts(facts.block) : undefined;
  for (const [name, value] of members ? entries : []) {
    if (members!.get(name)?.writeOnly) entries.delete(name);
    else entries.set(name, markArgument(value, members!.get(name)));
  }
  return withRepetition(entries, desired.repetitions);
}

export function withRepetition(entries: Map<string, Value>, repetitions: readonly Value[]): Map<string, Value> {
  if (repetitions.length > 0)
    entries.set(REPETITION, repetitions.length === 1 ? repetitions[0]! : tupleValue(repetitions));
  return entries;
}

function withoutUnset(block: Value, layout: Layout): Value {
  if (!isMapping(block)) return block;
  const entries = new Map<string, Value>();
  for (const [name, member] of block.entries) {
    const nested = layout.nested(name);
    if (member.kind === 'null' || layout.schema?.attributes.get(name)?.writeOnly) continue;
    if (!nested) entries.set(name, member);
    else if (!nested.each) entries.set(name, withoutUnset(member, nested.layout));
    else if (!isSequence(member) || member.items.length > 0)
      entries.set(
        name,
        mapBlocks(member, (item) => withoutUnset(item, nested.layout)),
      );
  }
  return withMarks(objectValue(entries), block.marks);
}

/** The results need not share a type, so they make a tuple or an object. */
function mapBlocks(blocks: Value, change: (block: Value, key: Value) => Value): Value {
  if (isSequence(blocks))
    return withMarks(tupleValue(blocks.items.map((item, index) => change(item, numberValue(index)))), blocks.marks);
  if (!isMapping(blocks)) return blocks;
  return withMarks(
    objectValue(Array.from(blocks.entries, ([key, item]) => [key, change(item, stringValue(key))])),
    blocks.marks,
  );
}

export function storedObject(entries: Iterable<readonly [string, Value]>, origin: ObjectOrigin): MappingValue {
  return objectValue(entries, makeTerm({ kind: 'origin', origin }));
}

/** `undefined` where there is no object. */
export function originOf(object: Value | undefined): ObjectOrigin | undefined {
  return object?.kind === 'object' && object.rest?.kind === 'origin' ? object.rest.origin : undefined;
}

export function memberTerm(of: Term, name: string | Value): UnknownValue & { readonly term: Term } {
  const member = symbolic({
    kind: 'member',
    of: unknownValue(DYNAMIC, UNREFINED, of),
    name: typeof name === 'string' ? stringValue(name) : name,
  });
  return member as UnknownValue & { readonly term: Term };
}

/**
 * A stored object as expressions see it. It is an unknown, since its full list of attributes is, and yet an
 * argument reads back as it was configured.
 */
export function exposeObject(object: Value, term: Term, layout: Layout): Value {
  if (!isMapping(object)) return object;
  const members = new Map<string, Value>();
  for (const [name, member] of object.entries) {
    if (name === REPETITION) continue;
    const nested = layout.nested(name);
    if (nested) members.set(name, exposeBlocks(member, memberTerm(term, name).term, nested.layout, nested.each));
    else
      members.set(name, holdsObject(member) && !layout.schema ? withRest(member, memberTerm(term, name).term) : member);
  }
  for (const [name, { type, computed, sensitive }] of layout.schema?.attributes ?? []) {
    if (members.has(name)) continue;
    const unset = computed ? unknownValue(type, UNREFINED, memberTerm(term, name).term) : nullValue(type);
    members.set(name, withMarks(unset, sensitive ? SENSITIVE : 0));
  }
  return withMarks(unknownValue(DYNAMIC, NOT_NULL, term, members), object.marks);
}

function exposeBlocks(blocks: Value, term: Term, layout: Layout, each: boolean): Value {
  if (!each) return exposeObject(blocks, term, layout);
  const exposed = mapBlocks(blocks, (block, key) => exposeObject(block, memberTerm(term, key).term, layout));
  if (layout.schema || !isSequence(exposed)) return exposed;
  // With no schema, a lone block may be read as `block[0].name` or as `block.name`.
  const [first] = exposed.items;
  const members = new Map(exposed.items.length === 1 && first?.kind === 'unknown' ? first.members : []);
  exposed.items.forEach((block, index) => members.set(String(index), block));
  return withMarks(unknownValue(DYNAMIC, UNREFINED, term, members), blocks.marks);
}

function holdsObject(value: Value): boolean {
  return value.kind === 'object' || (value.kind === 'tuple' && value.items.some(holdsObject));
}

/** An argument that is an object may be a nested attribute, to which the provider adds computed ones. */
function withRest(value: Value, term: Term): Value {
  const inner = mapMembers(value, (member, step) =>
    holdsObject(member)
      ? withRest(member, memberTerm(term, typeof step === 'number' ? numberValue(step) : step).term)
      : member,
  );
  return inner.kind === 'object' ? withMarks(objectValue(inner.entries, term), inner.marks) : inner;
}
