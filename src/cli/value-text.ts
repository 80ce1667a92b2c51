/** Values as `output` and `console` print them. */
import { compareText } from '../language/text';
import { isCollectionType, isPrimitiveType, type Type } from '../language/values/types';
import { EPHEMERAL, SENSITIVE, isMapping, type Value } from '../language/values/value';
import type { StateOutput } from '../runtime/state/records';

/** A line for each output, with the sensitive ones masked. */
export function outputsText(outputs: ReadonlyMap<string, StateOutput>): string {
  return [...outputs]
    .sort(([a], [b]) => compareText(a, b))
    .map(([name, { value, sensitive }]) => `${name} = ${sensitive ? '<sensitive>' : valueText(value)}\n`)
    .join('');
}

export function valueText(value: Value, indent = ''): string {
  if (value.marks & SENSITIVE) return '(sensitive value)';
  if (value.marks & EPHEMERAL) return '(ephemeral value)';
  switch (value.kind) {
    case 'unknown':
      return '(known after apply)';
    case 'null':
      return nullText(value.type);
    case 'string':
      return value.value.includes('\n') ? heredoc(value.value, indent) : JSON.stringify(value.value);
    case 'number':
    case 'bool':
      return value.value.toString();
  }
  const inner = `${indent}  `;
  const members = isMapping(value)
    ? Array.from(value.entries, ([key, entry]) => `${JSON.stringify(key)} = ${valueText(entry, inner)}`)
    : value.items.map((item) => `${valueText(item, inner)},`);
  const body = members.length > 0 ? `\n${inner}${members.join(`\n${inner}`)}\n${indent}` : '';
  const literal = isMapping(value) ? `{${body}}` : `[${body}]`;
  return isCollectionType(value.type) ? `to${value.kind}(${literal})` : literal;
}

function nullText(type: Type): string {
  if (type.kind === 'dynamic') return 'null';
  if (isPrimitiveType(type)) return `to${type.kind}(null)`;
  return isCollectionType(type) ? `to${type.kind}(null) /* of ${typeName(type.element)} */` : `null /* ${type.kind} */`;
}

function typeName(type: Type): string {
  return isCollectionType(type) ? `${type.kind} of ${typeName(type.element)}` : type.kind;
}

function heredoc(text: string, indent: string): string {
  const lines = text.split('\n');
  const taken = new Set(lines.map((line) => line.trim()));
  let marker = 'EOT';
  while (taken.has(marker)) marker += '_';
  return [`<<${indent && '-'}${marker}`, ...lines, marker].join(`\n${indent}`);
}
