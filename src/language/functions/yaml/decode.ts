/**
 * Reads one YAML document as Terraform does. That is YAML 1.1, with no rule for the indentation of bracketed and
 * quoted lines, so libraries that keep to YAML 1.2 refuse files that Terraform reads.
 */
import { checkLimit } from '../../limits';
import { watchMemory } from '../../memory';
import { Mismatch, convert } from '../../values/convert';
import { STRING } from '../../values/types';
import { NULL, isMapping, isSequence, objectValue, tupleValue, type Value } from '../../values/value';
import { Cursor } from './cursor';
import { isKeyAt, readBlockScalar, readInlineScalar, type ScalarText } from './scalar-text';
import { CORE_TAG, resolveScalar } from './scalars';

interface Properties {
  anchor?: string;
  tag?: string;
}

type Entries = Map<string, Value>;

const DIRECTIVE = /%(?:YAML[ \t]+1\.1|TAG[ \t]+(!(?:[\w-]*!)?)[ \t]+(\S+))(?![^ \t\n])/y;
const DOCUMENT_START = /---(?![^ \t\n])/y;
const DOCUMENT_END = /\.\.\.(?![^ \t\n])/y;
const ANCHOR_OR_ALIAS = /[&*]([\w-]+)(?![^ \t\n?:,\]}%@`])/y;
const TAG = /!<([^>\s]+)>|(!(?:[\w-]*!)?)(\S*)/y;
const PROPERTIES_ON_LINE = /(?:[&!]\S*[ \t]+){0,2}/y;
const EMPTY: ScalarText = { text: '', style: 'plain' };
const MERGE_KEY = '<<';
/** What a merged entry counts for against the size limit: unlike an alias, it is copied. */
const ENTRY_BYTES = 16;

export function decodeYaml(text: string, mergesLists: boolean): Value {
  return new YamlParser(new Cursor(text), mergesLists).document();
}

class YamlParser {
  /** `undefined` while the anchored node is itself being read. */
  private readonly anchors = new Map<string, Value | undefined>();
  private readonly tagPrefixes = new Map([['!!', CORE_TAG]]);
  private depth = 0;
  private mergedEntries = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly mergesLists: boolean,
  ) {}

  document(): Value {
    const { cursor } = this;
    cursor.skipSpace();
    const hasDirectives = cursor.next === '%';
    for (; cursor.next === '%'; cursor.skipSpace()) {
      const directive = cursor.take(DIRECTIVE);
      if (!directive) throw cursor.fault('has a directive other than %YAML 1.1 or %TAG');
      if (directive[1]) this.tagPrefixes.set(directive[1], directive[2]!);
    }
    if (!cursor.take(DOCUMENT_START) && (hasDirectives || cursor.endsDocument))
      throw cursor.fault('begins no document');
    const value = this.blockNode(-1, 'value');
    do cursor.skipSpace();
    while (cursor.column === 0 && cursor.take(DOCUMENT_END));
    if (cursor.next === undefined) return value;
    throw cursor.fault(cursor.endsDocument ? 'begins a second document' : 'goes on after the end of the document');
  }

  /** After the `-` or `?` of an entry, a collection may begin on the same line; after a key's colon it may not. */
  private blockNode(indent: number, role: 'entry' | 'value'): Value {
    const { cursor } = this;
    const properties: Properties = {};
    for (let first = true; ; first = false) {
      cursor.skipSpace();
      const { column, startsLine } = cursor;
      const sequence = cursor.atIndicator('-');
      const outside = startsLine && column < (sequence && role === 'value' ? indent : indent + 1);
      if (outside || cursor.endsDocument) return this.scalar(EMPTY, properties);
      if (startsLine || (first && role === 'entry')) {
        if (sequence) return this.collection(properties, 'seq', () => this.blockSequence(column));
        if (this.atKey()) return this.collection(properties, 'map', () => this.blockMapping(column));
      }
      if (cursor.next === '|' || cursor.next === '>') return this.scalar(readBlockScalar(cursor, indent), properties);
      if (!this.readProperty(properties)) return this.content(properties, indent, false);
    }
  }

  private atKey(): boolean {
    const { cursor } = this;
    return cursor.atIndicator('?') || isKeyAt(cursor, cursor.offset + cursor.peek(PROPERTIES_ON_LINE)![0].length);
  }

  /** Moves to the next token, and tells whether it lines up with the collection at `column`. */
  private continuesAt(column: number): boolean {
    const { cursor } = this;
    cursor.skipSpace();
    if (cursor.endsDocument) return false;
    if (!cursor.startsLine) throw cursor.fault('has more after its value; if that is all one string, put it in quotes');
    if (cursor.column > column) throw cursor.fault('does not line up with the lines before it');
    return cursor.column === column;
  }

  private blockSequence(column: number): Value {
    const { cursor } = this;
    const items: Value[] = [];
    do {
      if (cursor.text[++cursor.offset] === '\t') throw cursor.fault('is indented with a tab');
      items.push(this.blockNode(column, 'entry'));
    } while (this.continuesAt(column) && cursor.atIndicator('-'));
    return tupleValue(items);
  }

  private blockMapping(column: number): Value {
    const { cursor } = this;
    const entries: Entries = new Map();
    do {
      const start = cursor.offset;
      if (!this.atKey()) throw cursor.fault('should begin with a key and a colon');
      const explicit = cursor.atIndicator('?');
      if (explicit) cursor.offset++;
      const key = explicit ? this.blockNode(column, 'entry') : this.inlineNode(false);
      const hasValue = !explicit || (this.continuesAt(column) && cursor.atIndicator(':'));
      if (hasValue) cursor.offset++;
      const onNextLine = explicit && cursor.next === '\n';
      const value = hasValue ? this.blockNode(column, explicit && !onNextLine ? 'entry' : 'value') : NULL;
      this.addEntry(entries, key, value, start);
    } while (this.continuesAt(column));
    return objectValue(entries);
  }

  private addEntry(entries: Entries, key: Value, value: Value, offset: number): void {
    const name = convert(key, STRING);
    if (name instanceof Mismatch || name.kind !== 'string')
      throw this.cursor.fault('has a key that is not a string', offset);
    if (name.value !== MERGE_KEY) return void entries.set(name.value, value);
    for (const merged of this.mergesLists && isSequence(value) ? value.items.toReversed() : [value]) {
      if (!isMapping(merged)) throw this.cursor.fault('merges something other than one mapping', offset);
      checkLimit('valueSize', (this.mergedEntries += merged.entries.size) * ENTRY_BYTES);
      for (const [inner, entry] of merged.entries) entries.set(inner, entry);
    }
  }

  /** A key, or anything inside brackets. Moves on to the token after it. */
  private inlineNode(inFlow: boolean): Value {
    const { cursor } = this;
    const properties: Properties = {};
    while (this.readProperty(properties)) cursor.skipSpace(inFlow);
    const empty = inFlow && (properties.anchor ?? properties.tag) !== undefined && ',:]}'.includes(cursor.next ?? '');
    const value = empty ? this.scalar(EMPTY, properties) : this.content(properties, Infinity, inFlow);
    cursor.skipSpace(inFlow);
    return value;
  }

  private content(properties: Properties, indent: number, inFlow: boolean): Value {
    const { cursor } = this;
    if (cursor.next === '[') return this.collection(properties, 'seq', () => this.flowSequence());
    if (cursor.next === '{') return this.collection(properties, 'map', () => this.flowMapping());
    if (cursor.next === '*' && (properties.anchor ?? properties.tag) === undefined) return this.alias();
    const scalar = cursor.endsDocument ? undefined : readInlineScalar(cursor, indent, inFlow);
    if (!scalar) throw cursor.fault('lacks a value, or has one that begins with a character that needs quotes');
    return this.scalar(scalar, properties);
  }

  private flowSequence(): Value {
    const items: Value[] = [];
    this.flowEntries(']', (key, value, offset) => {
      if (!value) return items.push(key);
      const pair: Entries = new Map();
      this.addEntry(pair, key, value, offset);
      return items.push(objectValue(pair));
    });
    return tupleValue(items);
  }

  private flowMapping(): Value {
    const entries: Entries = new Map();
    this.flowEntries('}', (key, value, offset) => this.addEntry(entries, key, value ?? NULL, offset));
    return objectValue(entries);
  }

  private flowEntries(closer: string, add: (key: Value, value: Value | undefined, offset: number) => void): void {
    const { cursor } = this;
    const opening = cursor.offset;
    const accept = (character: string): boolean => {
      if (cursor.next !== character) return false;
      cursor.offset++;
      cursor.skipSpace(true);
      return true;
    };
    accept(cursor.next!);
    while (cursor.next !== closer) {
      if (cursor.endsDocument) throw cursor.fault(`opens a bracket that no ${closer} closes`, opening);
      const start = cursor.offset;
      const explicit = accept('?');
      const key = this.inlineNode(true);
      const paired = accept(':');
      const written = paired && cursor.next !== ',' && cursor.next !== closer;
      add(key, written ? this.inlineNode(true) : paired || explicit ? NULL : undefined, start);
      if (!accept(',') && cursor.next !== closer && !cursor.endsDocument)
        throw cursor.fault(`lacks a comma or a ${closer}`);
    }
    cursor.offset++;
  }

  private readProperty(properties: Properties): boolean {
    const { cursor } = this;
    if (cursor.next === '&' && properties.anchor === undefined) {
      properties.anchor = this.anchorName();
      this.anchors.set(properties.anchor, undefined);
      return true;
    }
    if (cursor.next !== '!' || properties.tag !== undefined) return false;
    const [, verbatim, handle = '', suffix] = cursor.take(TAG)!;
    properties.tag = verbatim ?? `${this.tagPrefixes.get(handle) ?? handle}${suffix}`;
    return true;
  }

  private anchorName(): string {
    const name = this.cursor.take(ANCHOR_OR_ALIAS)?.[1];
    if (!name) throw this.cursor.fault('has a malformed anchor name; a string that begins with * or & needs quotes');
    return name;
  }

  private alias(): Value {
    const name = this.anchorName();
    const value = this.anchors.get(name);
    if (value) return value;
    throw this.cursor.fault(
      this.anchors.has(name) ? 'refers to an anchor from inside it' : 'refers to an anchor that is not defined',
    );
  }

  private scalar(scalar: ScalarText, { anchor, tag }: Properties): Value {
    const value = resolveScalar(scalar, tag);
    if (typeof value === 'string') throw this.cursor.fault(value);
    if (anchor) this.anchors.set(anchor, value);
    return value;
  }

  private collection({ anchor, tag }: Properties, kind: 'seq' | 'map', read: () => Value): Value {
    if (tag !== undefined && tag !== CORE_TAG + kind) throw this.cursor.fault('has an unsupported tag');
    watchMemory();
    checkLimit('nesting', ++this.depth);
    const value = read();
    this.depth--;
    if (anchor) this.anchors.set(anchor, value);
    return value;
  }
}
