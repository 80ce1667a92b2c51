/** `aws_iam_policy_document` only formats its arguments, so a preview can show the policy itself, with terms in it. */
import { compareText } from '../../../language/text';
import { valueToJson } from '../../../language/values/json';
import { stringifyJson, type Json } from '../../../language/values/json-text';
import { unmarkDeep } from '../../../language/values/marks';
import { valueAt } from '../../../language/values/paths';
import { fingerprint, symbolic } from '../../../language/values/term';
import { STRING } from '../../../language/values/types';
import {
  NOT_NULL,
  deepMarks,
  isMapping,
  isSequence,
  isWhollyKnown,
  objectValue,
  stringValue,
  tupleValue,
  withMarks,
  type Value,
} from '../../../language/values/value';
import { decodedJson } from './canonical';
import { REPETITION } from './objects';

/** A statement's sets of strings, and what the policy calls them. */
const STRING_SETS = [
  ['actions', 'Action'],
  ['not_actions', 'NotAction'],
  ['resources', 'Resource'],
  ['not_resources', 'NotResource'],
] as const;
const PRINCIPALS = [
  ['principals', 'Principal'],
  ['not_principals', 'NotPrincipal'],
] as const;

const MERGED_DOCUMENTS = ['source_policy_documents', 'override_policy_documents'];
const DOCUMENT_ARGUMENTS = ['version', 'policy_id', 'statement', ...MERGED_DOCUMENTS, REPETITION];
const STATEMENT_ARGUMENTS = ['sid', 'effect', 'condition', ...[...STRING_SETS, ...PRINCIPALS].map(([name]) => name)];

/** The order in which the provider writes a policy's fields. */
const FIELD_ORDER = [
  ...['Version', 'Id', 'Statement', 'Sid', 'Effect'],
  ...[...STRING_SETS, ...PRINCIPALS].map(([, field]) => field),
];

interface Document {
  readonly id?: Value;
  readonly statements: readonly Value[];
}

/** The attributes `json` and `minified_json`. `undefined` for arguments that this does not know how to format. */
export function policyDocument(config: Value): Map<string, Value> | undefined {
  const given = unmarkDeep(config);
  if (!hasOnly(given, DOCUMENT_ARGUMENTS)) return undefined;
  const [sources, overrides] = MERGED_DOCUMENTS.map((name) => itemsOf(argument(given, name)).map(readDocument)) as [
    Document[],
    Document[],
  ];
  const own = itemsOf(argument(given, 'statement')).map(statement);
  // Which statements a term overrides is not known, so the document would mislead.
  if (overrides.some(({ statements }) => !statements.every(isMapping))) return undefined;
  const layers = [own, ...overrides.map((each) => each.statements)];
  const statements = layers.reduce<readonly Value[]>(
    overridden,
    sources.flatMap((each) => each.statements),
  );
  const ids = [...sources.map(({ id }) => id), argument(given, 'policy_id'), ...overrides.map(({ id }) => id)];
  const document = fields([
    ['Version', argument(given, 'version') ?? stringValue('2012-10-17')],
    ['Id', ids.findLast((id) => id !== undefined)],
    ['Statement', statements.length > 0 ? tupleValue(statements) : undefined],
  ]);
  // Terraform does not mark the result. As a term it is masked, and yet no error in an output.
  const text = (indent?: number): Value =>
    isWhollyKnown(document) && !deepMarks(config)
      ? stringValue(stringifyJson(inFieldOrder(document), indent).replace(/[<>&]/g, escaped))
      : symbolic({ kind: 'call', name: 'jsonencode', operands: [document] }, STRING, NOT_NULL);
  return new Map([
    ['json', withMarks(text(2), deepMarks(config))],
    ['minified_json', withMarks(text(), deepMarks(config))],
  ]);
}

function argument(block: Value, name: string): Value | undefined {
  const value = valueAt(block, [name]);
  return value?.kind === 'null' || (value?.kind === 'string' && value.value === '') ? undefined : value;
}

function hasOnly(block: Value, names: readonly string[]): boolean {
  return isMapping(block) && [...block.entries.keys()].every((name) => names.includes(name));
}

/** A term, which stands for any number of items, counts as one. */
function itemsOf(value: Value | undefined): readonly Value[] {
  return !value ? [] : isSequence(value) ? value.items.filter(({ kind }) => kind !== 'null') : [value];
}

