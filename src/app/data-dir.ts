/** The layout of `PLANWRIGHT_DATA`. Replicas on one machine may share it, each with a cache of its own. */
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { hasKernelLocks, takeKernelLock } from '../runtime/state/backends/local/kernel-lock';
import { fault } from '../runtime/state/fault';
import type { AppConfig } from './config';

export interface DataDir {
  readonly queue: string;
  readonly cache: string;
  /** The same for every replica, because `abspath` puts a checkout's path into plans. */
  readonly work: string;
  release(): Promise<void>;
}

export async function openDataDir({ dataDir, databaseUrl }: AppConfig): Promise<DataDir> {
  const work = join(dataDir, 'work');
  await mkdir(work, { recursive: true, mode: 0o700 });
  for (let replica = 1; ; replica++) {
    const cache = join(dataDir, `cache-${replica}`);
    const lock = hasKernelLocks() ? await takeKernelLock(`${cache}.lock`) : 'unavailable';
    if (lock !== 'held') {
      await mkdir(cache, { recursive: true, mode: 0o700 });
      const release = (): Promise<void> => (lock === 'unavailable' ? Promise.resolve() : lock.close());
      return { queue: join(dataDir, 'queue'), cache, work, release };
    }
    if (!databaseUrl) {
      throw fault('PLANWRIGHT_DATA is in use', `Another Planwright has ${dataDir}. Set DATABASE_URL to run replicas.`);
    }
  }
}
