/** What a provider says its configuration and objects look like. */
import type { LanguageFunction } from '../../language/functions/function';
import { DYNAMIC, hasDynamic, listType, mapType, objectType, setType, type Type } from '../../language/values/types';
import type { ResourceMode } from '../addresses/addresses';

/** `group` is like `single`, but stands as an empty block, not null, when it is left out. */
export type Nesting = 'single' | 'group' | 'list' | 'set' | 'map';

export interface AttributeSchema {
  /** For a nested attribute, `nestedType(nested)`. */
  readonly type: Type;
  readonly nested?: NestedAttributes;
  readonly required?: boolean;
  readonly optional?: boolean;
  readonly computed?: boolean;
  readonly sensitive?: boolean;
  readonly writeOnly?: boolean;
  readonly deprecated?: boolean;
}

/** An attribute whose value is made of objects that have attribute schemas of their own. */
export interface NestedAttributes {
  readonly nesting: Exclude<Nesting, 'group'>;
  readonly attributes: ReadonlyMap<string, AttributeSchema>;
}

export interface NestedBlockSchema {
  readonly nesting: Nesting;
  readonly block: BlockSchema;
  readonly minItems?: number;
  /** Absent or 0 for no limit. */
  readonly maxItems?: number;
}

export interface BlockSchema {
  readonly attributes: ReadonlyMap<string, AttributeSchema>;
  readonly blocks: ReadonlyMap<string, NestedBlockSchema>;
  readonly deprecated?: boolean;
}

export interface ResourceSchema {
  readonly version: number;
  readonly block: BlockSchema;
  /** What an `import` block may give in place of an id. */
  readonly identity?: { readonly version: number; readonly block: BlockSchema };
}

export interface FunctionSignature extends Pick<LanguageFunction, 'parameters' | 'variadic'> {
  readonly returns: Type;
}

export interface ProviderSchema {
  readonly provider: BlockSchema;
  readonly providerMeta?: BlockSchema;
  /** By mode, then by type name. */
  readonly resources: Readonly<Record<ResourceMode, ReadonlyMap<string, ResourceSchema>>>;
  readonly functions?: ReadonlyMap<string, FunctionSignature>;
}

export const EMPTY_BLOCK: BlockSchema = { attributes: new Map(), blocks: new Map() };

const blockTypes = new WeakMap<BlockSchema, Type>();

/** The type of the objects that a block describes. */
export function blockType(block: BlockSchema): Type {
  let type = blockTypes.get(block);
  if (!type) {
    const members = new Map<string, Type>();
    for (const [name, attribute] of block.attributes) members.set(name, attribute.type);
    for (const [name, nested] of block.blocks) members.set(name, nestedBlockType(nested));
    blockTypes.set(block, (type = objectType(members)));
  }
  return type;
}

/** Blocks that may differ in type make a tuple or an object, so their collection has no fixed type. */
export function nestedBlockType({ nesting, block }: NestedBlockSchema): Type {
  const element = blockType(block);
  return (nesting === 'list' || nesting === 'map') && hasDynamic(element) ? DYNAMIC : nest(nesting, element);
}

export function nestedType({ nesting, attributes }: NestedAttributes): Type {
  return nest(nesting, objectType(Array.from(attributes, ([name, { type }]) => [name, type] as const)));
}

export function nest(nesting: Nesting, element: Type): Type {
  if (nesting === 'list') return listType(element);
  if (nesting === 'set') return setType(element);
  return nesting === 'map' ? mapType(element) : element;
}
