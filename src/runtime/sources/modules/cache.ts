import { createHash, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Unavailable } from '../../net/hosts';

/** Part of every path, so that builds with different layouts can share a folder. */
const LAYOUT = 'v1';

/** What was fetched, on disk between runs and in memory within one, so that both revisions see the same. */
export class ModuleCache {
  private readonly loaded = new Map<string, Promise<unknown>>();

  constructor(
    private readonly dir: string,
    private readonly offline: boolean,
  ) {}

  pathOf(kind: string, key: string): string {
    return join(this.dir, LAYOUT, kind, createHash('sha256').update(key).digest('hex').slice(0, 32));
  }

  once<T>(key: string, load: () => Promise<T>): Promise<T> {
    if (!this.loaded.has(key)) this.loaded.set(key, load());
    return this.loaded.get(key) as Promise<T>;
  }

  requireNetwork(): void {
    if (this.offline) throw new Unavailable('Modules are not fetched when offline.');
  }

  /** Content that may change is fetched again on each run, unless that run is offline. */
  bytes(kind: string, key: string, immutable: boolean, fetchBytes: () => Promise<Buffer>): Promise<Buffer> {
    const path = this.pathOf(kind, key);
    return this.once(path, async () => {
      if ((immutable || this.offline) && existsSync(path)) return readFile(path);
      this.requireNetwork();
      const content = await fetchBytes();
      // A cache that cannot be written costs the next run some time, and nothing else.
      await writeAtomically(path, content).catch(() => undefined);
      return content;
    });
  }

  async text(kind: string, key: string, immutable: boolean, fetchText: () => Promise<string>): Promise<string> {
    return (await this.bytes(kind, key, immutable, async () => Buffer.from(await fetchText()))).toString();
  }
}

async function writeAtomically(path: string, content: Buffer): Promise<void> {
  const staging = `${path}.${randomUUID()}`;
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  await writeFile(staging, content);
  await rename(staging, path);
}
