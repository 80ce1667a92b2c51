/** The `pg` backend: a row for each workspace, guarded by an advisory lock on the row's id. */
import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { Limiter } from '../../plan/limiter';
import { errorCode, fault } from '../fault';
import { serializeState } from '../format/write';
import { State } from '../state';
import { DEFAULT_WORKSPACE, type Backend, type BackendContext, type LockAttempt, type StateStore } from './backend';
import { connectionConfig } from './pg-connection';
import type { BackendSettings } from './settings';

/** Terraform holds the advisory lock of this number while it creates a workspace. */
const CREATION_LOCK = '-1';
const UNDEFINED_TABLE = '42P01';
const SEQUENCE = 'public.global_states_id_seq';

export function pgBackend(settings: BackendSettings, context: BackendContext): Backend {
  const database = new Database(settings, context);
  return {
    async workspaces() {
      const rows = await database.select<{ name: string }>('name', 'name != $1 ORDER BY name', DEFAULT_WORKSPACE);
      return [DEFAULT_WORKSPACE, ...rows.map((row) => row.name)];
    },
    store: (workspace) => new PgStore(database, workspace),
    async deleteWorkspace(workspace) {
      await database.query(`DELETE FROM ${database.table} WHERE name = $1`, workspace);
    },
    close: () => database.close(),
  };
}

/** One connection, never reopened: advisory locks end with it, and so must the right to write. */
class Database {
  readonly table: string;
  /** Lets several of our own stores take the creation lock, one after the other. */
  readonly creations = new Limiter(1);
  private readonly queries = new Limiter(1);
  private readonly schemaName: string;
  private client: Promise<pg.Client> | undefined;
  /** The server grants a connection a lock that it has already, so we keep our own stores apart here. */
  private readonly locks = new Set<string>();

  constructor(
    private readonly settings: BackendSettings,
    private readonly context: BackendContext,
  ) {
    this.schemaName = settings.string('schema_name', 'PG_SCHEMA_NAME') ?? 'terraform_remote_state';
    this.table = `${pg.escapeIdentifier(this.schemaName)}.states`;
  }

  async query<Row extends object>(text: string, ...values: string[]): Promise<Row[]> {
    const client = await (this.client ??= this.connect());
    return (await this.queries.run(() => client.query<Row>(text, values))).rows;
  }

  /** No rows if the table is not there. */
  async select<Row extends object>(columns: string, condition: string, value: string): Promise<Row[]> {
    try {
      return await this.query<Row>(`SELECT ${columns} FROM ${this.table} WHERE ${condition}`, value);
    } catch (cause) {
      if (errorCode(cause) === UNDEFINED_TABLE) return [];
      throw cause;
    }
  }

  async createTable(): Promise<void> {
    const [{ found } = { found: null }] = await this.query<{ found: unknown }>(
      'SELECT to_regclass($1) AS found',
      this.table,
    );
    if (found) return;
    const wanted = (part: string): boolean =>
      !this.settings.flag(`skip_${part}_creation`, `PG_SKIP_${part.toUpperCase()}_CREATION`);
    const schemas = await this.query('SELECT 1 FROM pg_namespace WHERE nspname = $1', this.schemaName);
    if (wanted('schema') && schemas.length === 0) {
      await this.query(`CREATE SCHEMA IF NOT EXISTS ${pg.escapeIdentifier(this.schemaName)}`);
    }
    if (wanted('table')) {
      await this.query(`CREATE SEQUENCE IF NOT EXISTS ${SEQUENCE} AS bigint`);
      const columns = `id bigint PRIMARY KEY DEFAULT nextval('${SEQUENCE}'), name text UNIQUE, data text`;
      await this.query(`CREATE TABLE IF NOT EXISTS ${this.table} (${columns})`);
    }
    if (wanted('index')) await this.query(`CREATE UNIQUE INDEX IF NOT EXISTS states_by_name ON ${this.table} (name)`);
  }

  async tryLock(id: string): Promise<boolean> {
    if (this.locks.has(id)) return false;
    this.locks.add(id);
    const [row] = await this.query<{ locked: boolean }>('SELECT pg_try_advisory_lock($1) AS locked', id);
    if (!row?.locked) this.locks.delete(id);
    return this.locks.has(id);
  }

  async unlock(id: string): Promise<void> {
    this.locks.delete(id);
    // Only a lost connection makes this fail, and the lock has then gone with it.
    await this.query('SELECT pg_advisory_unlock($1)', id).catch(() => undefined);
  }

  async close(): Promise<void> {
    await (await this.client?.catch(() => undefined))?.end();
  }

  private async connect(): Promise<pg.Client> {
    const client = new pg.Client(connectionConfig(this.settings.string('conn_str', 'PG_CONN_STR') ?? '', this.context));
    client.on('error', () => undefined); // The next query reports it.
    await client.connect().catch(async (cause: unknown) => {
      await client.end();
      throw cause;
    });
    return client;
  }
}

class PgStore implements StateStore {
  readonly name: string;
  private held: string | undefined;

  constructor(
    private readonly database: Database,
    private readonly workspace: string,
  ) {
    this.name = `${database.table} (workspace ${workspace})`;
  }

  async read(): Promise<Buffer | undefined> {
    const [row] = await this.database.select<{ data: string | null }>('data', 'name = $1', this.workspace);
    return row?.data ? Buffer.from(row.data) : undefined;
  }

  async write(content: Buffer): Promise<void> {
    if (this.held === undefined) await this.database.createTable();
    await this.insert(content.toString(), 'UPDATE SET data = $2');
  }

  async lock(): Promise<LockAttempt> {
    const id = (await this.rowId()) ?? (await this.database.creations.run(() => this.createRow()));
    if (id === undefined || !(await this.database.tryLock(id))) return { acquired: false };
    this.held = id;
    return { acquired: true };
  }

  async unlock(): Promise<void> {
    if (this.held !== undefined) await this.database.unlock(this.held);
    this.held = undefined;
  }

  forceUnlock(): Promise<void> {
    const detail =
      'A lock of the "pg" backend ends with the connection that holds it, and cannot be released otherwise.';
    return Promise.reject(fault('Failed to unlock state', detail));
  }

  private async rowId(): Promise<string | undefined> {
    return (await this.database.select<{ id: string }>('id::text', 'name = $1', this.workspace))[0]?.id;
  }

  /** `undefined` while another process is creating a workspace. */
  private async createRow(): Promise<string | undefined> {
    if (!(await this.database.tryLock(CREATION_LOCK))) return undefined;
    try {
      await this.database.createTable();
      await this.insert(serializeState({ state: new State(), lineage: randomUUID(), serial: 0 }), 'NOTHING');
      return await this.rowId();
    } finally {
      await this.database.unlock(CREATION_LOCK);
    }
  }

  private async insert(data: string, onConflict: string): Promise<void> {
    const statement = `INSERT INTO ${this.database.table} (name, data) VALUES ($1, $2) ON CONFLICT (name) DO ${onConflict}`;
    await this.database.query(statement, this.workspace, data);
  }
}
