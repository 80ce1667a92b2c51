/** Reads a block's body by its schema once, so that each instance only has to evaluate it. */
import { error, type Diagnostic } from '../../language/diagnostics';
import { referencesIn } from '../../language/expressions/references';
import type { SourceRange } from '../../language/source';
import type { Attribute, Expression, Reference } from '../../language/syntax/ast';
import { readBody, readSchemaless } from '../../language/syntax/body';
import { bodySchema, type AnyBlock, type AnyBody, type BodySchema } from '../../language/syntax/body-schema';
import { keywordOf } from '../../language/syntax/static-forms';
import { didYouMean } from '../../language/suggestions';
import type { ObjectType, Type } from '../../language/values/types';
import type { AttributeSchema, BlockSchema, NestedBlockSchema } from '../providers/schema';

export interface BodyPlan {
  readonly schema: BlockSchema | undefined;
  readonly attributes: ReadonlyMap<string, Attribute>;
  /** By type. Only the types that are written. */
  readonly blocks: ReadonlyMap<string, BlockGroup>;
  /** Where a fault of the body as a whole is reported. */
  readonly range: SourceRange;
}

export interface BlockGroup {
  readonly schema: NestedBlockSchema | undefined;
  readonly members: BlockPlan[];
}

export interface BlockPlan {
  readonly label: string | undefined;
  readonly body: BodyPlan;
  readonly dynamic?: Generator;
}

/** The arguments of a `dynamic` block. */
export interface Generator {
  readonly forEach: Expression;
  readonly iterator: string;
  readonly labels: Expression | undefined;
  /** Of its content. Terraform looks at that only when it makes a block, so they are held back until then. */
  readonly faults: Diagnostic[];
}

const DYNAMIC_BLOCK = bodySchema({
  required: ['for_each'],
  optional: ['iterator', 'labels'],
  blocks: { content: [] },
  verbatim: ['iterator'],
});

const NO_BLOCKS: BodyPlan['blocks'] = new Map();

export function planBody(
  body: AnyBody,
  range: SourceRange,
  declared: BlockSchema | undefined,
  diagnostics: Diagnostic[],
): BodyPlan {
  const schema = declared && withAttributesAsBlocks(declared, body);
  const content = schema ? readBody(body, syntaxOf(schema), diagnostics) : readSchemaless(body, diagnostics);
  if (content.blocks.length === 0) return { schema, attributes: content.attributes, blocks: NO_BLOCKS, range };

  const blocks = new Map<string, BlockGroup>();
  for (const block of content.blocks) {
    const type = typeOf(block);
    const nested = schema?.blocks.get(type);
    if (schema && !nested) {
      const detail = `Blocks of type "${type}" are not expected here.${didYouMean(type, schema.blocks.keys())}`;
      diagnostics.push(error('Unsupported block type', detail, block.header));
      continue;
    }
    const plan = planBlock(block, nested, diagnostics);
    if (!blocks.has(type)) blocks.set(type, { schema: nested, members: [] });
    if (plan) blocks.get(type)!.members.push(plan);
  }
  return { schema, attributes: content.attributes, blocks, range };
}

function typeOf({ type, labels }: AnyBlock): string {
  return type === 'dynamic' ? (labels[0]?.text ?? type) : type;
}

function planBlock(
  block: AnyBlock,
  schema: NestedBlockSchema | undefined,
  diagnostics: Diagnostic[],
): BlockPlan | undefined {
  if (block.type !== 'dynamic') {
    return { label: block.labels[0]?.text, body: planBody(block.body, block.header, schema?.block, diagnostics) };
  }
  const refuse = (title: string, detail: string, range = block.header): undefined =>
    void diagnostics.push(error(title, detail, range));
  if (block.labels.length !== 1) return refuse('Invalid dynamic block', 'Its one label is the type of block to make.');
  const { attributes, blocks } = readBody(block.body, DYNAMIC_BLOCK, diagnostics);
  const [content, extra] = blocks;
  if (!content) return refuse('Missing dynamic content block', 'A "content" block must say what to make.');
  if (extra) return refuse('Extraneous dynamic content block', 'Only one "content" block is allowed.', extra.header);
  const named = attributes.get('iterator')?.expression;
  const iterator = named ? keywordOf(named) : typeOf(block);
  if (iterator === undefined) return refuse('Invalid dynamic iterator name', 'An iterator is one bare name.', named);
  const labels = attributes.get('labels')?.expression;
  if (schema?.nesting === 'map' && !labels) return refuse('Missing required argument', 'These blocks need "labels".');
  const forEach = attributes.get('for_each')?.expression;
  const faults: Diagnostic[] = [];
  const body = planBody(content.body, block.header, schema?.block, faults);
  return forEach && { label: undefined, body, dynamic: { forEach, iterator, labels, faults } };
}

