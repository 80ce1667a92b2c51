/** Objects in a state, as `state show` prints them. */
import { DiagnosticError } from '../language/diagnostics';
import { isIdentifier } from '../language/syntax/characters';
import { valueFromJson } from '../language/values/json';
import { isMapping, isSequence, type MappingValue, type Value } from '../language/values/value';
import { embeddedJson } from '../review/plans/embedded-json';
import { formatInstance, type InstanceAddress } from '../runtime/addresses/addresses';
import { providerOf, storedValue } from '../runtime/plan/stored-objects';
import type { Providers } from '../runtime/providers/pool';
import type { BlockSchema } from '../runtime/providers/schema';
import { fault } from '../runtime/state/fault';
import type { StateObject } from '../runtime/state/records';

const INDENT = '    ';

/** Needs the provider, since only its schema can say all that is sensitive. */
export async function objectText(address: InstanceAddress, object: StateObject, providers: Providers): Promise<string> {
  const { schema, diagnostics } = await providers.unconfigured(providerOf(object).source);
  const failure = diagnostics.find(({ severity }) => severity === 'error');
  if (failure) throw new DiagnosticError(failure);
  const resource = schema?.resources[address.mode].get(address.type);
  const value = storedValue(object, resource);
  if (!resource || !value) {
    const detail = `${formatInstance(address)} does not fit its provider's schema. An apply will upgrade it.`;
    throw fault('Failed to read the object', detail);
  }
  const keyword = address.mode === 'managed' ? 'resource' : address.mode;
  const header = `${keyword} ${JSON.stringify(address.type)} ${JSON.stringify(address.name)}`;
  const lines = blockLines(header, value, resource.block);
  return `# ${formatInstance(address)}:${object.tainted ? ' (tainted)' : ''}\n${lines.join('\n')}\n`;
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => line && INDENT + line);
}

function blockLines(header: string, value: Value, block: BlockSchema): string[] {
  if (value.marks || !isMapping(value)) return [`${header} {`, `${INDENT}# (sensitive value)`, '}'];
  const set = [...value.entries].filter(([, member]) => member.kind !== 'null');
  const nested = set.flatMap(([name, member]) => {
    const schema = block.blocks.get(name);
    if (!schema) return [];
    return blocksOf(name, member, schema.nesting).flatMap((found) => ['', ...blockLines(...found, schema.block)]);
  });
  const attributes = attributeLines(set.filter(([name]) => !block.blocks.has(name)));
  return [`${header} {`, ...indented([...attributes, ...nested]), '}'];
}

function blocksOf(name: string, value: Value, nesting: string): [header: string, value: Value][] {
  if (value.marks) return [[name, value]];
  if (isSequence(value)) return value.items.map((item) => [name, item]);
  if (nesting !== 'map') return [[name, value]];
  return Array.from((value as MappingValue).entries, ([label, item]) => [`${name} ${JSON.stringify(label)}`, item]);
}

function attributeLines(entries: readonly (readonly [string, Value])[]): string[] {
  const labels = entries.map(([name]) => (isIdentifier(name) ? name : JSON.stringify(name)));
  const width = labels.reduce((widest, label) => Math.max(widest, label.length), 0);
  return entries.flatMap(([, value], index) => {
    const [first, ...rest] = valueLines(value);
    return [`${labels[index]!.padEnd(width)} = ${first}`, ...rest];
  });
}

function valueLines(value: Value): string[] {
  if (value.marks) return ['(sensitive value)'];
  if (isMapping(value)) return enclosed('{', attributeLines([...value.entries]), '}');
  if (isSequence(value)) {
    const items = value.items.map(valueLines).flatMap((lines) => [...lines.slice(0, -1), `${lines.at(-1)},`]);
    return enclosed('[', items, ']');
  }
  if (value.kind === 'string') return stringLines(value.value);
  return [value.kind === 'number' || value.kind === 'bool' ? value.value.toString() : 'null'];
}

function enclosed(open: string, lines: readonly string[], close: string): string[] {
  return lines.length === 0 ? [open + close] : [open, ...indented(lines), close];
}

function stringLines(text: string): string[] {
  const document = embeddedJson(text);
  if (document) return enclosed('jsonencode(', valueLines(valueFromJson(document)), ')');
  return text.includes('\n') ? enclosed('<<-EOT', text.trimEnd().split('\n'), 'EOT') : [JSON.stringify(text)];
}
