/** The tables that come with Planwright, in `tables/`. The build puts that folder beside its chunks. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ProviderSource } from '../../addresses/provider-address';
import type { ProviderFacts } from './model';
import { canonicalSource } from './provider-aliases';
import { readTableFile } from './table';
import type { TableEntry } from './table-format';
import index from './tables/index.json';

/** A provider's releases are listed oldest first, one for each major version. */
const ENTRIES: readonly TableEntry[] = index;

const loaded = new Map<TableEntry, ProviderFacts>();

/** The releases of a provider that there is a table for, oldest first. Reads no file. */
export function knownVersions(source: ProviderSource): string[] {
  return entriesOf(source).map(({ version }) => version);
}

/**
 * The table nearest to `version`: that of its major version, or else of the first later one, or else the newest, which
 * is also the answer if no version is given. `undefined` for a provider that has none.
 */
export function providerFacts(source: ProviderSource, version?: string): ProviderFacts | undefined {
  const entries = entriesOf(source);
  const major = version === undefined ? Infinity : parseInt(version);
  const entry = entries.find((each) => parseInt(each.version) >= major) ?? entries.at(-1);
  if (entry && !loaded.has(entry)) {
    loaded.set(entry, readTableFile(entry, readFileSync(join(import.meta.dirname, 'tables', entry.file))));
  }
  return entry && loaded.get(entry);
}

function entriesOf(source: ProviderSource): TableEntry[] {
  const canonical = canonicalSource(source);
  return ENTRIES.filter((entry) => entry.source === canonical);
}
