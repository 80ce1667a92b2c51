/** Keeps V8's compiled code for the bundle's chunks between runs: compiling is much of a short command's time. */
import { existsSync, lstatSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { cachedDataVersionTag, deserialize, serialize } from 'node:v8';
import { Script } from 'node:vm';

/** By the name of the chunk, which holds the hash of its content, so that no entry can be stale. */
type Entries = Map<string, Buffer>;

/** Loads the chunks, of which this file becomes one, through the cache from now on, if there can be a cache. */
export function useCodeCache(): void {
  const cacheDir = privateCacheDir();
  if (cacheDir === undefined) return;
  const chunksDir = import.meta.dirname;
  const cacheFile = join(cacheDir, `v8-${cachedDataVersionTag()}`);
  const entries = readEntries(cacheFile);
  const scripts = new Map<string, Script>();

  const { extensions } = createRequire(import.meta.filename);
  const loadPlainly = extensions['.js'];
  extensions['.js'] = (module, filename): unknown => {
    if (dirname(filename) !== chunksDir) return loadPlainly(module, filename);
    const source = `(function(exports,require,module,__filename,__dirname){${readFileSync(filename, 'utf8')}\n})`;
    const script = new Script(source, { filename, cachedData: entries.get(basename(filename)) });
    scripts.set(basename(filename), script);
    const run = script.runInThisContext() as (...commonJs: unknown[]) => void;
    return run.call(module.exports, module.exports, createRequire(filename), module, filename, chunksDir);
  };

  // V8 compiles a function when it is first called. A run that reached a new chunk has called more of the others too.
  process.once('exit', () => {
    if ([...scripts.values()].every(({ cachedDataRejected }) => cachedDataRejected === false)) return;
    for (const name of entries.keys()) if (!existsSync(join(chunksDir, name))) entries.delete(name);
    for (const [name, script] of scripts) entries.set(name, script.createCachedData());
    writeEntries(cacheFile, entries);
  });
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

function readEntries(path: string): Entries {
  try {
    return new Map(deserialize(readFileSync(path)) as Entries);
  } catch {
    return new Map();
  }
}

/** V8 trusts what it is given, so the file appears whole or not at all. */
function writeEntries(path: string, entries: Entries): void {
  const staged = `${path}.${process.pid}`;
  try {
    writeFileSync(staged, serialize(entries), { mode: 0o600, flush: true });
    renameSync(staged, path);
  } catch {
    // A full or read-only disk costs only speed.
  }
}
