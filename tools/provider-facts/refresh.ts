import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ProviderFacts } from '../../src/runtime/providers/facts/model';
import { readTable } from '../../src/runtime/providers/facts/table';
import type { TableEntry } from '../../src/runtime/providers/facts/table-format';
import { describeChanges } from './describe-facts';
import { encodeTable } from './encode-table';
import { extract, type Extraction } from './extract';
import { git, readModule, releases } from './git-source';
import type { Provider } from './providers/provider';
import { readIndex, readTableText, writeTable } from './tables';

export interface ReleaseOptions {
  /** A version, or a major version for its newest release. By default, the newest of all. */
  readonly release?: string;
  /** A clone to read. Without one, the release is fetched from `repository`. */
  readonly clone?: string;
  /** The URL to credit, and to fetch from. By default, the provider's own on GitHub. */
  readonly repository?: string;
}

/** Writes the table of one release into `tables`, in place of that of its major version. Returns a report in Markdown. */
export function refresh(provider: Provider, options: ReleaseOptions, tables: string): string {
  const { entry, extraction } = readRelease(provider, options);
  const text = encodeTable(extraction);
  const previous = readIndex(tables).findLast(
    ({ source, version }) => source === entry.source && parseInt(version) <= parseInt(entry.version),
  );
  const before = previous && readTable(previous, Buffer.from(readTableText(tables, previous.file)));
  const changes = before ? describeChanges(before, readTable(entry, Buffer.from(text))) : [];
  writeTable(tables, entry, text);
  const heading = `### ${provider.name} ${entry.version}${previous ? `, after ${previous.version}` : ''}: ${extraction.types.length} types`;
  const items = [...extraction.warnings.map((warning) => `warning: ${warning}`), ...changes];
  return [heading, ...items.map((item) => `- ${item}`), ''].join('\n');
}

/** What the table of a release would say. Writes nothing. */
export function extractedFacts(provider: Provider, options: ReleaseOptions): ProviderFacts {
  const { entry, extraction } = readRelease(provider, options);
  return readTable(entry, Buffer.from(encodeTable(extraction)));
}

function readRelease(provider: Provider, options: ReleaseOptions): { entry: TableEntry; extraction: Extraction } {
  const readFrom = options.repository ?? `https://github.com/${provider.name.replace('/', '/terraform-provider-')}`;
  const origin = options.clone ?? readFrom;
  const version = releases(origin).findLast((each) => !options.release || `${each}.`.startsWith(`${options.release}.`));
  if (!version)
    throw new Error(`${origin} has no tag for ${options.release ? `version ${options.release}` : 'a release'}.`);
  const clone = options.clone ?? mkdtempSync(join(tmpdir(), 'planwright-provider-'));
  try {
    if (!options.clone) git(['clone', '--quiet', '--bare', '--depth=1', `--branch=v${version}`, '--', origin, clone]);
    const commit = git(['-C', clone, 'rev-parse', `v${version}^{commit}`])
      .toString()
      .trim();
    const extraction = extract(provider, readModule(clone, commit));
    const source = `registry.terraform.io/${provider.name}`;
    const file = `${provider.name.split('/')[1]}-${parseInt(version)}.table`;
    return { entry: { source, version, file, listsAllTypes: extraction.listsAllTypes, readFrom, commit }, extraction };
  } finally {
    if (!options.clone) rmSync(clone, { recursive: true, force: true });
  }
}
