/** Reading one attribute or element. A diagnostic from here has no range, and quotes nothing of the value. */
import { error, withCode, type Diagnostic } from '../diagnostics';
import { Mismatch, convert } from '../values/convert';
import { unmark } from '../values/marks';
import { symbolic } from '../values/term';
import { DYNAMIC, NUMBER, STRING, describeTypeWithArticle, type Type } from '../values/types';
import {
  UNREFINED,
  isMapping,
  isSequence,
  isSymbolic,
  stringValue,
  unknownValue,
  withMarks,
  type MappingValue,
  type UnknownValue,
  type Value,
} from '../values/value';
import { countOf } from '../text';

function invalidIndex(detail: string): Diagnostic {
  return withCode('invalid-index', error('Invalid index', detail));
}

function unsupportedAttribute(detail: string): Diagnostic {
  return withCode('unsupported-attribute', error('Unsupported attribute', detail));
}

export function isDiagnostic(result: Value | Diagnostic): result is Diagnostic {
  return 'severity' in result;
}

export function getAttribute(value: Value, name: string): Value | Diagnostic {
  if (value.kind === 'null') {
    return error('Attempt to get attribute from null value', `This value is null, so it has no attribute "${name}".`);
  }
  const named = isMapping(value) || (value.kind === 'unknown' && hasNamedMembers(value.type));
  if (!named) return unsupportedAttribute(describeUnnamed(value.type, name));
  const member = namedMember(value, name);
  if (member) return withMarks(member, value.marks);
  if (value.kind === 'map') return error('Missing map element', `This map has no element with the key "${name}".`);
  return unsupportedAttribute(`This object has no attribute named "${name}".`);
}

function hasNamedMembers({ kind }: Type): boolean {
  return kind === 'dynamic' || kind === 'object' || kind === 'map';
}

function describeUnnamed(type: Type, name: string): string {
  const subject = `This is ${describeTypeWithArticle(type)}, which has no attributes.`;
  const sequence = type.kind === 'list' || type.kind === 'tuple' || type.kind === 'set';
  return sequence
    ? `${subject} To read "${name}" of every element, write [*].${name}; for one element, index it first.`
    : subject;
}

function namedMember(value: MappingValue | UnknownValue, name: string): Value | undefined {
  if (value.kind !== 'unknown') {
    const entry = value.entries.get(name);
    return (
      entry ?? (value.rest && unknownMember(unknownValue(DYNAMIC, UNREFINED, value.rest), stringValue(name), DYNAMIC))
    );
  }
  const { type } = value;
  const memberType = type.kind === 'object' ? type.attributes.get(name) : type.kind === 'map' ? type.element : DYNAMIC;
  return memberType && (value.members?.get(name) ?? unknownMember(value, stringValue(name), memberType));
}

function unknownMember(collection: Value, key: Value, type: Type): Value {
  if (!isSymbolic(collection) && !isSymbolic(key)) return unknownValue(type);
  // What a provider computes does not hang on the configured members beside it.
  const bare = collection.kind === 'unknown' && collection.members && key.kind !== 'unknown';
  return symbolic(
    { kind: 'member', of: bare ? unknownValue(DYNAMIC, UNREFINED, collection.term) : collection, name: key },
    type,
  );
}

export function getElement(collection: Value, key: Value): Value | Diagnostic {
  if (collection.kind === 'null')
    return error('Attempt to index null value', 'This value is null, so it has no elements.');
  if (key.kind === 'null') return invalidIndex('The key is null.');
  const kind = collection.kind === 'unknown' ? collection.type.kind : collection.kind;
  const element = elementOfKind(kind, collection, key);
  // Terraform does not pass a key's marks on to an object's attribute.
  const keyMarks = kind === 'object' && key.kind !== 'unknown' ? 0 : key.marks;
  return isDiagnostic(element) ? element : withMarks(element, collection.marks | keyMarks);
}

function elementOfKind(kind: Type['kind'], collection: Value, key: Value): Value | Diagnostic {
  if (kind === 'dynamic' || (key.kind === 'unknown' && key.type.kind === 'dynamic')) {
    const name = key.kind === 'string' || key.kind === 'number' ? key.value.toString() : undefined;
    const configured = collection.kind === 'unknown' && name !== undefined ? collection.members?.get(name) : undefined;
    return configured ?? unknownMember(collection, key, DYNAMIC);
  }
  if (kind === 'set') {
    return invalidIndex(
      'The elements of a set have no index or key. Convert it with tolist, or go through it with a for expression.',
    );
  }
  const positional = kind === 'list' || kind === 'tuple';
  if (!positional && kind !== 'map' && kind !== 'object') {
    return invalidIndex(`This is ${describeTypeWithArticle(collection.type)}, which has no elements.`);
  }
  const converted = convert(unmark(key), positional ? NUMBER : STRING);
  if (converted instanceof Mismatch) return invalidIndex(`The key does not suit this ${kind}: ${converted.message}.`);
  if (converted.kind === 'number') return elementAt(collection, key, converted.value.toInt());
  if (converted.kind !== 'string') {
    const type =
      kind === 'list' || kind === 'map' ? (collection.type as Extract<Type, { element: Type }>).element : DYNAMIC;
    return unknownMember(collection, key, type);
  }
  const member = namedMember(collection as MappingValue | UnknownValue, converted.value);
  return member ?? invalidIndex(`This ${kind} has no element with the given key.`);
}

function elementAt(collection: Value, key: Value, index: number | undefined): Value | Diagnostic {
  if (index === undefined || index < 0)
    return invalidIndex('An index must be a whole number from 0 up, less than the length.');
  const outOfRange = (length: number): Diagnostic =>
    invalidIndex(
      collection.marks
        ? 'The index is out of range.'
        : `The index is out of range: the collection has ${countOf(length, 'element')}.`,
    );
  if (isSequence(collection)) return collection.items[index] ?? outOfRange(collection.items.length);
  const { type } = collection;
  if (type.kind !== 'tuple') return unknownMember(collection, key, type.kind === 'list' ? type.element : DYNAMIC);
  const element = type.elements[index];
  return element ? unknownMember(collection, key, element) : outOfRange(type.elements.length);
}
