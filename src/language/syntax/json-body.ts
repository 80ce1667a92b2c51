/** Reads JSON properties as arguments and blocks. */
import { error, type Diagnostic } from '../diagnostics';
import { describeLocation, spanning, type SourceRange } from '../source';
import type { Attribute, Label } from './ast';
import type { JsonNode, JsonObject, JsonProperty } from './json-ast';
import { jsonExpression } from './json-expression';

const COMMENT_KEY = '//';

export interface JsonBody extends SourceRange {
  /** Without comments. */
  readonly properties: readonly JsonProperty[];
}

interface JsonBlock extends SourceRange {
  readonly type: string;
  readonly labels: readonly Label[];
  readonly header: SourceRange;
  readonly body: JsonBody;
}

/** Wherever an object gives structure, an array of objects may stand instead, and null stands for none. */
function objectsIn(node: JsonNode, diagnostics: Diagnostic[]): JsonObject[] {
  if (node.kind === 'literal' && node.value.kind === 'null') return [];
  return (node.kind === 'array' ? node.items : [node]).filter((item) => {
    if (item.kind === 'object') return true;
    diagnostics.push(error('Incorrect JSON value type', 'An object, or an array of objects, is needed here.', item));
    return false;
  }) as JsonObject[];
}

export function jsonBody(node: JsonNode, diagnostics: Diagnostic[]): JsonBody {
  const properties = objectsIn(node, diagnostics).flatMap((object) => object.properties);
  return { ...spanning(node, node), properties: properties.filter(({ key }) => key.text !== COMMENT_KEY) };
}

export function addJsonAttribute(
  attributes: Map<string, Attribute>,
  { key, value }: JsonProperty,
  verbatim: boolean,
  diagnostics: Diagnostic[],
): void {
  const name = key.text;
  const earlier = attributes.get(name);
  if (earlier) {
    diagnostics.push(error('Duplicate argument', `"${name}" is already set at ${describeLocation(earlier)}.`, key));
  } else {
    attributes.set(name, { name, expression: jsonExpression(value, verbatim, diagnostics), ...spanning(key, value) });
  }
}

/** Each label is one level of nesting; the objects below the last are the blocks' bodies. */
export function jsonBlocks(
  property: JsonProperty,
  labelNames: readonly string[],
  diagnostics: Diagnostic[],
): JsonBlock[] {
  const type = property.key.text;
  const descend = ({ key, value }: JsonProperty, labels: readonly Label[]): JsonBlock[] => {
    const faults = diagnostics.length;
    const objects = objectsIn(value, diagnostics);
    if (labels.length === labelNames.length) {
      return objects.map((object) => ({
        ...spanning(object === value ? key : object, object),
        type,
        labels,
        header: { file: object.file, start: object.start, end: object.start + 1 },
        body: jsonBody(object, diagnostics),
      }));
    }
    const labelled = objects.flatMap((object) => object.properties);
    if (labelled.length === 0 && diagnostics.length === faults) {
      const detail = `This needs a property whose name is the ${labelNames[labels.length]} of a ${type} block.`;
      diagnostics.push(error('Missing block label', detail, value));
    }
    return labelled.flatMap((next) => descend(next, [...labels, next.key]));
  };
  return descend(property, []);
}

function propertiesOf(node: JsonNode): readonly JsonProperty[] {
  if (node.kind === 'array') return node.items.flatMap((item) => (item.kind === 'object' ? item.properties : []));
  return node.kind === 'object' ? node.properties : [];
}

function isDynamicBlock({ key, value }: JsonProperty): boolean {
  const repeats = (generated: JsonProperty): boolean =>
    propertiesOf(generated.value).some((setting) => setting.key.text === 'for_each');
  return key.text === 'dynamic' && propertiesOf(value).some(repeats);
}

/**
 * With no schema, JSON cannot tell a block from a value. Only a `dynamic` block, and what holds one, must be read as a
 * block; this gives the names of its labels, and `undefined` for any other property.
 */
export function evidentLabels(property: JsonProperty): readonly string[] | undefined {
  if (isDynamicBlock(property)) return ['type'];
  return propertiesOf(property.value).some(evidentLabels) ? [] : undefined;
}
