/** Archives are read into memory and never unpacked on disk, so no entry can be written anywhere. */
import { posix } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { ReadEntry } from 'tar';
import { ConfinedTree } from '../confined-tree';
import type { ArchiveFormat } from '../module-source';
import { directoryIndex } from '../paths';
import { Unavailable } from '../../net/hosts';

const MAX_UNPACKED = 256 * 2 ** 20;

interface Entry {
  readonly path: string;
  readonly kind: 'file' | 'link';
  readonly content: Uint8Array;
}

export async function archiveTree(bytes: Buffer, format: ArchiveFormat): Promise<ConfinedTree> {
  const entries = await (format === 'zip' ? readZip(bytes) : readTar(bytes)).catch((cause: Error) => {
    throw new Unavailable(`Its archive cannot be read: ${cause.message}.`);
  });
  const files = new Map(entries.map((entry) => [innerPath(entry.path), entry]));
  const directories = directoryIndex(files.keys());
  return new ConfinedTree({
    kind: (path) => (directories.has(path) ? 'directory' : files.get(path)?.kind),
    children: (dir) => directories.get(dir) ?? [],
    size: (path) => files.get(path)!.content.length,
    content: (path) => files.get(path)!.content,
    prefetch: () => Promise.resolve(),
  });
}

function innerPath(name: string): string {
  const path = posix.normalize(name.replaceAll('\\', '/'));
  if (/^(\/|\.\.?(\/|$))/.test(path)) throw new Unavailable('Its archive has an entry outside its own folder.');
  return path;
}

async function readZip(bytes: Buffer): Promise<Entry[]> {
  const { unzipSync } = await import('fflate');
  let total = 0;
  const files = unzipSync(bytes, {
    filter({ name, size, originalSize }) {
      total += Math.max(size, originalSize);
      if (total > MAX_UNPACKED) throw new RangeError(`it unpacks to more than ${MAX_UNPACKED / 2 ** 20} MiB`);
      return !/[/\\]$/.test(name);
    },
  });
  return Object.entries(files).map(([path, content]) => ({ path, kind: 'file', content }));
}

async function readTar(bytes: Buffer): Promise<Entry[]> {
  const { Parser } = await import('tar');
  const plain = isGzip(bytes) ? gunzipSync(bytes, { maxOutputLength: MAX_UNPACKED }) : bytes;
  // The parser would unpack a second layer by itself, with no bound on its size.
  if (isGzip(plain)) throw new RangeError('it is compressed twice');
  const entries: Entry[] = [];
  return new Promise((resolve, reject) => {
    const parser = new Parser({ strict: true, brotli: false, zstd: false });
    parser.on('entry', (entry: ReadEntry) => {
      const { path, type, linkpath = '' } = entry;
      const chunks: Buffer[] = [];
      entry.on('data', (chunk) => chunks.push(chunk));
      entry.on('end', () => {
        if (type === 'File') entries.push({ path, kind: 'file', content: Buffer.concat(chunks) });
        if (type === 'SymbolicLink') entries.push({ path, kind: 'link', content: Buffer.from(linkpath) });
      });
    });
    parser.on('error', reject).on('end', () => resolve(entries));
    parser.end(plain);
  });
}

function isGzip(bytes: Buffer): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}
