/** Finds addresses in text. They are public, and a name in one may happen to contain the text of a secret. */
import { KEY_PATTERN } from '../addresses';

const ROOT = String.raw`(?:var|local|module|data|ephemeral|component|[a-z\d]+_\w+)`;
const REFERENCE = new RegExp(String.raw`(?<![\w.-])${ROOT}(?:\.[A-Za-z_][\w-]*(?:${KEY_PATTERN})*)+`, 'g');
const REACH = 500;

/**
 * Whether the span is within one name or key of an address. `declared` holds the plan's `type.name` pairs, which
 * count anywhere; any other reference counts only in a term, outside its string literals.
 */
export function liesInAddress(text: string, start: number, end: number, declared: ReadonlySet<string>): boolean {
  if (text.slice(start, end).includes('.')) return false;
  const from = Math.max(0, start - REACH);
  const nearby = text.slice(from, end + REACH);
  for (const { 0: reference, index } of nearby.matchAll(REFERENCE)) {
    if (from + index > start || from + index + reference.length < end) continue;
    const names = reference.replace(new RegExp(KEY_PATTERN, 'g'), '').split('.');
    return isInTerm(nearby.slice(0, index)) || names.some((name, i) => declared.has(`${name}.${names[i + 1]}`));
  }
  return false;
}

function isInTerm(lead: string): boolean {
  const opening = lead.lastIndexOf('${');
  const inside = lead.slice(opening);
  return opening >= 0 && !inside.includes('}') && inside.split('"').length % 2 === 1;
}