const syntaxes = new WeakMap<BlockSchema, BodySchema>();

function syntaxOf(schema: BlockSchema): BodySchema {
  let syntax = syntaxes.get(schema);
  if (!syntax) {
    const names = [...schema.attributes.keys()];
    const blocks = Array.from(
      schema.blocks,
      ([type, { nesting }]) => [type, nesting === 'map' ? ['key'] : []] as const,
    );
    syntax = bodySchema({
      required: names.filter((name) => schema.attributes.get(name)!.required),
      optional: names,
      blocks: { ...(Object.fromEntries(blocks) as Record<string, readonly string[]>), dynamic: ['type'] },
    });
    syntaxes.set(schema, syntax);
  }
  return syntax;
}

/** An attribute that is a list or set of objects may be written as blocks, as providers on the older SDK expect. */
function withAttributesAsBlocks(schema: BlockSchema, body: AnyBody): BlockSchema {
  const written = new Set(readSchemaless(body, []).blocks.map(typeOf));
  const converted = [...written].filter((name) => isObjectCollection(schema.attributes.get(name)));
  if (converted.length === 0) return schema;
  const attributes = new Map(schema.attributes);
  const blocks = new Map(schema.blocks);
  for (const name of converted) {
    const { kind, element } = attributes.get(name)!.type as Type & { kind: 'list' | 'set'; element: ObjectType };
    const members = Array.from(element.attributes, ([member, type]) => [member, { type, optional: true }] as const);
    blocks.set(name, { nesting: kind, block: { attributes: new Map(members), blocks: new Map() } });
    attributes.delete(name);
  }
  return { attributes, blocks };
}

function isObjectCollection(attribute: AttributeSchema | undefined): boolean {
  const type = attribute?.nested ? undefined : attribute?.type;
  return (type?.kind === 'list' || type?.kind === 'set') && type.element.kind === 'object';
}

export interface BodyReferences {
  readonly references: readonly Reference[];
  /** Where their faults go, if they are in the content of a dynamic block. */
  readonly heldBack?: Diagnostic[];
}

/** The references of a body, other than those to the iterators of its dynamic blocks. */
export function referencesInBody(
  plan: BodyPlan,
  iterators: readonly string[] = [],
  heldBack?: Diagnostic[],
): BodyReferences[] {
  const own: Reference[] = [];
  const groups: BodyReferences[] = [{ references: own, heldBack }];
  const note = (expression: Expression | undefined, bound: readonly string[]): void => {
    for (const reference of expression ? referencesIn(expression) : [])
      if (!bound.includes(reference.root)) own.push(reference);
  };
  for (const { expression } of plan.attributes.values()) note(expression, iterators);
  for (const { members } of plan.blocks.values()) {
    for (const { body, dynamic } of members) {
      const inside = dynamic ? [...iterators, dynamic.iterator] : iterators;
      note(dynamic?.forEach, iterators);
      note(dynamic?.labels, inside);
      for (const group of referencesInBody(body, inside, dynamic?.faults ?? heldBack)) groups.push(group);
    }
  }
  return groups;
}

/** Where nested blocks are written, as their types joined by dots. */
export function blockPathsOf(plan: BodyPlan, prefix = ''): string[] {
  return [...plan.blocks].flatMap(([type, { members }]) => [
    prefix + type,
    ...members.flatMap(({ body }) => blockPathsOf(body, `${prefix}${type}.`)),
  ]);
}
