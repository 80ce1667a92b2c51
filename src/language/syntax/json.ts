/** Parses the JSON syntax, keeping the range of every node. It stops at the first fault. */
import { DiagnosticError, error, type Diagnostic } from '../diagnostics';
import { LIMITS, LimitExceeded } from '../limits';
import { watchMemory } from '../memory';
import type { SourceFile } from '../source';
import { Num } from '../values/number';
import { FALSE, NULL, TRUE, numberValue, type Value } from '../values/value';
import type { JsonArray, JsonNode, JsonObject, JsonProperty, JsonString } from './json-ast';
import { jsonBody, type JsonBody } from './json-body';
import { findMergeConflict } from './parse';

const SPACE = /[ \t\r\n]*/y;
const WORD = /[\w+.-]+/y;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

const KEYWORDS = new Map<string, Value>([
  ['true', TRUE],
  ['false', FALSE],
  ['null', NULL],
]);

const CONTAINERS = {
  object: { close: '}', wrongClose: ']', mismatch: 'Mismatched braces' },
  array: { close: ']', wrongClose: '}', mismatch: 'Mismatched brackets' },
} as const;

class JsonParser {
  private offset = 0;

  constructor(private readonly file: SourceFile) {}

  document(): JsonNode {
    const root = this.value(0);
    if (this.peek() !== undefined) this.fail('Extraneous data after value', 'A JSON file holds exactly one value.');
    if (root.kind !== 'object' && root.kind !== 'array') {
      this.fail('Root value must be object', 'The file must hold an object, or an array of objects.', root.start);
    }
    return root;
  }

  private value(depth: number): JsonNode {
    watchMemory();
    const next = this.peek();
    if (depth > LIMITS.nesting.max) {
      throw new LimitExceeded('nesting', { file: this.file, start: this.offset, end: this.offset });
    }
    if (next === '{') return this.object(depth + 1);
    if (next === '[') return this.array(depth + 1);
    if (next === '"') return this.string();
    if (next === undefined) this.fail('Missing value', 'The file ends where a JSON value should begin.');
    if ('}],'.includes(next)) this.fail('Missing JSON value', `A value is needed before "${next}".`);
    return this.word();
  }

  private object(depth: number): JsonObject {
    const start = this.offset;
    const properties = this.members('object', () => this.property(depth));
    return { kind: 'object', properties, file: this.file, start, end: this.offset };
  }

  private array(depth: number): JsonArray {
    const start = this.offset;
    const items = this.members('array', () => this.value(depth));
    return { kind: 'array', items, file: this.file, start, end: this.offset };
  }

  private members<T>(kind: keyof typeof CONTAINERS, member: () => T): T[] {
    const { close, wrongClose, mismatch } = CONTAINERS[kind];
    const start = this.offset++;
    const members: T[] = [];
    for (let next; (next = this.peek()) !== close; members.push(member())) {
      if (next === undefined) this.fail(`Unclosed ${kind}`, `This ${kind} has no closing "${close}".`, start);
      if (next === wrongClose) this.fail(mismatch, `An ${kind} ends with "${close}".`);
      if (members.length > 0) this.comma(kind);
    }
    this.offset++;
    return members;
  }

  private comma(kind: keyof typeof CONTAINERS): void {
    if (this.peek() !== ',') {
      this.fail('Missing attribute separator comma', `The members of an ${kind} need commas between them.`);
    }
    const comma = this.offset++;
    if (this.peek() === CONTAINERS[kind].close) {
      this.fail(`Trailing comma in ${kind}`, `JSON allows no comma after the last member of an ${kind}.`, comma);
    }
  }

  private property(depth: number): JsonProperty {
    if (this.peek() !== '"') this.fail('Invalid object property name', 'A property name needs double quotes.');
    const key = this.string();
    if (this.peek() !== ':') this.fail('Missing property value colon', 'A colon must follow the property name.');
    this.offset++;
    return { key, value: this.value(depth) };
  }

  private string(): JsonString {
    const { text } = this.file;
    const start = this.offset++;
    let escaped = false;
    for (let next; (next = text[this.offset]) !== '"';) {
      if (next === undefined || next < ' ') {
        this.fail('Invalid JSON string', 'A string must close on its line, with tabs and line breaks escaped.');
      }
      if (next !== '\\') this.offset++;
      else if (this.match(ESCAPE)) escaped = true;
      else this.fail('Invalid JSON string', 'JSON has no such escape. Write a backslash as two.');
    }
    const end = ++this.offset;
    const content = escaped ? (JSON.parse(text.slice(start, end)) as string) : text.slice(start + 1, end - 1);
    return { kind: 'string', text: content, file: this.file, start, end };
  }

  private word(): JsonNode {
    const start = this.offset;
    const word = this.match(WORD) ?? this.fail('Invalid start of value', 'No JSON value begins with this character.');
    const number = NUMBER.test(word) ? Num.parse(word) : undefined;
    const value = number ? numberValue(number) : KEYWORDS.get(word);
    if (value) return { kind: 'literal', value, file: this.file, start, end: this.offset };
    if (/^[\d+.-]/.test(word)) this.fail('Invalid JSON number', 'This is not a number as JSON writes them.', start);
    this.fail('Invalid JSON keyword', 'The only keywords are true, false and null. Text needs double quotes.', start);
  }

  /** Skips white space, and gives the character after it. */
  private peek(): string | undefined {
    this.match(SPACE);
    return this.file.text[this.offset];
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.file.text)?.[0];
    this.offset += found?.length ?? 0;
    return found;
  }

  private fail(title: string, detail: string, start = this.offset): never {
    const { file } = this;
    const range = { file, start, end: Math.min(start + 1, file.text.length) };
    throw new DiagnosticError(error(title, detail + hintAt(file.text, start), range));
  }
}

/** Names the habits that most often bring a stray character into JSON. */
function hintAt(text: string, offset: number): string {
  const ahead = text.slice(offset, offset + 2);
  if (/^[“”‘’]/.test(ahead)) return ' This is a curly quote, as word processors write them: use a straight one (").';
  return /^(?:#|\/[/*])/.test(ahead) ? ' JSON has no comments, but a property named "//" is ignored in a block.' : '';
}

/** After a syntax error the body is empty. */
export function parseJsonFile(file: SourceFile): { body: JsonBody; diagnostics: Diagnostic[] } {
  const diagnostics: Diagnostic[] = [];
  try {
    return { body: jsonBody(new JsonParser(file).document(), diagnostics), diagnostics };
  } catch (cause) {
    if (!(cause instanceof DiagnosticError)) throw cause;
    const body = { properties: [], file, start: 0, end: file.text.length };
    return { body, diagnostics: [findMergeConflict(file) ?? cause.diagnostic] };
  }
}
