/**
 * The table of one release of a provider is text with a line for each type: its key, such as `managed aws_vpc`, a tab,
 * and a `StoredType` as JSON. `tools/provider-facts` writes it.
 *
 * Its file has the lines in parts, each compressed by itself with Brotli, so that one type can be read without the
 * rest. Before them come a length in four bytes, and that many bytes with the `StoredPart`s as compressed JSON.
 */
import type { Json } from '../../../language/values/json-text';
import type { Normalization, Prerequisite, Primitive, ReplaceCondition } from './model';

/** An entry of `tables/index.json`. */
export interface TableEntry {
  readonly source: string;
  readonly version: string;
  readonly file: string;
  readonly listsAllTypes: boolean;
  /** The repository and commit whose source was read. */
  readonly readFrom: string;
  readonly commit: string;
}

export interface StoredPart {
  /** In the file. */
  readonly size: number;
  readonly keys: readonly string[];
}

export function keyOf(line: string): string {
  return line.slice(0, line.indexOf('\t'));
}

/** The letter that stands for each flag of a member. */
export const FLAGS = {
  required: 'r',
  optional: 'o',
  computed: 'c',
  sensitive: 's',
  writeOnly: 'w',
  deprecated: 'd',
  unresolvedDefault: 'u',
  replacesAlways: 'A',
  replacesSometimes: 'S',
  replacesOnCount: 'N',
} as const;

export interface StoredDetails {
  readonly default?: Primitive;
  readonly defaultLetters?: string;
  readonly normalized?: Normalization;
  readonly when?: readonly ReplaceCondition[];
  readonly certainWhen?: readonly ReplaceCondition[];
  readonly prerequisite?: Prerequisite;
  /** For a member that holds objects: the place of their members in `StoredType.blocks`. */
  readonly of?: number;
  /** How those objects are written, if not as blocks: as nested attributes, or as either a value or blocks. */
  readonly as?: 'attributes' | 'either';
  readonly min?: number;
  readonly max?: number;
}

/** An attribute or nested block. The first item is a type in Terraform's JSON form or, if there is `of`, a nesting. */
export type StoredMember = readonly [type: Json, flags: string, details?: StoredDetails];

export type StoredBlock = Readonly<Record<string, StoredMember>>;

export interface StoredType {
  /** Each distinct block once, after those that it holds. The last is the type's own. */
  readonly blocks: readonly StoredBlock[];
  readonly partial?: true;
  readonly legacySdk?: true;
  readonly deprecated?: true;
}
