import { error, type Diagnostic } from '../diagnostics';
import { stringValue } from '../values/value';
import type { Expression } from './ast';
import type { JsonNode, JsonObject, JsonString } from './json-ast';
import { parseTemplate } from './parse';

const TEMPLATE_MARK = /[$%]\{/;

/** The expression that a JSON value stands for. Strings and keys are templates, unless `verbatim`. */
export function jsonExpression(node: JsonNode, verbatim: boolean, diagnostics: Diagnostic[]): Expression {
  const { file, start, end } = node;
  const convert = (child: JsonNode): Expression => jsonExpression(child, verbatim, diagnostics);
  switch (node.kind) {
    case 'literal':
      return node;
    case 'string':
      if (!verbatim && TEMPLATE_MARK.test(node.text)) return template(node, diagnostics);
      return { kind: 'literal', value: stringValue(node.text), file, start, end };
    case 'array':
      return { kind: 'tuple', items: node.items.map(convert), file, start, end };
    case 'object': {
      checkKeysDiffer(node, diagnostics);
      const items = node.properties.map(({ key, value }) => ({ key: convert(key), value: convert(value) }));
      return { kind: 'object', items, file, start, end };
    }
  }
}

function template(node: JsonString, diagnostics: Diagnostic[]): Expression {
  const { text, file, start, end } = node;
  const parsed = parseTemplate({ ...file, text }, node);
  diagnostics.push(...parsed.diagnostics);
  return parsed.diagnostics.length === 0 ? parsed.expression : { kind: 'invalid', file, start, end };
}

function checkKeysDiffer(object: JsonObject, diagnostics: Diagnostic[]): void {
  const seen = new Set<string>();
  for (const { key } of object.properties) {
    if (seen.has(key.text)) diagnostics.push(error('Duplicate object attribute', 'This key is already in use.', key));
    seen.add(key.text);
  }
}
