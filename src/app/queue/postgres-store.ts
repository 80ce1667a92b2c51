/**
 * The shared store. pg-boss keeps, hands out, retries and expires the jobs, and its singleton policy allows one active
 * job to a lane. It lacks two things, which the queries here add: a say in which job is next, and quick notice of a
 * dead replica. For that, a running job's connection holds an advisory lock, which PostgreSQL frees when it closes.
 */
import pg from 'pg';
import PgBoss from 'pg-boss';
import { decodeJob, encodeJob, requireKnownVersion, type Job, type StoredJob } from './job';
import { REMEMBERED_SECONDS, RETRY_DELAY_SECONDS, type Candidate, type Claim, type Store } from './store';

const SCHEMA = 'planwright';
const QUEUE = 'webhooks';
const JOBS = `${SCHEMA}.job`;
const UNFINISHED = `${JOBS} WHERE state <= 'active'`;
const JOB_LOCK = 'hashtextextended(id::text, 0)';

/** Beside one for each running job. */
const SPARE_CONNECTIONS = 8;

/** Short enough to fail a webhook before GitHub gives up on it. */
const TIMEOUT_MS = 8000;

/** Makes the server notice within 25 seconds that a replica's machine has gone. */
const KEEP_ALIVE = 'SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3';

/** pg-boss would give up in silence, so the dispatcher counts attempts. Its longest expiry is just under a day. */
const JOB_OPTIONS = { retryLimit: 1000, retryDelay: RETRY_DELAY_SECONDS, retryBackoff: true, expireInHours: 23 };

const CANDIDATES = `
  SELECT DISTINCT ON (installation) id, split_part(singleton_key, '/', 1)::float8 AS installation
  FROM (
    SELECT DISTINCT ON (singleton_key) id, singleton_key, state, start_after, created_on FROM ${UNFINISHED}
    ORDER BY singleton_key, state = 'active' DESC, created_on, id
  ) AS heads
  WHERE state < 'active' AND start_after < now()
  ORDER BY installation, created_on`;

const PUT_FIRST = `
  UPDATE ${JOBS} SET priority = 1 WHERE name = '${QUEUE}' AND id = (
    SELECT id FROM ${JOBS} WHERE name = '${QUEUE}' AND id = $1 AND state < 'active' AND start_after < now()
    FOR UPDATE SKIP LOCKED
  )`;

const HOLD = `
  UPDATE ${JOBS} SET priority = 0 WHERE name = '${QUEUE}' AND id = $1
  RETURNING pg_try_advisory_lock(${JOB_LOCK}) AS held`;

const ABANDONED = `
  WITH active AS MATERIALIZED (SELECT id FROM ${JOBS} WHERE state = 'active')
  SELECT id FROM active WHERE pg_try_advisory_xact_lock(${JOB_LOCK})`;

type ErrorListener = (error: Error) => void;

function through(connection: pg.Pool | pg.PoolClient): { db: PgBoss.Db } {
  return { db: { executeSql: (text, values) => connection.query(text, values) } };
}

export async function openPostgresStore(url: string, concurrency: number, onError: ErrorListener): Promise<Store> {
  const pool = new pg.Pool({
    connectionString: url,
    application_name: 'planwright',
    max: concurrency + SPARE_CONNECTIONS,
    connectionTimeoutMillis: TIMEOUT_MS,
    query_timeout: TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  });
  // A connection's failure reaches whoever uses it next. Without a listener it would end the process.
  pool.on('error', onError).on('connect', (connection) => connection.on('error', () => undefined));
  const boss = new PgBoss({
    ...through(pool),
    schema: SCHEMA,
    schedule: false,
    archiveCompletedAfterSeconds: REMEMBERED_SECONDS,
    deleteAfterHours: 1,
  });
  boss.on('error', onError);
  const store = new PostgresStore(pool, boss);
  await store.install().catch(async (cause: unknown) => {
    await store.close();
    throw cause;
  });
  return store;
}

class PostgresStore implements Store {
  constructor(
    private readonly pool: pg.Pool,
    private readonly boss: PgBoss,
  ) {}

  /** Replicas that start together take turns. */
  install(): Promise<void> {
    return this.inTransaction(async (connection) => {
      await connection.query(`SELECT pg_advisory_xact_lock(hashtext('${SCHEMA}'))`);
      await this.boss.start();
      await this.boss.createQueue(QUEUE, { name: QUEUE, policy: 'singleton' });
      await connection.query(`CREATE INDEX IF NOT EXISTS lanes ON ${JOBS} (singleton_key) WHERE state <= 'active'`);
      requireKnownVersion(await this.number(`max((data->>'version')::int)`));
    });
  }

