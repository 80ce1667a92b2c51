/** `.terraform.lock.hcl`: the version chosen for each provider, and the checksums that its packages may have. */
import { join } from 'node:path';
import { DiagnosticError, error, locate, type Diagnostic } from '../../../language/diagnostics';
import { readBody } from '../../../language/syntax/body';
import { bodySchema, type AnyBlock } from '../../../language/syntax/body-schema';
import { quoteString } from '../../../language/syntax/characters';
import { decodeSource } from '../../../language/syntax/encoding';
import { parseFile } from '../../../language/syntax/parse';
import { compareText } from '../../../language/text';
import { parseProviderSource, type ProviderSource } from '../../addresses/provider-address';
import { argument, constantString } from '../../config/constants';
import { readIfPresent } from '../../state/files';
import { LOCK_FILE, isReleaseName } from './layout';
import { constantStrings, throwFirstError } from './settings';

export interface Lock {
  readonly version: string;
  /** Only for the reader's information. */
  readonly constraints?: string;
  /** In order. */
  readonly hashes: readonly string[];
}

export type Locks = ReadonlyMap<ProviderSource, Lock>;

/** Terraform's own, so that the two programs do not take turns at changing it. */
const HEADER =
  '# This file is maintained automatically by "terraform init".\n# Manual edits may be lost in future updates.\n';

const FILE = bodySchema({ blocks: { provider: ['source'], module: ['path'] } });
const PROVIDER = bodySchema({ required: ['version'], optional: ['constraints', 'hashes'] });

/** `bytes` stand in for the file in `dir`. Throws `DiagnosticError` if it is malformed. */
export async function readLocks(dir: string, bytes?: Uint8Array): Promise<Locks> {
  const decoded = decodeSource(LOCK_FILE, bytes ?? (await readIfPresent(join(dir, LOCK_FILE))) ?? Uint8Array.of());
  const parsed = parseFile(decoded.file);
  const diagnostics = [...decoded.diagnostics, ...parsed.diagnostics];
  const locks = new Map<ProviderSource, Lock>();
  for (const block of readBody(parsed.body, FILE, diagnostics).blocks) {
    if (block.type !== 'provider') continue;
    throwFirstError(diagnostics);
    const source = parseProviderSource(block.labels[0]!.text);
    if (typeof source !== 'string') throw new DiagnosticError(locate(source, block.header));
    if (locks.has(source))
      diagnostics.push(error('Duplicate provider lock', `${source} is listed twice.`, block.header));
    locks.set(source, readLock(block, diagnostics));
  }
  throwFirstError(diagnostics);
  return locks;
}

function readLock(block: AnyBlock, diagnostics: Diagnostic[]): Lock {
  const content = readBody(block.body, PROVIDER, diagnostics);
  const version = constantString(argument(content, 'version'), diagnostics) ?? '';
  if (!isReleaseName(version)) {
    const range = argument(content, 'version') ?? block.header;
    diagnostics.push(
      error('Invalid provider version number', 'A locked version has three parts, as in "1.2.0".', range),
    );
  }
  const constraints = constantString(argument(content, 'constraints'), diagnostics);
  return { version, constraints, hashes: constantStrings(argument(content, 'hashes'), diagnostics).sort(compareText) };
}

export function formatLocks(locks: Locks): string {
  // By host, then namespace, then type.
  const order = (source: ProviderSource): string => source.replaceAll('/', '\0');
  const blocks = [...locks]
    .sort(([a], [b]) => compareText(order(a), order(b)))
    .map(([source, { version, constraints, hashes }]) => {
      const lines = [
        ...(constraints
          ? [`version     = "${version}"`, `constraints = ${quoteString(constraints)}`]
          : [`version = "${version}"`]),
        ...(hashes.length > 0 ? ['hashes = [', ...hashes.map((hash) => `  ${quoteString(hash)},`), ']'] : []),
      ];
      return `\nprovider "${source}" {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;
    });
  return HEADER + blocks.join('');
}
