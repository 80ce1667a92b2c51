import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { stringValue } from '../../../src/language/values/value';
import { connectionConfig } from '../../../src/runtime/state/backends/pg-connection';
import { initBackend } from '../../../src/runtime/state/init-backend';
import { runInProcess } from '../../support/cli';
import { scratchDir } from '../../support/files';
import { startPostgres } from '../../support/postgres';
import { describeWith } from '../../support/programs';
import { contextIn, holding } from './holding';
import { takeTurns } from './taking-turns';

describe('a connection string', () => {
  const read = (text: string, env = {}) => {
    const config = connectionConfig(text, contextIn('/', env));
    return { ...config, password: (config.password as () => string)() };
  };

  it.each([
    'postgres://author:it%27s%20me@db.example:6543/states?sslmode=verify-full',
    "host=db.example port = 6543 user=author password='it\\'s me' dbname=states sslmode=verify-full",
  ])('is read from %s', (text) => {
    const expected = { host: 'db.example', port: 6543, user: 'author', password: "it's me", database: 'states' };
    expect(read(text, { PGHOST: 'ignored' })).toMatchObject({ ...expected, ssl: { rejectUnauthorized: true } });
  });

  it('is completed from the environment, and requires TLS by default', () => {
    const env = { PGHOST: 'db.example', PGUSER: 'author', PGPASSWORD: 'p' };
    expect(read('postgres:///states', env)).toMatchObject({ host: 'db.example', password: 'p', ssl: {} });
  });

  it('is not quoted when it is wrong', () => {
    expect(() => read('secret')).toThrow(/^Invalid backend configuration: (?!.*secret)/);
  });
});

describeWith('postgres', 'the pg backend', () => {
  let server: Awaited<ReturnType<typeof startPostgres>>;
  beforeAll(async () => void (server = await startPostgres()));
  afterAll(() => server?.stop());

  const block = (schema: string) => `backend "pg" {\nconn_str = "${server.url}"\nschema_name = "${schema}"\n}`;

  async function initialized(schema: string) {
    const dir = scratchDir({ 'main.tf': `terraform {\n${block(schema)}\n}` });
    await initBackend({ ...contextIn(dir), backendConfig: [] });
    return dir;
  }

  it('creates, lists and deletes workspaces', async () => {
    const cwd = await initialized('workspaces');
    const workspace = async (...args: string[]) => (await runInProcess(['workspace', ...args], { cwd })).stdout;
    for (const name of ['blue', 'green']) await workspace('new', name);
    expect(await workspace('list')).toBe('  default\n  blue\n* green\n\n');
    await workspace('delete', 'blue');
    expect(await workspace('list')).toBe('  default\n* green\n\n');
  });

  it('creates its table, and locks each workspace by itself', async () => {
    const dir = await initialized("Odd name's");
    await holding(dir, async () => {
      await expect(holding(dir, () => 0)).rejects.toThrow('Another process has locked');
      await holding(dir, () => 0, { TF_WORKSPACE: 'blue' });
    });
    const rows = await server.query(`SELECT name FROM "Odd name's".states ORDER BY name`);
    expect(rows).toEqual([{ name: 'blue' }, { name: 'default' }]);
  });

  it('stops writing once its connection, and so its lock, is lost', async () => {
    const dir = await initialized('lost');
    const saving = holding(dir, async (session) => {
      await server.query(
        "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = 'planwright'",
      );
      session.state.outputs.set('o', { value: stringValue('x'), sensitive: false });
      await session.save(session.state);
    });
    await expect(saving).rejects.toThrow('terraform state push errored.tfstate');
    expect(await holding(dir, ({ state }) => state.isEmpty)).toBe(true);
  });

  describeWith('terraform', 'beside Terraform', () => {
    it('takes turns', async () => {
      const others =
        "SELECT 1 FROM pg_stat_activity WHERE application_name != 'planwright' AND query ~ 'pg_[t]ry_advisory|pg_[a]dvisory'";
      await takeTurns(block('turns'), async () => (await server.query(others)).length);
    });
  });
});