function fields(entries: readonly (readonly [string, Value | undefined])[]): Value {
  return objectValue(entries.filter((entry): entry is [string, Value] => entry[1] !== undefined));
}

/** A document that cannot be read stands among the statements as it is. */
function readDocument(text: Value): Document {
  const document = decodedJson(text);
  if (!document || !isMapping(document)) return { statements: [text] };
  return { id: argument(document, 'Id'), statements: itemsOf(argument(document, 'Statement')) };
}

function escaped(character: string): string {
  return `\\u00${character.charCodeAt(0).toString(16)}`;
}

/** A later statement takes the place of an earlier one with its `Sid`. */
function overridden(earlier: readonly Value[], later: readonly Value[]): Value[] {
  const sidOf = (each: Value): string | undefined => {
    const sid = argument(each, 'Sid');
    return sid && fingerprint(sid);
  };
  const statements = [...earlier];
  for (const each of later) {
    const index = sidOf(each) ? earlier.findIndex((other) => sidOf(other) === sidOf(each)) : -1;
    statements[index < 0 ? statements.length : index] = each;
  }
  return statements;
}

/** A block that cannot be formatted, as when a term gives it, stays as it is, so that an edit of it still shows. */
function statement(block: Value): Value {
  if (!hasOnly(block, STATEMENT_ARGUMENTS)) return block;
  return fields([
    ['Sid', argument(block, 'sid')],
    ['Effect', argument(block, 'effect') ?? stringValue('Allow')],
    ...STRING_SETS.map(([name, field]) => [field, oneOrMany(asSet(itemsOf(argument(block, name))))] as const),
    ...PRINCIPALS.map(([name, field]) => [field, principals(itemsOf(argument(block, name)))] as const),
    ['Condition', conditions(itemsOf(argument(block, 'condition')))],
  ]);
}

function principals(blocks: readonly Value[]): Value | undefined {
  const byType = gathered(blocks, 'type', (group) =>
    oneOrMany(asSet(group.flatMap((block) => itemsOf(argument(block, 'identifiers'))))),
  );
  return byType && fingerprint(byType) === fingerprint(objectValue([['*', stringValue('*')]]))
    ? stringValue('*')
    : byType;
}

function conditions(blocks: readonly Value[]): Value | undefined {
  return gathered(blocks, 'test', (tests) =>
    gathered(tests, 'variable', (group) => oneOrMany(group.flatMap((block) => itemsOf(argument(block, 'values'))))),
  );
}

/** An object with an entry for each value that the blocks give to the argument `key`. */
function gathered(
  blocks: readonly Value[],
  key: string,
  entry: (group: readonly Value[]) => Value | undefined,
): Value | undefined {
  const groups = new Map<string, Value[]>();
  for (const block of blocks) {
    const name = argument(block, key);
    if (name?.kind !== 'string') return tupleValue(blocks);
    groups.set(name.value, [...(groups.get(name.value) ?? []), block]);
  }
  if (groups.size === 0) return undefined;
  return objectValue(Array.from(groups, ([name, group]) => [name, entry(group) ?? tupleValue([])]));
}

/** The provider lists a set from last to first. */
function asSet(items: readonly Value[]): Value[] {
  const distinct = new Map(items.map((item) => [item.kind === 'string' ? item.value : fingerprint(item), item]));
  return [...distinct].sort(([a], [b]) => compareText(b, a)).map(([, item]) => item);
}

function oneOrMany(items: readonly Value[]): Value | undefined {
  const texts = items.map(asText);
  return texts.length > 1 ? tupleValue(texts) : texts[0];
}

/** A policy variable is written `&{aws:username}`, since `${` would start an interpolation. */
function asText(item: Value): Value {
  if (item.kind === 'number' || item.kind === 'bool') return stringValue(item.value.toString());
  return item.kind === 'string' ? stringValue(item.value.replaceAll('&{', () => '${')) : item;
}

function inFieldOrder(value: Value): Json {
  if (isSequence(value)) return value.items.map(inFieldOrder);
  if (!isMapping(value)) return valueToJson(value);
  const rank = (name: string): number => (FIELD_ORDER.includes(name) ? FIELD_ORDER.indexOf(name) : FIELD_ORDER.length);
  const entries = [...value.entries].sort(([a], [b]) => rank(a) - rank(b));
  return Object.fromEntries(entries.map(([name, entry]) => [name, inFieldOrder(entry)]));
}
