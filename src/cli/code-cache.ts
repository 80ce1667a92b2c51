/** Keeps V8's compiled code for the bundle's chunks between runs: compiling is much of a short command's time. */
import Module from 'node:module';
import { lstatSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { CliHost } from './host';

/** Turns on Node's compile cache, which it has since version 22, for the chunks that load from now on. */
export function useCodeCache(env: CliHost['env']): void {
  const { enableCompileCache } = Module as { enableCompileCache?: (dir: string) => unknown };
  const dir = enableCompileCache && !env.NODE_DISABLE_COMPILE_CACHE ? privateCacheDir() : undefined;
  if (dir !== undefined) enableCompileCache?.(dir);
}

/** What is in it gets run, so it must be this user's own, no link, and closed to everyone else. */
function privateCacheDir(): string | undefined {
  const user = process.getuid?.();
  if (user === undefined) return undefined;
  const dir = join(tmpdir(), `planwright-code-cache-${user}`);
  try {
    if (!lstatSync(dir, { throwIfNoEntry: false })) mkdirSync(dir, { mode: 0o700 });
    const found = lstatSync(dir);
    return found.isDirectory() && found.uid === user && (found.mode & 0o077) === 0 ? dir : undefined;
  } catch {
    return undefined;
  }
}
