/** The Terraform types that terraform-plugin-framework's types stand for, and providers' own types that embed them. */
import type { Json } from '../../../src/language/values/json-text';
import { fieldsOf } from '../go/types';
import { External, GoMap, GoType, Struct, type Value } from '../go/values';

const KINDS: readonly (readonly [RegExp, string])[] = [
  [/^(base)?types\.(Int(32|64)|Float(32|64)|Number)/, 'number'],
  [/^(base)?types\.Bool/, 'bool'],
  [/^(base)?types\.String|^(json|time|ip|cidr)types\./, 'string'],
  [/^(base)?types\.List/, 'list'],
  [/^(base)?types\.Set/, 'set'],
  [/^(base)?types\.Map/, 'map'],
  [/^(base)?types\.Object/, 'object'],
];

function kindOf(name: string): string {
  return KINDS.find(([pattern]) => pattern.test(name))?.[1] ?? 'dynamic';
}

function isCollection(kind: Json): kind is string {
  return kind === 'list' || kind === 'set' || kind === 'map';
}

/** For a value that describes a type, such as `types.ListType{ElemType: types.StringType}`. `dynamic` where unknown. */
export function describedType(description: Value): Json {
  if (description instanceof External) return typeOfValues(description);
  if (!(description instanceof Struct)) return 'dynamic';
  if (description.externalType === undefined) {
    const embedded = fieldsOf(description.type).find((field) => field.embedded);
    return embedded ? describedType(description.get(embedded.name) ?? embedded.type()) : 'dynamic';
  }
  const kind = kindOf(description.externalType);
  if (kind === 'object') return objectType(description.get('AttrTypes'));
  return isCollection(kind) ? [kind, describedType(description.get('ElemType'))] : kind;
}

/** For a map of attributes' types, or for a model: a struct whose fields have `tfsdk` tags. */
export function objectType(attributes: Value): Json {
  if (attributes instanceof GoType) return typeOfValues(attributes);
  if (!(attributes instanceof GoMap) || attributes.inexact) return 'dynamic';
  return sortedObject(Array.from(attributes.entries, ([name, type]) => [name as string, describedType(type)]));
}

function sortedObject(attributes: [string, Json][]): Json {
  return ['object', Object.fromEntries(attributes.sort(([a], [b]) => (a < b ? -1 : 1)))];
}

/** For the Go type of a model or of one of its fields. A generic collection has its element as its type argument. */
function typeOfValues(type: Value, within: readonly unknown[] = []): Json {
  if (type instanceof External) {
    const kind = kindOf(type.name);
    return isCollection(kind) ? [kind, 'dynamic'] : kind === 'object' ? 'dynamic' : kind;
  }
  if (!(type instanceof GoType) || within.includes(type)) return 'dynamic';
  const inner = (each: Value): Json => typeOfValues(each, [...within, type]);
  const attributes = modelFields(type);
  if (attributes.length > 0) return sortedObject(attributes.map(([name, field]) => [name, inner(field)]));
  const base = fieldsOf(type)
    .find((field) => field.embedded)
    ?.type();
  const kind = base instanceof External && type.args.length > 0 ? kindOf(base.name) : '';
  if (kind === 'object') return inner(type.args[0]);
  return isCollection(kind) ? [kind, inner(type.args[0])] : inner(base);
}

function modelFields(model: Value): [string, Value][] {
  return fieldsOf(model).flatMap(({ tag, embedded, type }): [string, Value][] => {
    const name = /tfsdk:"(\w+)"/.exec(tag)?.[1];
    return name ? [[name, type()]] : embedded ? modelFields(type()) : [];
  });
}
