/** A provider's package on disk: its checksum, its program, and how it gets there. */
import { createHash, randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { cp, mkdir, readdir, realpath, rename, rm, symlink, writeFile } from 'node:fs/promises';
import { dirname, join, posix } from 'node:path';
import { compareText } from '../../../language/text';
import type { ProviderSource } from '../../addresses/provider-address';
import { unlessMissing } from '../../state/files';
import { programName } from './layout';

const MAX_UNPACKED = 2 ** 32;

export function sha256(bytes: Uint8Array | string, encoding: 'hex' | 'base64' = 'hex'): string {
  return createHash('sha256').update(bytes).digest(encoding);
}

/** The `h1:` checksum, which covers each file's name and content. `undefined` if there is no such directory. */
export async function hashDirectory(dir: string): Promise<string | undefined> {
  const paths = await unlessMissing(filesIn(dir, ''));
  if (!paths) return undefined;
  let listing = '';
  for (const path of paths.sort(compareText)) {
    const hash = createHash('sha256');
    for await (const chunk of createReadStream(join(dir, path), { highWaterMark: 2 ** 20 }))
      hash.update(chunk as Buffer);
    listing += `${hash.digest('hex')}  ${path}\n`;
  }
  return `h1:${sha256(listing, 'base64')}`;
}

async function filesIn(root: string, prefix: string): Promise<string[]> {
  const found: string[] = [];
  for (const entry of await readdir(join(root, prefix), { withFileTypes: true })) {
    found.push(...(entry.isDirectory() ? await filesIn(root, `${prefix}${entry.name}/`) : [prefix + entry.name]));
  }
  return found;
}

export async function findProgram(dir: string, source: ProviderSource): Promise<string | undefined> {
  const prefix = programName(source);
  const entries = (await unlessMissing(readdir(dir, { withFileTypes: true }))) ?? [];
  const names = entries.filter((entry) => !entry.isDirectory()).map(({ name }) => name);
  const name = names
    .sort(compareText)
    .find((name) => name.startsWith(prefix) && /^(?:$|[_.])/.test(name.slice(prefix.length)));
  return name && join(dir, name);
}

/** Gives `work` an unused path beside `target`, and removes whatever it leaves there. */
export async function withStaging<T>(target: string, work: (staging: string) => Promise<T>): Promise<T> {
  const staging = `${target}.${randomUUID().slice(0, 8)}`;
  await mkdir(dirname(target), { recursive: true });
  try {
    return await work(staging);
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

/** Writes only plain files, and none outside `dir`. */
export async function unpack(archive: Buffer, dir: string): Promise<void> {
  const { unzipSync } = await import('fflate');
  let total = 0;
  const files = unzipSync(archive, {
    filter({ name, originalSize }) {
      if (/^\/|^\.\.(?:\/|$)|[\\:\n]/.test(posix.normalize(name)))
        throw new RangeError('The archive has an entry outside its own folder');
      if ((total += originalSize) > MAX_UNPACKED) throw new RangeError('The archive unpacks to more than 4 GiB');
      return !name.endsWith('/');
    },
  });
  await mkdir(dir);
  for (const [name, content] of Object.entries(files)) {
    await mkdir(dirname(join(dir, name)), { recursive: true });
    // The library does not tell a file's mode, and a package may hold more programs than the provider.
    await writeFile(join(dir, name), content, { mode: 0o755 });
  }
}

/** A package with the same checksum stays, since another run may be using it or have just put it there. */
export async function movePackage(staging: string, target: string, hash: string): Promise<void> {
  try {
    await rename(staging, target);
  } catch {
    if ((await hashDirectory(target)) === hash) return;
    await rm(target, { recursive: true, force: true });
    await rename(staging, target);
  }
}

/** Copies where links cannot be made. */
export function linkPackage(origin: string, target: string, hash: string): Promise<void> {
  return withStaging(target, async (staging) => {
    await symlink(await realpath(origin), staging, 'dir').catch(() =>
      cp(origin, staging, { recursive: true, dereference: true }),
    );
    await movePackage(staging, target, hash);
  });
}
