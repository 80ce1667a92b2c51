/** JSON as written. Whether an object is a block, a label or a value is decided when a schema reads it. */
import type { SourceRange } from '../source';
import type { Literal } from './ast';

export interface JsonString extends SourceRange {
  readonly kind: 'string';
  readonly text: string;
}

export interface JsonArray extends SourceRange {
  readonly kind: 'array';
  readonly items: readonly JsonNode[];
}

export interface JsonProperty {
  readonly key: JsonString;
  readonly value: JsonNode;
}

export interface JsonObject extends SourceRange {
  readonly kind: 'object';
  /** In source order; a name may repeat. */
  readonly properties: readonly JsonProperty[];
}

/** A `Literal` is a number, a boolean or null. */
export type JsonNode = JsonString | JsonArray | JsonObject | Literal;
