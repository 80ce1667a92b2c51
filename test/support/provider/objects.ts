/** Objects as the test provider holds them: plain data from the MessagePack library, and nothing of the engine's. */
import { ExtData, decode, encode } from '@msgpack/msgpack';
import { NESTINGS } from '../../../src/runtime/providers/plugin/messages';

export const UNKNOWN = new ExtData(0, Uint8Array.of(0));
export const isUnknown = (value: unknown) => value instanceof ExtData;

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export const unpack = (wire): any => decode(wire.msgpack, { useBigInt64: true });
export const pack = (value: unknown) => ({
  msgpack: Buffer.from(encode(value, { useBigInt64: true, sortKeys: true })),
});

/** Rebuilds an object with `change(value, attribute, owner)` applied to each plain attribute, at every depth. */
export function mapAttributes(block, object, change) {
  if (object === null || isUnknown(object)) return object;
  const inner = (nesting: number, schema, value) => {
    const one = (item) => mapAttributes(schema, item, change);
    if (value === null || isUnknown(value)) return value;
    if (Array.isArray(value)) return value.map(one);
    if (NESTINGS[nesting] !== 'map') return one(value);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, one(item)]));
  };
  const result = { ...object };
  for (const attribute of block.attributes) {
    const { name, nested } = attribute;
    result[name] = nested ? inner(nested.nesting, nested, object[name]) : change(object[name], attribute, object);
  }
  for (const nested of block.blocks ?? []) {
    if (!holdsDynamic(nested)) result[nested.name] = inner(nested.nesting, nested.block, object[nested.name]);
  }
  return result;
}

/** A list of such blocks travels as one dynamic value. */
function holdsDynamic({ block }) {
  return block.attributes.some(({ type }) => String(type) === '"dynamic"');
}

/** An object in which only `values` are set. */
export function objectWith(block, values) {
  const emptyBlocks = (nested) => {
    if (holdsDynamic(nested)) return { type: ['tuple', []], value: [] };
    return { list: [], set: [], map: {}, group: objectWith(nested.block, {}), single: null }[NESTINGS[nested.nesting]!];
  };
  return {
    ...Object.fromEntries(block.attributes.map(({ name }) => [name, null])),
    ...Object.fromEntries((block.blocks ?? []).map((nested) => [nested.name, emptyBlocks(nested)])),
    ...values,
  };
}

/** The protocol also lets an answer be JSON. */
export const asJson = (value: unknown) => ({ json: Buffer.from(JSON.stringify(value)) });
