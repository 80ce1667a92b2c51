/** The one way to read a body, whether it is native, JSON or overridden. Faults are appended to `diagnostics`. */
import type { Diagnostic } from '../diagnostics';
import { spanning } from '../source';
import type { Attribute, Body } from './ast';
import { hasExpectedLabels, missingArgument, reportLeftovers, unexpectedBlock } from './body-faults';
import type { AnyBlock, AnyBody, BodySchema, Content, OverriddenBody } from './body-schema';
import { addJsonAttribute, evidentLabels, jsonBlocks, type JsonBody } from './json-body';
import type { JsonProperty } from './json-ast';

export interface SplitContent extends Content {
  /** All that the schema does not name. */
  readonly rest: AnyBody;
}

export function readBody(body: AnyBody, schema: BodySchema, diagnostics: Diagnostic[]): Content {
  const content = splitBody(body, schema, diagnostics);
  reportLeftovers(content.rest, schema, content, diagnostics);
  return content;
}

export function splitBody(body: AnyBody, schema: BodySchema, diagnostics: Diagnostic[]): SplitContent {
  const content = split(body, schema, diagnostics);
  for (const name of schema.required) {
    if (!content.attributes.has(name)) diagnostics.push(missingArgument(name, body));
  }
  return content;
}

/** Reads a body that may hold any arguments, and no blocks. */
export function readAttributes(
  body: AnyBody,
  diagnostics: Diagnostic[],
  options: { readonly verbatim?: boolean } = {},
): ReadonlyMap<string, Attribute> {
  if ('override' in body) {
    return new Map([body.base, body.override].flatMap((part) => [...readAttributes(part, diagnostics, options)]));
  }
  if ('properties' in body) {
    const attributes = new Map<string, Attribute>();
    for (const property of body.properties) addJsonAttribute(attributes, property, !!options.verbatim, diagnostics);
    return attributes;
  }
  for (const block of body.blocks) diagnostics.push(unexpectedBlock(block));
  return byName(body.attributes);
}

/** Reads a body as it is written, for when its provider is not at hand. */
export function readSchemaless(body: AnyBody, diagnostics: Diagnostic[]): Content {
  if ('override' in body) {
    return overlay(body, readSchemaless(body.base, diagnostics), readSchemaless(body.override, diagnostics));
  }
  if (!('properties' in body)) return { attributes: byName(body.attributes), blocks: body.blocks };
  const attributes = new Map<string, Attribute>();
  const blocks = body.properties.flatMap((property) => {
    const labels = evidentLabels(property);
    if (labels) return jsonBlocks(property, labels, diagnostics);
    addJsonAttribute(attributes, property, false, diagnostics);
    return [];
  });
  return { attributes, blocks };
}

/** A nested block of the type `merged` is itself overridden argument by argument, where others are replaced. */
export function overrideBody(base: AnyBody, override: AnyBody, merged?: string): OverriddenBody {
  return { ...spanning(base, base), base, override, merged };
}

function byName(attributes: readonly Attribute[]): Map<string, Attribute> {
  const named = new Map<string, Attribute>();
  for (const attribute of attributes) named.set(attribute.name, attribute);
  return named;
}

function split(body: AnyBody, schema: BodySchema, diagnostics: Diagnostic[]): SplitContent {
  if ('properties' in body) return splitJson(body, schema, diagnostics);
  if (!('override' in body)) return splitNative(body, schema, diagnostics);
  const base = split(body.base, schema, diagnostics);
  const override = split(body.override, schema, diagnostics);
  return { ...overlay(body, base, override), rest: overrideBody(base.rest, override.rest, body.merged) };
}

function splitNative(body: Body, schema: BodySchema, diagnostics: Diagnostic[]): SplitContent {
  const attributes = body.attributes.filter(({ name }) => schema.attributes.has(name));
  const blocks = body.blocks.filter((block) => {
    const labelNames = schema.blocks.get(block.type);
    return labelNames && hasExpectedLabels(block, labelNames, diagnostics);
  });
  const rest: Body = {
    file: body.file,
    start: body.start,
    end: body.end,
    attributes: body.attributes.filter(({ name }) => !schema.attributes.has(name)),
    blocks: body.blocks.filter(({ type }) => !schema.blocks.has(type)),
  };
  return { attributes: byName(attributes), blocks, rest };
}

function splitJson(body: JsonBody, schema: BodySchema, diagnostics: Diagnostic[]): SplitContent {
  const attributes = new Map<string, Attribute>();
  const properties: JsonProperty[] = [];
  const blocks = body.properties.flatMap((property) => {
    const name = property.key.text;
    const labelNames = schema.blocks.get(name);
    if (schema.attributes.has(name)) addJsonAttribute(attributes, property, schema.verbatim.has(name), diagnostics);
    else if (labelNames) return jsonBlocks(property, labelNames, diagnostics);
    else properties.push(property);
    return [];
  });
  return { attributes, blocks, rest: { ...body, properties } };
}

/** `dynamic "rule"` overrides, and is overridden by, `rule`. */
function generatedType({ type, labels }: AnyBlock): string {
  return type === 'dynamic' ? (labels[0]?.text ?? type) : type;
}

function overlay({ merged }: OverriddenBody, base: Content, override: Content): Content {
  const replaced = new Set([...override.attributes.keys(), ...override.blocks.map(generatedType)]);
  const keptAttributes = [...base.attributes].filter(([name]) => !replaced.has(name));
  const keptBlocks = base.blocks.filter((block) => !replaced.has(generatedType(block)));
  const original = base.blocks.find(({ type }) => type === merged);
  const newBlocks = override.blocks.map((block) =>
    block.type === original?.type ? { ...block, body: overrideBody(original.body, block.body) } : block,
  );
  return { attributes: new Map([...keptAttributes, ...override.attributes]), blocks: [...keptBlocks, ...newBlocks] };
}
