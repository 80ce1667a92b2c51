/** The App's parts, put together, and the order in which they start and stop. */
import { createHmac } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger as Log, Probot } from 'probot';
import type { GitHubAccess } from '../github/app-access';
import { describeFailure } from '../github/session';
import { failingAs, fault } from '../runtime/state/fault';
import type { AppConfig } from './config';
import { openDataDir, type DataDir } from './data-dir';
import { openAccess } from './github/access';
import { DriftSchedule } from './github/drift-schedule';
import { MissedDeliveries } from './github/missed-deliveries';
import { jobFor, type Webhook } from './github/webhooks';
import { JobRunner, loggerOf, logOf } from './job-runner';
import { Metrics } from './metrics';
import { Dispatcher } from './queue/dispatcher';
import { openFileStore } from './queue/file-store';
import type { Store } from './queue/store';
import { RepositoryCache } from './workers/repository-cache';
import { Reviewers } from './workers/reviewers';

const UPKEEP_MS = 1000;
const MISSED_DELIVERIES_MS = 5 * 60_000;
const DRIFT_SCHEDULE_MS = 60_000;

/** Time for the server to listen, before anything is sent to it again. */
const START_DELAY_MS = 1000;

/** What Probot signs with when it is given no secret. */
const PUBLIC_SECRET = 'development';

interface Parts {
  readonly config: AppConfig;
  readonly data: DataDir;
  readonly store: Store;
  readonly access: GitHubAccess;
  readonly cache: RepositoryCache;
  readonly metrics: Metrics;
  readonly log: Log;
  readonly now: () => number;
}

function complaint(log: Log, purpose: string): (error: unknown) => void {
  return (error) => log.warn(`Could not ${purpose}: ${describeFailure(error)}`);
}

async function requireSecret({ webhooks }: Probot): Promise<void> {
  const probe = 'probe';
  if (!(await webhooks.verify(probe, `sha256=${createHmac('sha256', PUBLIC_SECRET).update(probe).digest('hex')}`)))
    return;
  const detail = `Without one, anybody could send commands. Set it to the App's webhook secret, which must not be "${PUBLIC_SECRET}".`;
  throw fault('WEBHOOK_SECRET is not set', detail);
}

async function openStore(
  { databaseUrl, concurrency }: AppConfig,
  data: DataDir,
  log: Log,
  now: () => number,
): Promise<Store> {
  if (!databaseUrl) return openFileStore(data.queue, now);
  const { openPostgresStore } = await import('./queue/postgres-store');
  return failingAs('The database cannot be used', 'DATABASE_URL', () =>
    openPostgresStore(databaseUrl, concurrency, complaint(log, 'use the database')),
  );
}

/** Throws a `DiagnosticError` for what the operator must put right. GitHub need not be reachable. */
export async function startService(probot: Probot, config: AppConfig, now: () => number): Promise<Service> {
  const { log } = await probot.ready();
  await requireSecret(probot);
  const metrics = new Metrics();
  const onResponse = (status: number): void => metrics.requests.inc({ status });
  const access = await openAccess(probot, { logger: loggerOf(log), now, onResponse });
  const data = await openDataDir(config);
  const cache = new RepositoryCache(data.cache, config.cacheBytes, complaint(log, 'tidy the cache'));
  await cache.sweep();
  const store = await openStore(config, data, log, now);
  return new Service({ config, data, store, access, cache, metrics, log, now });
}

export class Service {
  readonly metrics: Metrics;
  private readonly reviewers: Reviewers;
  private readonly dispatcher: Dispatcher;
  private readonly draining = new AbortController();
  private readonly interruption = new AbortController();

  constructor(private readonly parts: Parts) {
    const { config, data, store, cache, metrics, log } = parts;
    this.metrics = metrics;
    this.reviewers = new Reviewers(config, data.work, cache);
    const services = { ...parts, reviewers: this.reviewers, interruption: this.interruption.signal };
    this.dispatcher = new Dispatcher({
      store,
      concurrency: config.concurrency,
      run: (claim) => new JobRunner(claim, services).run(),
      onError: complaint(log, 'use the queue'),
    });
    metrics.gauge('jobs_unfinished', 'Jobs that wait or run, on all replicas.', () => store.size());
    metrics.gauge('jobs_running', 'Jobs that run on this replica.', () => this.dispatcher.running);
    metrics.gauge('cache_bytes', 'Size of the cached repositories, modules and providers.', () => cache.bytes);
    this.startChores();
  }

  /** Resolves once the webhook is safe. If it rejects, GitHub records a failure, and it is asked for again later. */
  async receive(webhook: Webhook): Promise<void> {
    const { store, metrics, log } = this.parts;
    const job = jobFor(webhook);
    if (!job) return metrics.webhooks.inc({ result: 'ignored' });
    const stopTimer = metrics.storeSeconds.startTimer();
    const result = await store.add(job).then(
      (isNew) => (isNew ? 'stored' : 'duplicate'),
      (error: unknown) => {
        metrics.webhooks.inc({ result: 'failed' });
        complaint(logOf(log, job), 'store a webhook')(error);
        throw new Error('The webhook could not be stored.');
      },
    );
    stopTimer();
    metrics.webhooks.inc({ result });
    logOf(log, job).info({ result }, 'Webhook received');
    this.dispatcher.wake();
  }

  async isReady(): Promise<boolean> {
    if (this.draining.signal.aborted) return false;
    return this.parts.store.size().then(
      () => true,
      () => false,
    );
  }

  /** Waits for the running jobs, and starts no more. Webhooks are still stored, until `close`. */
  async drain(): Promise<void> {
    const { config, log } = this.parts;
    log.info({ running: this.dispatcher.running }, 'Draining');
    this.draining.abort();
    const deadline = setTimeout(() => this.interrupt(), config.drainSeconds * 1000);
    await this.dispatcher.drain();
    clearTimeout(deadline);
  }

  /** Asks the running jobs to stop. Engines save their state first. */
  interrupt(): void {
    this.interruption.abort();
  }

  async close(): Promise<void> {
    this.reviewers.close();
    this.parts.access.close();
    await this.parts.store.close();
    await this.parts.data.release();
  }

  private startChores(): void {
    const { config, store, access, metrics, log, now } = this.parts;
    const missed = new MissedDeliveries(access.app, store, now);
    access.login().catch(complaint(log, 'ask GitHub for the name of this App'));
    void this.repeat('maintain the queue', UPKEEP_MS, () => store.maintain());
    void this.repeat('ask for missed deliveries', MISSED_DELIVERIES_MS, async () =>
      metrics.redeliveries.inc(await missed.request()),
    );
    if (config.driftHours === 0) return;
    const schedule = new DriftSchedule({ config, store, access, now });
    void this.repeat('schedule the checks for drift', DRIFT_SCHEDULE_MS, async () => {
      for (const job of await schedule.enqueue()) logOf(log, job).info('Check for drift scheduled');
    });
  }

  private async repeat(purpose: string, intervalMs: number, chore: () => Promise<void>): Promise<void> {
    const { signal } = this.draining;
    for (let wait = START_DELAY_MS; await sleep(wait, true, { signal }).catch(() => false); wait = intervalMs) {
      await chore().catch(complaint(this.parts.log, purpose));
    }
  }
}
