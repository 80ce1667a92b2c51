/** The objects of a plan's change as the values that a rule sees. */
import { randomUUID } from 'node:crypto';
import { convert, Mismatch } from '../../../language/values/convert';
import { valueFromJson } from '../../../language/values/json';
import { makeTerm } from '../../../language/values/term';
import { DYNAMIC, isPrimitiveType, STRING } from '../../../language/values/types';
import {
  NOT_NULL,
  NULL,
  objectValue,
  stringValue,
  tupleValue,
  UNKNOWN,
  unknownValue,
  type Value,
} from '../../../language/values/value';
import type { JsonResourceChange } from '../../../runtime/plan/json-plan';
import type { AttributeFacts, BlockFacts } from '../../../runtime/providers/facts/model';
import { providerFacts } from '../../../runtime/providers/facts/shipped-tables';
import { afterValue, isList, isObject, Unknown, type PlanValue } from '../../plans/values';

export interface ChangeValues {
  readonly before: Value;
  readonly after: Value;
}

function valuesOf({ change }: JsonResourceChange, toValue: (object: PlanValue) => Value): ChangeValues {
  return { before: toValue(change.before ?? null), after: toValue(afterValue(change)) };
}

function mapLeaves(value: PlanValue, ofLeaf: (leaf: Unknown | string) => Value): Value {
  if (isList(value)) return tupleValue(value.map((item) => mapLeaves(item, ofLeaf)));
  if (isObject(value)) return objectValue(Object.entries(value).map(([key, item]) => [key, mapLeaves(item, ofLeaf)]));
  return value instanceof Unknown || typeof value === 'string' ? ofLeaf(value) : valueFromJson(value);
}

/** From a real plan, which lists every attribute. */
export function plannedValues(resource: JsonResourceChange): ChangeValues {
  const ofLeaf = (leaf: Unknown | string): Value => (leaf instanceof Unknown ? UNKNOWN : stringValue(leaf));
  return valuesOf(resource, (object) => mapLeaves(object, ofLeaf));
}

/** For a message: what is not known is text, as the report shows it. */
export function shownValues(resource: JsonResourceChange): ChangeValues {
  const ofLeaf = (leaf: Unknown | string): Value => {
    const text = leaf instanceof Unknown ? leaf.text : leaf;
    return stringValue(typeof text === 'string' ? text : '(known after apply)');
  };
  return valuesOf(resource, (object) => mapLeaves(object, ofLeaf));
}

/**
 * From a preview, which lists only the arguments that are written, and writes a term as text. An attribute that is left
 * out is unknown, unless the provider's facts say what a real plan would have there.
 */
export function previewedValues(resource: JsonResourceChange): ChangeValues {
  const { provider_name: source, type } = resource;
  const facts = source === undefined ? undefined : providerFacts(source)?.types.managed.get(type);
  return valuesOf(resource, (object) => blockValue(object, facts?.block));
}

function termValue(leaf: Unknown | string): Value {
  const text = leaf instanceof Unknown ? leaf.text : leaf;
  if (typeof text !== 'string') return UNKNOWN;
  const start = text.indexOf('${');
  if (start < 0) return leaf instanceof Unknown ? UNKNOWN : stringValue(text);
  // A term may stand in an encoded document, where even the quote before it is not certain.
  const prefix = /^[^"'{[:\n]*/.exec(text.slice(0, start))![0];
  return start === 0 ? UNKNOWN : unknownValue(STRING, { notNull: true, prefix });
}

type Members = Pick<BlockFacts, 'attributes'> & Partial<Pick<BlockFacts, 'blocks'>>;

/** An unknown with known members, since a provider may add others. */
function blockValue(block: PlanValue, facts: Members | undefined): Value {
  if (!isObject(block)) return mapLeaves(block, termValue);
  const members = new Map<string, Value>();
  for (const [name, attribute] of facts?.attributes ?? []) members.set(name, omittedValue(attribute));
  for (const [name, { nesting, keptWhenOmitted }] of facts?.blocks ?? []) {
    if (!keptWhenOmitted && (nesting === 'list' || nesting === 'set')) members.set(name, tupleValue([]));
  }
  for (const [name, value] of Object.entries(block)) {
    if (value !== null) members.set(name, memberValue(name, value, facts));
  }
  const self = makeTerm({ kind: 'origin', origin: { identity: randomUUID(), address: 'object' } });
  return unknownValue(DYNAMIC, NOT_NULL, self, members);
}

function omittedValue({ computed, unresolvedDefault, default: fallback }: AttributeFacts): Value {
  if (fallback !== undefined) return valueFromJson(fallback);
  return computed || unresolvedDefault ? UNKNOWN : NULL;
}

function memberValue(name: string, value: PlanValue, facts: Members | undefined): Value {
  const attribute = facts?.attributes.get(name);
  const block = facts?.blocks?.get(name);
  const inner = block?.block ?? attribute?.asBlocks ?? attribute?.nested;
  // With no facts, the objects in a list are taken for nested blocks, and any other for a map.
  if (isList(value) && (inner || !attribute)) return tupleValue(value.map((item) => blockValue(item, inner)));
  if (inner && (block ?? attribute?.nested)?.nesting !== 'map') return blockValue(value, inner);
  const written = mapLeaves(value, termValue);
  // A real plan has `22` where `"22"` is written for a number.
  const converted = attribute && isPrimitiveType(attribute.type) ? convert(written, attribute.type) : written;
  return converted instanceof Mismatch ? written : converted;
}
