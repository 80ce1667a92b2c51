/**
 * Folders that hold a repository's bare clone, modules and providers. Each is lent to one job at a time: a shallow
 * fetch cuts history that another job could be reading, and Terraform's plugin cache takes one install at once.
 */
import { randomUUID } from 'node:crypto';
import { lstat, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { unlessMissing } from '../../runtime/state/files';

/** Every fetch adds a pack and refs, which slow git down. Starting afresh is cheaper than collecting them. */
const MAX_LOANS = 200;

export interface CacheFolder {
  readonly dir: string;
  /** A call that failed may have left a lock or half a pack, so its folder is not lent again. */
  isSound: boolean;
}

interface Entry extends CacheFolder {
  readonly repository: string;
  loans: number;
  bytes: number;
}

export class RepositoryCache {
  bytes = 0;
  /** Least recently used first. */
  private readonly idle = new Set<Entry>();

  constructor(
    private readonly root: string,
    private readonly maxBytes: number,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Removes what an earlier process left. */
  async sweep(): Promise<void> {
    for (const name of (await unlessMissing(readdir(this.root))) ?? []) void this.remove(join(this.root, name));
  }

  /** No repository ever gets another's folder, which may hold private modules. */
  async lend<T>(repository: string, work: (folder: CacheFolder) => Promise<T>): Promise<T> {
    const known = [...this.idle].findLast((entry) => entry.repository === repository);
    const entry = known ?? { repository, dir: join(this.root, randomUUID()), isSound: true, loans: 0, bytes: 0 };
    this.idle.delete(entry);
    try {
      return await work(entry);
    } finally {
      await this.takeBack(entry);
    }
  }

  private async takeBack(entry: Entry): Promise<void> {
    const bytes = entry.isSound && ++entry.loans < MAX_LOANS ? await sizeOf(entry.dir).catch(this.onError) : undefined;
    if (bytes === undefined) return this.evict(entry);
    this.bytes += bytes - entry.bytes;
    entry.bytes = bytes;
    this.idle.add(entry);
    for (const oldest of this.idle) {
      if (this.bytes <= this.maxBytes) break;
      await this.evict(oldest);
    }
  }

  private evict(entry: Entry): Promise<void> {
    this.idle.delete(entry);
    this.bytes -= entry.bytes;
    return this.remove(entry.dir);
  }

  private remove(dir: string): Promise<void> {
    return rm(dir, { recursive: true, force: true, maxRetries: 3 }).catch(this.onError);
  }
}

/** One file at a time, which leaves Node's threads free for storing webhooks. Links are not followed. */
async function sizeOf(dir: string): Promise<number> {
  let total = 0;
  for (const entry of (await unlessMissing(readdir(dir, { withFileTypes: true }))) ?? []) {
    const path = join(dir, entry.name);
    total += entry.isDirectory() ? await sizeOf(path) : (await lstat(path)).size;
  }
  return total;
}
