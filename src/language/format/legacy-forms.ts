/** The forms of Terraform 0.11 that `fmt` rewrites: bare labels, quoted types, and values that are one interpolation. */
import { sourceText, type SourceRange } from '../source';
import type { Body, Expression } from '../syntax/ast';
import { quoteString } from '../syntax/characters';
import { tokenize, type Token } from './tokens';

interface Rewrite {
  readonly range: SourceRange;
  readonly text: string;
}

const LEGACY_TYPES: ReadonlyMap<string, string> = new Map([
  ['list', 'list(any)'],
  ['map', 'map(any)'],
  ['set', 'set(any)'],
  ['"string"', 'string'],
  ['"list"', 'list(string)'],
  ['"map"', 'map(string)'],
]);

/** The text of a whole file's body, with those forms in today's syntax. `withinLines` leaves those that span lines. */
export function withoutLegacyForms(body: Body, withinLines = false): string {
  const rewrites: Rewrite[] = [];
  collect(body, [], rewrites);
  const { text } = body.file;
  let [result, copied] = ['', 0];
  for (const { range, text: replacement } of rewrites.sort((a, b) => a.range.start - b.range.start)) {
    if (withinLines && sourceText(range).includes('\n')) continue;
    result += text.slice(copied, range.start) + replacement;
    copied = range.end;
  }
  return result + text.slice(copied);
}

function collect({ attributes, blocks }: Body, blockTypes: readonly string[], rewrites: Rewrite[]): void {
  for (const { name, expression } of attributes) {
    const isType = name === 'type' && blockTypes.length === 1 && blockTypes[0] === 'variable';
    const text = isType ? LEGACY_TYPES.get(sourceText(expression)) : unwrapped(expression);
    if (text !== undefined) rewrites.push({ range: expression, text });
  }
  for (const { type, labels, body } of blocks) {
    for (const label of labels) rewrites.push({ range: label, text: quoteString(label.text) });
    collect(body, [...blockTypes, type], rewrites);
  }
}

/** `"${var.a}"` as `var.a`; `undefined` for any other expression. */
function unwrapped(expression: Expression): string | undefined {
  const inside = expression.kind === 'group' && /^"\$\{~?([^]*?)~?\}"$/.exec(sourceText(expression))?.[1];
  if (!inside) return undefined;
  const { inner } = expression;
  const text = inside.trim();
  if (text === sourceText(inner) && inner.kind === 'group') return unwrapped(inner) ?? text;
  // Outside the interpolation, the end of a line would end the argument.
  const tokens = tokenize(inside);
  const code = tokens.slice(tokens.findIndex(isCode), tokens.findLastIndex(isCode) + 1);
  const last = code.at(-1)!;
  const endsWithItsLine =
    (last.kind === 'comment' && !last.text.startsWith('/*')) || (last.kind === 'text' && !last.text.endsWith('"'));
  if (endsWithItsLine) return `(${text}\n)`;
  return code.some(({ kind }) => kind === 'newline') ? `(${text})` : text;
}

function isCode({ kind }: Token): boolean {
  return kind !== 'newline';
}
