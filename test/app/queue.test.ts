import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { Dispatcher } from '../../src/app/queue/dispatcher';
import { openFileStore } from '../../src/app/queue/file-store';
import { jobId } from '../../src/app/queue/job';
import { openPostgresStore } from '../../src/app/queue/postgres-store';
import { scratchDir } from '../support/files';
import { startPostgres } from '../support/postgres';
import { describeWith } from '../support/programs';
import { until } from '../support/servers';

const NEWER = { diagnostic: { title: 'The queue was written by a newer Planwright' } };

function job(delivery: string, { installation = 1, pull = 1, kind = 'review' } = {}) {
  const event = { name: 'any', payload: { comment: { body: 'NUL \0 and half a pair \ud800' } } };
  return { id: jobId(delivery), delivery, installation, lane: `${installation}/1/${pull}`, kind, pull, event };
}

async function next(store) {
  const [candidate] = await store.candidates();
  return candidate && store.claim(candidate.id);
}

function storeTests(open) {
  let store;
  beforeEach(async () => void (store = await open()));
  afterEach(() => store.close());

  it('keeps a delivery once, also after its job has finished', async () => {
    expect((await Promise.all([store.add(job('a')), store.add(job('a'))])).sort()).toEqual([false, true]);
    const claim = await next(store);
    expect([claim.job, claim.attempt, await store.isRunning(claim.job.id)]).toEqual([job('a'), 1, true]);
    await claim.finish();
    expect([await store.add(job('a')), await store.size(), await store.isRunning(claim.job.id)]).toEqual([
      false,
      0,
      false,
    ]);
  });

  it('runs a lane in order, without holding up another, and supersedes only its reviews', async () => {
    const jobs = [job('a'), job('b', { kind: 'command' }), job('c'), job('other', { pull: 2 })];
    for (const each of jobs) await store.add(each);
    const [first, other] = [await next(store), await next(store)];
    expect([first.job.delivery, other.job.delivery, await next(store)]).toEqual(['a', 'other', undefined]);
    expect(await first.supersede()).toEqual([job('c')]);
    await store.maintain();
    await Promise.all([first.finish(), other.finish()]);
    const command = await next(store);
    await command.finish();
    expect([command.job.delivery, await store.size()]).toEqual(['b', 0]);
  });

  it('keeps a retried job ahead of its lane', async () => {
    for (const each of [job('a'), job('b')]) await store.add(each);
    await (await next(store)).retry();
    const again = await until(() => next(store));
    await again.finish();
    expect([again.job.delivery, again.attempt]).toEqual(['a', 2]);
  });

  it('has room for a quiet installation while a busy one’s jobs hang', async () => {
    for (let pull = 1; pull <= 10; pull++) await store.add(job(`busy-${pull}`, { pull }));
    const started = [];
    let release;
    const released = new Promise((resolve) => (release = resolve));
    const run = async (claim) => {
      started.push(claim.job.delivery);
      await released;
      await claim.finish();
    };
    const dispatcher = new Dispatcher({ store, concurrency: 3, run, onError: expect.unreachable });
    await until(() => started.length >= 2);
    await store.add(job('quiet', { installation: 2 }));
    dispatcher.wake();
    await until(() => started.length >= 3);
    const drained = dispatcher.drain();
    release();
    await drained;
    expect([started, await store.size()]).toEqual([['busy-1', 'busy-2', 'quiet'], 8]);
  });
}

describe('the embedded store', () => {
  storeTests(() => openFileStore(scratchDir(), Date.now));

  it('forgets a finished delivery once GitHub can no longer send it', async () => {
    const store = await openFileStore(scratchDir(), () => Date.now() + 8 * 24 * 3_600_000);
    await store.add(job('a'));
    await (await next(store)).finish();
    await store.maintain();
    expect(await store.has(jobId('a'))).toBe(false);
  });

  it('refuses an entry of a newer version', async () => {
    const dir = scratchDir();
    await (await openFileStore(dir, Date.now)).add(job('a'));
    const path = join(dir, 'open', readdirSync(join(dir, 'open'))[0]);
    writeFileSync(path, readFileSync(path, 'utf8').replace('"version":1', '"version":2'));
    await expect(openFileStore(dir, Date.now)).rejects.toMatchObject(NEWER);
  });
});

describeWith('postgres', 'the shared store', () => {
  let postgres;
  const open = () => openPostgresStore(postgres.url, 4, () => undefined);
  beforeAll(async () => {
    postgres = await startPostgres();
    // Replicas that start together install it once.
    for (const store of await Promise.all([open(), open(), open()])) await store.close();
  });
  beforeEach(() => postgres.query('DELETE FROM planwright.job'));
  afterAll(() => postgres.stop());

  storeTests(open);

  it('gives a job to one replica, and takes it back when that one’s connection ends', async () => {
    const stores = [await open(), await open()];
    await stores[0].add(job('a'));
    const claims = (await Promise.all(stores.map((store) => store.claim(jobId('a'))))).filter(Boolean);
    expect(claims).toHaveLength(1);
    await postgres.query("SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory'");
    await until(() => claims[0].lost.aborted);
    const again = await until(() => stores[1].maintain().then(() => next(stores[1])));
    await expect(claims[0].finish()).rejects.toThrow();
    expect([again.attempt, await stores[0].isRunning(jobId('a'))]).toEqual([2, true]);
    await again.finish();
    for (const store of stores) await store.close();
  });

  it('refuses an entry of a newer version', async () => {
    await postgres.query(`INSERT INTO planwright.job (name, data) VALUES ('webhooks', '{"version": 2}')`);
    await expect(open()).rejects.toMatchObject(NEWER);
  });
});
