/** A value that is added or removed as a whole. */
import { watchMemory } from '../../../language/memory';
import { embeddedJson } from '../../plans/embedded-json';
import { STAND_IN } from '../../plans/redact';
import { SENSITIVE } from '../../plans/secret-text';
import { isList, isObject, Unknown, type PlanObject, type PlanValue } from '../../plans/values';
import { indented, linesOf, type DiffLine } from './lines';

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

export function wholeValue(marker: DiffLine['marker'], label: string, value: PlanValue): DiffLine[] {
  watchMemory();
  const line = (text: string): DiffLine => ({ marker, text });
  const short = inline(value);
  if (short !== undefined) return [line(label + short)];
  const shown = visible(value);
  if (typeof shown === 'string') {
    const document = embeddedJson(shown);
    if (document) return encoded('jsonencode', label, wholeValue(marker, '', document));
    return [line(`${label}<<-EOT`), ...indented(linesOf(shown).map(line)), line('EOT')];
  }
  if (isList(shown)) {
    return [line(`${label}[`), ...indented(shown.flatMap((item) => wholeValue(marker, '', item))), line(']')];
  }
  const entries = Object.entries(shown as PlanObject).filter(([, item]) => item !== null);
  return [
    line(`${label}{`),
    ...indented(entries.flatMap(([key, item]) => wholeValue(marker, keyLabel(key), item))),
    line('}'),
  ];
}

/** Wraps a document's lines in the call that would produce it. */
export function encoded(encoder: string, label: string, lines: readonly DiffLine[]): DiffLine[] {
  return lines.map(({ marker, text }, index) => ({
    marker,
    text: (index === 0 ? `${label}${encoder}(` : '') + text + (index === lines.length - 1 ? ')' : ''),
  }));
}
