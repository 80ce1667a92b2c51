/** The committed tables, their index and their credits. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { TableEntry } from '../../src/runtime/providers/facts/table-format';

export const TABLES = join(import.meta.dirname, '../../src/runtime/providers/facts/tables');

export function readIndex(dir: string): TableEntry[] {
  const file = join(dir, 'index.json');
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as TableEntry[]) : [];
}

/** Empty if there is no such table. */
export function readTableText(dir: string, file: string): string {
  return existsSync(join(dir, file)) ? brotliDecompressSync(readFileSync(join(dir, file))).toString() : '';
}

export function writeTable(dir: string, entry: TableEntry, text: string): void {
  // Another version of Brotli may compress the same text differently, which must not show as a change.
  if (readTableText(dir, entry.file) !== text) {
    // The highest qualities take many times as long.
    const params = { [constants.BROTLI_PARAM_QUALITY]: 9 };
    writeFileSync(join(dir, entry.file), brotliCompressSync(text, { params }));
  }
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
