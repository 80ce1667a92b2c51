/**
 * What is known of a provider without running it: its schema, and what a schema does not say, such as which edits
 * replace an object. Each of these types extends its counterpart in `../schema`, and can be used in its place.
 */
import type { ResourceMode } from '../../addresses/addresses';
import type { ProviderSource } from '../../addresses/provider-address';
import type {
  AttributeSchema,
  BlockSchema,
  NestedAttributes,
  NestedBlockSchema,
  ProviderSchema,
  ResourceSchema,
} from '../schema';

export type Replaces = 'always' | 'sometimes' | 'never';

export type Primitive = string | number | boolean;

/** A kind of edit. Null, `""`, `0`, `false` and an empty collection count as empty. */
export type ReplaceCondition =
  /** Like `increased`, between two numbers, versions or quantities that are not empty. */
  | 'decreased'
  | 'increased'
  /** From empty to not empty. */
  | 'set'
  /** From not empty to empty. */
  | 'cleared'
  /** From one value that is not empty to another. */
  | 'altered'
  /** A collection loses an element. */
  | 'element-removed'
  /** An EC2 instance type gives way to one for another processor architecture. */
  | 'other-architecture'
  /** To anything but null. */
  | 'configured'
  | { readonly from: StringClass; readonly to: StringClass };

/** Null and `false` count as `""`, `true` as `"true"`, and letter case does not count. A `*` at either end stands for any text. */
export type StringClass = { readonly oneOf: readonly string[] } | { readonly noneOf: readonly string[] };

/** Which differences a provider disregards: of letter case, also of spaces, of JSON layout, or ones we cannot name. */
export type Normalization = 'case' | 'case-and-spaces' | 'json' | 'other';

/** Which edits of an attribute or a nested block replace the object. */
export interface ReplacementFacts {
  /**
   * For an attribute, a change anywhere in its value counts. For a nested block see `replacesOnCount` too: with that,
   * only adding and removing blocks counts, and an edit within one is up to the facts of its own attributes.
   */
  readonly replaces: Replaces;
  /** With `sometimes`: only these edits can replace. `replacementFor` applies them. */
  readonly replacesWhen?: readonly ReplaceCondition[];
  /** With `sometimes`: these edits are certain to replace. */
  readonly certainWhen?: readonly ReplaceCondition[];
}

/** An edit replaces only while another argument, at the top of the resource, has one of some values. */
export interface Prerequisite extends ReplacementFacts {
  readonly argument: string;
  readonly is: StringClass;
}

/** What an edit of an attribute or a nested block does. */
export interface EditFacts extends ReplacementFacts {
  /** With `sometimes`. Its own facts hold when it is met. `givenArgument` applies it. */
  readonly prerequisite?: Prerequisite;
  /** Where the members have facts of their own: `replaces` is only about their number (the plugin SDK's ForceNew). */
  readonly replacesOnCount?: boolean;
  readonly normalized?: Normalization;
  /** Left out of the configuration, it keeps the value that it has. For an attribute this comes with `computed`. */
  readonly keptWhenOmitted?: boolean;
}

export interface AttributeFacts extends AttributeSchema, EditFacts {
  readonly nested?: NestedAttributeFacts;
  readonly default?: Primitive;
  /** It has a default, which comes from the environment or could not be read. */
  readonly unresolvedDefault?: boolean;
  /** With `unresolvedDefault`: it is the one valid value whose letters and digits, in lower case, are these. */
  readonly defaultLetters?: string;
  /**
   * A list or set of objects that may also be written as blocks, such as `ingress` of `aws_security_group`. These are
   * the facts of its objects' attributes. It has no `nested`.
   */
  readonly asBlocks?: BlockFacts;
}

export interface NestedAttributeFacts extends NestedAttributes {
  readonly attributes: ReadonlyMap<string, AttributeFacts>;
}

export interface NestedBlockFacts extends NestedBlockSchema, EditFacts {
  readonly block: BlockFacts;
}

export interface BlockFacts extends BlockSchema {
  readonly attributes: ReadonlyMap<string, AttributeFacts>;
  readonly blocks: ReadonlyMap<string, NestedBlockFacts>;
}

export interface TypeFacts extends ResourceSchema {
  readonly block: BlockFacts;
  /** If not, it may have names that `block` lacks, and what could not be read has the type `any`. Raise no error in it. */
  readonly readWhole: boolean;
  /** Written with the plugin SDK, to which null and an empty value (`""`, `0`, `false`, `[]`, `{}`) are mostly the same. */
  readonly legacySdk: boolean;
}

/** One release of a provider. */
export interface ProviderFacts {
  readonly source: ProviderSource;
  /** The release that was read, such as `6.58.0`. */
  readonly version: string;
  /** If not, the provider may have types that `types` lacks. */
  readonly listsAllTypes: boolean;
  /** A type is decoded when it is first asked for, so prefer `get`, `has` and `keys` to going through the values. */
  readonly types: Readonly<Record<ResourceMode, ReadonlyMap<string, TypeFacts>>>;
  /** The same maps. The provider's own configuration block is not known, and is empty here. */
  readonly schema: ProviderSchema;
}
