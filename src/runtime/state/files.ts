import { randomUUID } from 'node:crypto';
import { mkdir, open, readFile, readdir, realpath, rename, rm, stat, type FileHandle } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { errorCode } from './fault';

const UNFINISHED = /^\.[0-9a-f]{8}\.unfinished$/;

export interface ReplaceOptions {
  /** The permissions of a file that is not there yet. One that is there keeps its own. */
  readonly mode?: number;
  /** Is given the path of the complete new file, just before it takes the old one's place. */
  readonly beforeRename?: (path: string) => Promise<void>;
}

/** `undefined` where the operation fails because its file is not there. */
export async function unlessMissing<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (cause) {
    if (errorCode(cause) === 'ENOENT') return undefined;
    throw cause;
  }
}

export function readIfPresent(path: string): Promise<Buffer | undefined> {
  return unlessMissing(readFile(path));
}

export async function modeOf(path: string): Promise<number | undefined> {
  const stats = await unlessMissing(stat(path));
  return stats && stats.mode & 0o777;
}

/** After a crash or a power cut, the file has either all of its old content or all of the new. Links are followed. */
export async function replaceFile(path: string, content: string | Buffer, options: ReplaceOptions = {}): Promise<void> {
  const target = (await unlessMissing(realpath(path))) ?? path;
  const mode = (await modeOf(target)) ?? options.mode;
  const unfinished = `${target}.${randomUUID().slice(0, 8)}.unfinished`;
  await mkdir(dirname(target), { recursive: true });
  try {
    await closeAfter(await open(unfinished, 'wx', mode), async (file) => {
      if (mode !== undefined) await file.chmod(mode);
      await file.writeFile(content);
      await file.sync();
    });
    await options.beforeRename?.(unfinished);
    await rename(unfinished, target);
  } catch (cause) {
    await rm(unfinished, { force: true });
    throw cause;
  }
  // Windows cannot open a directory.
  if (process.platform !== 'win32') await closeAfter(await open(dirname(target), 'r'), (directory) => directory.sync());
}

/** Removes what a `replaceFile` that was killed left beside `path`. */
export async function removeUnfinished(path: string): Promise<void> {
  const name = basename(path);
  for (const entry of (await unlessMissing(readdir(dirname(path)))) ?? []) {
    if (entry.startsWith(name) && UNFINISHED.test(entry.slice(name.length))) {
      await rm(join(dirname(path), entry), { force: true });
    }
  }
}

async function closeAfter(file: FileHandle, work: (file: FileHandle) => Promise<void>): Promise<void> {
  try {
    await work(file);
  } finally {
    await file.close();
  }
}
