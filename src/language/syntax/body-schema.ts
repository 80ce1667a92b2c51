/** The kinds of body that can be read, what a reader expects of one, and what it gets. */
import type { SourceRange } from '../source';
import type { Attribute, Block, Body } from './ast';
import type { JsonBody } from './json-body';

/** Each argument or block type that `override` has replaces those of `base`. */
export interface OverriddenBody extends SourceRange {
  readonly base: AnyBody;
  readonly override: AnyBody;
  /** The one block type, if any, whose arguments are merged instead. */
  readonly merged: string | undefined;
}

export type AnyBody = Body | JsonBody | OverriddenBody;

export interface AnyBlock extends Omit<Block, 'body'> {
  readonly body: AnyBody;
}

/** In source order. */
export interface Content {
  readonly attributes: ReadonlyMap<string, Attribute>;
  readonly blocks: readonly AnyBlock[];
}

export interface BodySchema {
  readonly attributes: ReadonlySet<string>;
  readonly required: readonly string[];
  /** The names of each block type's labels. */
  readonly blocks: ReadonlyMap<string, readonly string[]>;
  readonly verbatim: ReadonlySet<string>;
}

export interface BodySchemaOptions {
  readonly required?: readonly string[];
  readonly optional?: readonly string[];
  readonly blocks?: Readonly<Record<string, readonly string[]>>;
  /** The arguments whose strings are not templates in JSON: constants, keywords, types and addresses. */
  readonly verbatim?: readonly string[];
}

export function bodySchema({ required = [], optional = [], blocks = {}, verbatim }: BodySchemaOptions): BodySchema {
  return {
    attributes: new Set([...required, ...optional]),
    required,
    blocks: new Map(Object.entries(blocks)),
    verbatim: new Set(verbatim),
  };
}
