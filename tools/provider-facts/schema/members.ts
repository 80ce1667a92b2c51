/** What has been found out about a type, before it is stored. Blocks are shared between types, and never changed. */
import type { Json } from '../../../src/language/values/json-text';
import type {
  EditFacts,
  Normalization,
  Primitive,
  ReplaceCondition,
  StringClass,
} from '../../../src/runtime/providers/facts/model';
import type { Nesting } from '../../../src/runtime/providers/schema';
import { GoMap, Struct, isNil, isPrimitive, truth, type Value } from '../go/values';

export type Replacement = Pick<EditFacts, 'replaces' | 'replacesWhen' | 'certainWhen' | 'prerequisite'>;

export const ALWAYS: Replacement = { replaces: 'always' };
export const SOMETIMES: Replacement = { replaces: 'sometimes' };
export const NEVER: Replacement = { replaces: 'never' };

export function onlyWhen(...conditions: ReplaceCondition[]): Replacement {
  return { replaces: 'sometimes', replacesWhen: conditions, certainWhen: conditions };
}

export function onlyFromTo(from: string, to: string): Replacement {
  return onlyWhen({ from: { oneOf: [from] }, to: { oneOf: [to] } });
}

/** Such edits replace, and any other may. */
export function surelyWhen(...conditions: ReplaceCondition[]): Replacement {
  return { replaces: 'sometimes', certainWhen: conditions };
}

/** Such edits can replace, and no others. */
export function perhapsWhen(...conditions: ReplaceCondition[]): Replacement {
  return { replaces: 'sometimes', replacesWhen: conditions };
}

/** `replacement` holds while another argument has one of some values. Otherwise nothing is replaced. */
export function onlyWhile(argument: string, is: StringClass, replacement: Replacement = ALWAYS): Replacement {
  return { replaces: 'sometimes', prerequisite: { argument, is, ...replacement } };
}

/** For an attribute that has two causes of replacement. */
export function combine(a: Replacement, b: Replacement): Replacement {
  if (a.replaces === 'always' || b.replaces === 'never') return a;
  if (b.replaces === 'always' || a.replaces === 'never') return b;
  if (!a.replacesWhen || !b.replacesWhen) return SOMETIMES;
  const certainWhen = [...new Set([...(a.certainWhen ?? []), ...(b.certainWhen ?? [])])];
  return { replaces: 'sometimes', replacesWhen: [...new Set([...a.replacesWhen, ...b.replacesWhen])], certainWhen };
}

export interface Objects {
  readonly nesting: Nesting;
  readonly block: Block;
  /** See `StoredDetails`. */
  readonly as?: 'attributes' | 'either';
  readonly min?: number;
  readonly max?: number;
}

/** An attribute or a nested block. It has either `type` or `objects`. */
export interface Member {
  /** In Terraform's JSON form. */
  readonly type?: Json;
  readonly objects?: Objects;
  readonly required?: boolean;
  readonly optional?: boolean;
  readonly computed?: boolean;
  readonly sensitive?: boolean;
  readonly writeOnly?: boolean;
  readonly deprecated?: boolean;
  readonly default?: Primitive;
  readonly unresolvedDefault?: boolean;
  readonly defaultLetters?: string;
  readonly normalized?: Normalization;
  readonly replacement: Replacement;
  readonly replacesOnCount?: boolean;
  /** Some of this could not be worked out. */
  readonly partial?: boolean;
}

export interface Block {
  readonly members: ReadonlyMap<string, Member>;
  /** It may have other members, or one of them is partial at some depth. */
  readonly partial: boolean;
}

export interface ExtractedType {
  readonly block: Block;
  readonly legacySdk?: boolean;
  readonly deprecated?: boolean;
}

/** Accepts any value, and vouches for none of its edits. */
export const UNREAD: Member = {
  type: 'dynamic',
  optional: true,
  computed: true,
  replacement: SOMETIMES,
  partial: true,
};

