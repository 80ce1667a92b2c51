/** The committed tables, their index and their credits. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, constants } from 'node:zlib';
import { partsOf } from '../../src/runtime/providers/facts/table';
import { keyOf, type StoredPart, type TableEntry } from '../../src/runtime/providers/facts/table-format';

export const TABLES = join(import.meta.dirname, '../../src/runtime/providers/facts/tables');

export function readIndex(dir: string): TableEntry[] {
  const file = join(dir, 'index.json');
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as TableEntry[]) : [];
}

/** Empty if there is no such table. */
export function readTableText(dir: string, file: string): string {
  const parts = existsSync(join(dir, file)) ? partsOf(readFileSync(join(dir, file))) : [];
  return parts.flatMap((part) => part.lines().map((line) => `${line}\n`)).join('');
}

/** The text in one part. Smaller parts are quicker to read, and compress less well. */
const PART_LENGTH = 128_000;

function packTable(text: string): Buffer {
  const groups: string[][] = [];
  let length = Infinity;
  for (const line of text.split('\n').filter(Boolean)) {
    if (length + line.length > PART_LENGTH) {
      groups.push([]);
      length = 0;
    }
    groups.at(-1)!.push(line);
    length += line.length;
  }
  const parts = groups.map((lines) => compress(lines.join('\n')));
  const contents = groups.map((lines, index): StoredPart => ({ size: parts[index]!.length, keys: lines.map(keyOf) }));
  const head = compress(JSON.stringify(contents));
  const headLength = Buffer.alloc(4);
  headLength.writeUInt32BE(head.length);
  return Buffer.concat([headLength, head, ...parts]);
}

function compress(text: string): Buffer {
  return brotliCompressSync(text, { params: { [constants.BROTLI_PARAM_QUALITY]: 10 } });
}

export function writeTable(dir: string, entry: TableEntry, text: string): void {
  // Another version of Brotli may compress the same text differently, which must not show as a change.
  if (readTableText(dir, entry.file) !== text) writeFileSync(join(dir, entry.file), packTable(text));
  const entries = [...readIndex(dir).filter(({ file }) => file !== entry.file), entry].sort(
    (a, b) => a.source.localeCompare(b.source, 'en') || parseInt(a.version) - parseInt(b.version),
  );
  writeFileSync(join(dir, 'index.json'), `${JSON.stringify(entries, null, 2)}\n`);
  writeFileSync(join(dir, 'CREDITS.txt'), credits(entries));
}

function credits(entries: readonly TableEntry[]): string {
  return [
    "These tables hold names, types and flags that Planwright's extractor worked out from the source of the providers",
    'below, which are the work of their authors. They hold none of their code or descriptions.',
    '',
    ...entries.map(({ source, version, readFrom, commit }) => `${source} ${version}, from ${readFrom} at ${commit}`),
    '',
  ].join('\n');
}
