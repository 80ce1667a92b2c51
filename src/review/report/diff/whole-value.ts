/** A value that is added or removed as a whole. */
import { watchMemory } from '../../../language/memory';
import { embeddedJson } from '../../plans/embedded-json';
import { STAND_IN } from '../../plans/redact';
import { SENSITIVE } from '../../plans/secret-text';
import { Unknown, isList, isObject, type PlanObject, type PlanValue } from '../../plans/values';
import { linesOf, type DiffLine } from './lines';

export const UNKNOWN = '(known after apply)';

/** The widest value that shares a line with its name. */
export const INLINE_WIDTH = 60;

export function keyLabel(key: string): string {
  return `${/^[a-z_][\w-]*$/i.test(key) ? key : JSON.stringify(key)} = `;
}

/** What is shown of a value: for a preview's unknown, the text that it stands for. */
export function visible(value: PlanValue): PlanValue {
  return value instanceof Unknown && value.text !== undefined ? value.text : value;
}

/** Quotes inside a term are part of its source text, and are not escaped. */
function quoted(text: string): string {
  if (!/[$(]/.test(text)) return JSON.stringify(text);
  if (text.replace(STAND_IN, '') === '' && text !== '') return SENSITIVE;
  const escaped = text.replace(/(\$\{[^\n]*\})|[^$]+/g, (part, term) =>
    term ? part : JSON.stringify(part).slice(1, -1),
  );
  return `"${escaped}"`;
}

/** The value on one line, if it is simple enough for that. */
export function inline(value: PlanValue): string | undefined {
  const shown = visible(value);
  if (shown instanceof Unknown) return UNKNOWN;
  if (typeof shown === 'string') return /\n./.test(shown) || isDocument(shown) ? undefined : quoted(shown);
  if (isObject(shown)) return Object.keys(shown).length === 0 ? '{}' : undefined;
  if (!isList(shown)) return String(shown);
  if (shown.length > INLINE_WIDTH) return undefined;
  const items = shown.map((item) => (isList(item) ? undefined : inline(item)));
  const text = `[${items.join(', ')}]`;
  return items.includes(undefined) || text.length > INLINE_WIDTH ? undefined : text;
}

function isDocument(text: string): boolean {
  return text.includes('"') && embeddedJson(text) !== undefined;
}

/** Adds to `lines`, and gives them. */
export function wholeValue(
  marker: DiffLine['marker'],
  label: string,
  value: PlanValue,
  lines: DiffLine[] = [],
): DiffLine[] {
  writeValue(value, '', label, '', (text) => lines.push({ marker, text }));
  return lines;
}

/** Each line is made once, with its indentation. `label` begins the first, and `closer` ends the last. */
function writeValue(
  value: PlanValue,
  indent: string,
  label: string,
  closer: string,
  write: (text: string) => void,
): void {
  watchMemory();
  const short = inline(value);
  if (short !== undefined) return write(indent + label + short + closer);
  const shown = visible(value);
  const inner = `${indent}  `;
  if (typeof shown === 'string') {
    const document = embeddedJson(shown);
    if (document) return writeValue(document, indent, `${label}jsonencode(`, `)${closer}`, write);
    write(`${indent}${label}<<-EOT`);
    for (const line of linesOf(shown)) write(inner + line);
    write(`${indent}EOT${closer}`);
  } else if (isList(shown)) {
    write(`${indent}${label}[`);
    for (const item of shown) writeValue(item, inner, '', '', write);
    write(`${indent}]${closer}`);
  } else {
    write(`${indent}${label}{`);
    for (const key of Object.keys(shown as PlanObject)) {
      const item = (shown as PlanObject)[key]!;
      if (item !== null) writeValue(item, inner, keyLabel(key), '', write);
    }
    write(`${indent}}${closer}`);
  }
}

/** Wraps a document's lines in the call that would produce it. */
export function encoded(encoder: string, label: string, lines: readonly DiffLine[]): DiffLine[] {
  return lines.map(({ marker, text }, index) => ({
    marker,
    text: (index === 0 ? `${label}${encoder}(` : '') + text + (index === lines.length - 1 ? ')' : ''),
  }));
}