export const UNREAD_BLOCK: Block = { members: new Map(), partial: true };

/** Reads Go maps from names to schemas. */
export function readBlock(maps: readonly Value[], read: (schema: Value) => Member): Block {
  const members = new Map<string, Member>();
  let partial = false;
  for (const map of maps) {
    partial ||= map instanceof GoMap ? map.inexact : !isNil(map);
    for (const [name, schema] of map instanceof GoMap ? map.entries : []) {
      const member = read(schema);
      members.set(name as string, member);
      partial ||= member.partial === true || member.objects?.block.partial === true;
    }
  }
  return { members, partial };
}

/** The flags that the SDK and the framework spell alike. One that is in doubt takes the value that is safe. */
export function readFlags(schema: Struct): Omit<Member, 'replacement'> {
  const [required, optional, computed, sensitive, writeOnly] = [
    'Required',
    'Optional',
    'Computed',
    'Sensitive',
    'WriteOnly',
  ].map((field) => truth(schema.get(field)));
  return {
    required: required === true,
    optional: optional !== false || required === undefined,
    computed: computed !== false,
    sensitive: sensitive !== false,
    writeOnly: writeOnly === true,
    deprecated: isDeprecated(schema),
    partial: [required, optional, computed].includes(undefined),
  };
}

export function isDeprecated(schema: Struct): boolean {
  return Boolean(schema.get('Deprecated')) || Boolean(schema.get('DeprecationMessage'));
}

export function readDefault(value: Value): Pick<Member, 'default' | 'unresolvedDefault'> {
  return isPrimitive(value) ? { default: value } : { unresolvedDefault: !isNil(value) };
}

/** The `timeouts` of a type, which the libraries add. */
export function timeoutsMember(operations: readonly string[], as?: 'attributes'): Member {
  const duration: Member = { type: 'string', optional: true, replacement: NEVER };
  const members = new Map(operations.map((operation) => [operation.toLowerCase(), duration]));
  return { objects: { nesting: 'single', block: { members, partial: false }, as }, optional: true, replacement: NEVER };
}

export function typeOfMember({ type, objects }: Member): Json {
  if (!objects) return type ?? 'dynamic';
  const attributes = Array.from(objects.block.members, ([name, member]) => [name, typeOfMember(member)] as const);
  const object = ['object', Object.fromEntries(attributes.sort(([a], [b]) => (a < b ? -1 : 1)))];
  return objects.nesting === 'single' ? object : [objects.nesting, object];
}

export function memberAt(block: Block, [name, ...rest]: readonly string[]): Member | undefined {
  const member = block.members.get(name!);
  return rest.length === 0 ? member : member?.objects && memberAt(member.objects.block, rest);
}

/** The paths of all members at any depth, with dots. */
export function pathsIn(block: Block, prefix = ''): string[] {
  return [...block.members].flatMap(([name, { objects }]) => [
    prefix + name,
    ...(objects ? pathsIn(objects.block, `${prefix}${name}.`) : []),
  ]);
}

export function withMember(block: Block, name: string, member: Member): Block {
  return { ...block, members: new Map(block.members).set(name, member) };
}

/** A copy in which the member at a path, if there is one, is changed. */
export function withChange(
  block: Block,
  [name, ...rest]: readonly string[],
  change: (member: Member) => Partial<Member>,
): Block {
  const member = block.members.get(name!);
  if (!member || (rest.length > 0 && !member.objects)) return block;
  if (rest.length === 0) return withMember(block, name!, { ...member, ...change(member) });
  const objects = { ...member.objects!, block: withChange(member.objects!.block, rest, change) };
  return withMember(block, name!, { ...member, objects });
}

export function withReplacement(block: Block, path: readonly string[], added: Replacement): Block {
  return withChange(block, path, ({ replacement }) => ({ replacement: combine(replacement, added) }));
}