  async add(job: Job): Promise<boolean> {
    const options = { ...JOB_OPTIONS, id: job.id, singletonKey: job.lane };
    return (await this.boss.send(QUEUE, encodeJob(job), options)) !== null;
  }

  async has(id: string): Promise<boolean> {
    return (await this.boss.getJobById(QUEUE, id)) !== null;
  }

  async isRunning(id: string): Promise<boolean> {
    return (await this.boss.getJobById(QUEUE, id))?.state === 'active';
  }

  size(): Promise<number> {
    return this.number('count(*)');
  }

  async candidates(): Promise<Candidate[]> {
    return (await this.pool.query<Candidate>(CANDIDATES)).rows;
  }

  async claim(id: string): Promise<Claim | undefined> {
    const connection = await this.pool.connect();
    try {
      await connection.query(`${KEEP_ALIVE}; BEGIN`);
      const fetched = await this.fetch(id, connection);
      const job = fetched && decodeJob(fetched.data);
      await connection.query(job ? 'COMMIT' : 'ROLLBACK');
      if (job) return new PostgresClaim(job, fetched.retryCount + 1, this.boss, connection);
      connection.release();
      return undefined;
    } catch (cause) {
      connection.release(true);
      throw cause;
    }
  }

  /** Puts back the jobs of replicas that have died. */
  maintain(): Promise<void> {
    return this.inTransaction(async (connection) => {
      const { rows } = await connection.query<{ id: string }>(ABANDONED);
      for (const { id } of rows) await this.boss.fail(QUEUE, id, {}, through(connection));
    });
  }

  async close(): Promise<void> {
    await this.boss.stop({ graceful: false });
    await this.pool.end();
  }

  /** pg-boss fetches by priority, so the chosen job has a higher one, which only this transaction ever sees. */
  private async fetch(id: string, connection: pg.PoolClient): Promise<PgBoss.JobWithMetadata<StoredJob> | undefined> {
    if ((await connection.query(PUT_FIRST, [id])).rowCount === 0) return undefined;
    const [job] = await this.boss.fetch<StoredJob>(QUEUE, { ...through(connection), includeMetadata: true });
    return job && (await connection.query<{ held: boolean }>(HOLD, [id])).rows[0]!.held ? job : undefined;
  }

  private async number(aggregate: string): Promise<number> {
    const { rows } = await this.pool.query<{ value: unknown }>(`SELECT ${aggregate} AS value FROM ${UNFINISHED}`);
    return Number(rows[0]!.value);
  }

  private async inTransaction(work: (connection: pg.PoolClient) => Promise<void>): Promise<void> {
    const connection = await this.pool.connect();
    try {
      await connection.query('BEGIN');
      await work(connection);
      await connection.query('COMMIT');
    } catch (cause) {
      connection.release(true);
      throw cause;
    }
    connection.release();
  }
}

/** Writes only through the connection that holds the lock, so a claim that is lost can change nothing. */
class PostgresClaim implements Claim {
  readonly lost: AbortSignal;
  private readonly onLoss: ErrorListener;

  constructor(
    readonly job: Job,
    readonly attempt: number,
    private readonly boss: PgBoss,
    private readonly connection: pg.PoolClient,
  ) {
    const loss = new AbortController();
    this.lost = loss.signal;
    this.onLoss = () => loss.abort();
    connection.on('error', this.onLoss);
  }

  async supersede(): Promise<Job[]> {
    const lane = `SELECT data FROM ${UNFINISHED} AND singleton_key = $1 AND id <> $2`;
    const { rows } = await this.connection.query<{ data: StoredJob }>(lane, [this.job.lane, this.job.id]);
    const reviews = rows.map(({ data }) => decodeJob(data)).filter(({ kind }) => kind === 'review');
    const ids = reviews.map(({ id }) => id);
    if (ids.length > 0) await this.boss.cancel(QUEUE, ids, through(this.connection));
    return reviews;
  }

  finish(): Promise<void> {
    return this.endWith(this.boss.complete(QUEUE, this.job.id, {}, through(this.connection)));
  }

  retry(): Promise<void> {
    return this.endWith(this.boss.fail(QUEUE, this.job.id, {}, through(this.connection)));
  }

  private async endWith(update: Promise<void>): Promise<void> {
    try {
      await update;
      await this.connection.query('SELECT pg_advisory_unlock_all()');
    } catch (cause) {
      this.connection.release(true);
      throw cause;
    }
    this.connection.off('error', this.onLoss).release();
  }
}
