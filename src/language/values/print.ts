/** Values and terms as source text. What is marked is never printed. */
import { escapeString, isIdentifier, quoteString } from '../syntax/characters';
import { countOf } from '../text';
import type { Term } from './term';
import { describeType, describeTypeWithArticle } from './types';
import { SENSITIVE, isMapping, isSequence, type UnknownValue, type Value } from './value';

/** Terms share their parts, so one written out in full can be exponentially long. */
const LONGEST_TEXT = 8000;
const DEEPEST_TERM = 60;
const LONGEST_QUOTED_IN_MESSAGE = 120;

class Printer {
  private remaining = LONGEST_TEXT;
  private depth = 0;

  value(value: Value): string {
    if (value.marks) return value.marks & SENSITIVE ? '(sensitive value)' : '(ephemeral value)';
    if (this.remaining <= 0 || this.depth >= DEEPEST_TERM) return '…';
    this.remaining -= 4;
    this.depth++;
    const text = this.unmarked(value);
    this.depth--;
    return text;
  }

  private unmarked(value: Value): string {
    if (value.kind === 'unknown') return value.term ? this.term(value.term) : '(known after apply)';
    if (isSequence(value)) return `[${this.list(value.items, (item) => this.value(item))}]`;
    if (!isMapping(value)) return this.spend(value.kind === 'string' ? quoteString(value.value) : String(value.value));
    const entries = this.list(
      value.entries,
      ([key, entry]) => `${this.spend(isIdentifier(key) ? key : quoteString(key))} = ${this.value(entry)}`,
    );
    return entries === '' ? '{}' : `{ ${entries} }`;
  }

  private spend(text: string): string {
    const kept = text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
    this.remaining -= kept.length;
    return kept;
  }

  private list<T>(items: Iterable<T>, print: (item: T) => string, separator = ', '): string {
    const printed: string[] = [];
    for (const item of items) {
      if (this.remaining <= 0) return [...printed, '…'].join(separator);
      printed.push(print(item));
    }
    return printed.join(separator);
  }

  private term(term: Term): string {
    switch (term.kind) {
      case 'origin':
        return this.spend(term.origin.address);
      case 'qualified':
        return this.value(term.of);
      case 'member': {
        const { name } = term;
        const dotted = name.kind === 'string' && !name.marks && isIdentifier(name.value);
        return this.operand(term.of, true) + (dotted ? this.spend(`.${name.value}`) : `[${this.value(name)}]`);
      }
      case 'call':
        return `${this.spend(term.name)}(${this.list(term.operands, (operand) => this.value(operand))})`;
      case 'template':
        return `"${this.list(term.operands, (part) => (isPlainText(part) ? this.spend(escapeString(part.value)) : `\${${this.value(part)}}`), '')}"`;
      case 'operator':
        return this.operation(term.name, term.operands);
      case 'for':
        return this.loop(term);
    }
  }

  private operation(name: string, operands: readonly Value[]): string {
    const [a, b, c] = operands.map((operand) => this.operand(operand, name === '[*]'));
    if (c !== undefined) return `${a} ? ${b} : ${c}`;
    if (b !== undefined) return `${a} ${name} ${b}`;
    return name === '()' ? a! : name === '[*]' || name === '...' ? `${a}${name}` : `${name}${a}`;
  }

  /** In parentheses where it would otherwise read differently. */
  private operand(value: Value, beforeStep: boolean): string {
    const term = value.kind === 'unknown' && !value.marks ? value.term : undefined;
    const loose = term?.kind === 'operator' && term.name !== '[*]' && (beforeStep || term.operands.length > 1);
    return loose ? `(${this.value(value)})` : this.value(value);
  }

  private loop({ variables, collection, entryKey, entry, condition, grouped }: Extract<Term, { kind: 'for' }>): string {
    const head = `for ${variables} in ${this.value(collection)} : ${entryKey ? `${this.value(entryKey)} => ` : ''}`;
    const text = `${head}${this.value(entry)}${grouped ? '...' : ''}${condition ? ` if ${this.value(condition)}` : ''}`;
    return entryKey ? `{ ${text} }` : `[${text}]`;
  }
}

function isPlainText(value: Value): value is Value & { kind: 'string' } {
  return value.kind === 'string' && !value.marks;
}

/** On one line, and cut short if it is very long. */
export function printValue(value: Value): string {
  return new Printer().value(value);
}

/** A term as the content of a string that would give it: `${aws_s3_bucket.logs.arn}/*`. Line breaks stay. */
export function termText(value: UnknownValue): string {
  const parts = value.term?.kind === 'template' && !value.marks ? value.term.operands : [value];
  return parts.map((part) => (isPlainText(part) ? part.value : `\${${printValue(part)}}`)).join('');
}

/** Completes "var.x is ..." in a diagnostic. It shows a primitive's content, and only the shape of anything else. */
export function describeValue(value: Value): string {
  if (value.marks) return value.marks & SENSITIVE ? 'a sensitive value' : 'an ephemeral value';
  if (value.kind === 'unknown') {
    return `${value.type.kind === 'dynamic' ? '' : `${describeTypeWithArticle(value.type)}, `}known only after apply`;
  }
  if (isSequence(value) || isMapping(value)) {
    const count = isSequence(value) ? value.items.length : value.entries.size;
    const type = value.kind === 'tuple' || value.kind === 'object' ? value.kind : describeType(value.type);
    return count === 0
      ? `empty ${type}`
      : `${type} with ${countOf(count, value.kind === 'object' ? 'attribute' : 'element')}`;
  }
  const text = printValue(value);
  return text.length > LONGEST_QUOTED_IN_MESSAGE ? `a string of ${String(value.value).length} characters` : text;
}
