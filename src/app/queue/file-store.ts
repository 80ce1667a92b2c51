/** The embedded store, for one process: a synced file for each unfinished job, and an empty one for each finished. */
import { mkdir, readdir, readFile, rename, rm, stat, truncate } from 'node:fs/promises';
import { join } from 'node:path';
import { fault } from '../../runtime/state/fault';
import { replaceFile, unlessMissing } from '../../runtime/state/files';
import { decodeJob, encodeJob, type Job, type StoredJob } from './job';
import { REMEMBERED_SECONDS, RETRY_DELAY_SECONDS, type Candidate, type Claim, type Store } from './store';

const PRUNE_INTERVAL_MS = 60 * 60_000;

interface Entry {
  readonly job: Job;
  /** The order of arrival. */
  readonly sequence: number;
  attempts: number;
  /** No attempt starts earlier. It is infinite until the job is on disk, and while it runs. */
  due: number;
}

type StoredEntry = StoredJob & Pick<Entry, 'sequence' | 'attempts'>;

export async function openFileStore(dir: string, now: () => number): Promise<Store> {
  const store = new FileStore(join(dir, 'open'), join(dir, 'done'), now);
  await store.load();
  return store;
}

class FileStore implements Store {
  private readonly entries = new Map<string, Entry>();
  private readonly lanes = new Map<string, Entry[]>();
  private readonly additions = new Map<string, Promise<boolean>>();
  private readonly running = new Set<string>();
  private lastSequence = 0;
  private prunedAt = -Infinity;

  constructor(
    private readonly openDir: string,
    private readonly doneDir: string,
    private readonly now: () => number,
  ) {}

  async load(): Promise<void> {
    for (const dir of [this.openDir, this.doneDir]) await mkdir(dir, { recursive: true, mode: 0o700 });
    const found: Entry[] = [];
    for (const name of await readdir(this.openDir)) {
      const path = join(this.openDir, name);
      if (name.endsWith('.json')) found.push(await readEntry(path));
      else if (name.endsWith('.unfinished')) await rm(path);
    }
    for (const entry of found.sort((a, b) => a.sequence - b.sequence)) this.enter(entry);
  }

  add(job: Job): Promise<boolean> {
    const underWay = this.additions.get(job.id);
    if (underWay) return underWay.then(() => false);
    if (this.entries.has(job.id)) return Promise.resolve(false);
    const addition = this.append(job).finally(() => this.additions.delete(job.id));
    this.additions.set(job.id, addition);
    return addition;
  }

  async has(id: string): Promise<boolean> {
    return this.entries.has(id) || this.isDone(id);
  }

  isRunning(id: string): Promise<boolean> {
    return Promise.resolve(this.running.has(id));
  }

  size(): Promise<number> {
    return Promise.resolve(this.entries.size);
  }

  candidates(): Promise<Candidate[]> {
    const now = this.now();
    const oldest = new Map<number, Entry>();
    for (const lane of this.lanes.values()) {
      const head = lane[0]!;
      const rival = oldest.get(head.job.installation)?.sequence ?? Infinity;
      if (head.due <= now && head.sequence < rival) oldest.set(head.job.installation, head);
    }
    return Promise.resolve([...oldest].map(([installation, { job }]) => ({ id: job.id, installation })));
  }

  /** The attempt is on disk before it begins, so that a restart knows of it. */
  async claim(id: string): Promise<Claim> {
    const entry = this.entries.get(id)!;
    await this.write({ ...entry, attempts: entry.attempts + 1 });
    entry.attempts++;
    entry.due = Infinity;
    this.running.add(id);
    return {
      job: entry.job,
      attempt: entry.attempts,
      lost: new AbortController().signal,
      supersede: () => this.supersede(entry),
      finish: () => this.retire(entry),
      retry: () => {
        this.running.delete(id);
        entry.due = this.now() + RETRY_DELAY_SECONDS * 1000 * 2 ** (entry.attempts - 1);
        return Promise.resolve();
      },
    };
  }

  async maintain(): Promise<void> {
    if (this.now() - this.prunedAt < PRUNE_INTERVAL_MS) return;
    this.prunedAt = this.now();
    for (const name of await readdir(this.doneDir)) {
      const path = join(this.doneDir, name);
      if (this.now() - (await stat(path)).mtimeMs > REMEMBERED_SECONDS * 1000) await rm(path);
    }
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private async isDone(id: string): Promise<boolean> {
    return (await unlessMissing(stat(join(this.doneDir, id)))) !== undefined;
  }

  private async append(job: Job): Promise<boolean> {
    const entry: Entry = { job, sequence: this.lastSequence + 1, attempts: 0, due: Infinity };
    this.enter(entry);
    try {
      if (await this.isDone(job.id)) return false;
      await this.write(entry);
      entry.due = 0;
      return true;
    } finally {
      if (entry.due === Infinity) this.leave(entry);
    }
  }

  private async supersede({ job }: Entry): Promise<Job[]> {
    const waiting = this.lanes.get(job.lane)!.filter((other) => other.due < Infinity && other.job.kind === 'review');
    await Promise.all(waiting.map((other) => this.retire(other)));
    return waiting.map((other) => other.job);
  }

  /** Not synced: if a power cut undoes it, the job counts as interrupted, which is safe. */
  private async retire(entry: Entry): Promise<void> {
    const marker = join(this.doneDir, entry.job.id);
    await rename(this.pathOf(entry), marker).finally(() => this.leave(entry));
    await truncate(marker);
  }

  private enter(entry: Entry): void {
    const { id, lane } = entry.job;
    this.lastSequence = entry.sequence;
    this.entries.set(id, entry);
    if (!this.lanes.has(lane)) this.lanes.set(lane, []);
    this.lanes.get(lane)!.push(entry);
  }

  private leave(entry: Entry): void {
    const { id, lane } = entry.job;
    const others = this.lanes.get(lane)!;
    others.splice(others.indexOf(entry), 1);
    if (others.length === 0) this.lanes.delete(lane);
    this.entries.delete(id);
    this.running.delete(id);
  }

  private pathOf({ job }: Entry): string {
    return join(this.openDir, `${job.id}.json`);
  }

  private write(entry: Entry): Promise<void> {
    const stored: StoredEntry = { ...encodeJob(entry.job), sequence: entry.sequence, attempts: entry.attempts };
    return replaceFile(this.pathOf(entry), JSON.stringify(stored), { mode: 0o600 });
  }
}

async function readEntry(path: string): Promise<Entry> {
  try {
    const stored = JSON.parse(await readFile(path, 'utf8')) as StoredEntry;
    return { job: decodeJob(stored), sequence: stored.sequence, attempts: stored.attempts, due: 0 };
  } catch (cause) {
    if (!(cause instanceof SyntaxError)) throw cause;
    throw fault('A queue entry is damaged', `${path} is not JSON. Move it away to start without that webhook.`);
  }
}
