import { execFile } from 'node:child_process';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { freePort, startServer } from './servers';

const NOBODY = 65534;

/** A throwaway PostgreSQL on loopback. Use it under `describeWith('postgres', ...)`, and `stop` it afterwards. */
export async function startPostgres({ fsync = false } = {}) {
  // The server refuses to run as root, and another user cannot enter the tests' scratch folder.
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const dir = mkdtempSync(join(tmpdir(), 'planwright-postgres-'));
  if (user.uid) chownSync(dir, NOBODY, NOBODY);
  const options = { ...user, cwd: dir };
  const cluster = ['-D', dir, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'];
  await promisify(execFile)('initdb', cluster, options);

  const port = await freePort();
  const url = `postgres://postgres@127.0.0.1:${port}/postgres?sslmode=disable`;

  async function query(text: string, values: unknown[] = []) {
    const client = new pg.Client(url);
    try {
      await client.connect();
      return (await client.query(text, values)).rows;
    } finally {
      await client.end();
    }
  }

  const ready = () => query('SELECT 1').then(Boolean, () => false);
  const args = ['-D', dir, '-h', '127.0.0.1', '-p', String(port), '-k', '', '-c', `fsync=${fsync}`];
  const stopServer = await startServer('postgres', args, port, { ...options, ready, stopSignal: 'SIGQUIT' });
  return {
    url,
    port,
    query,
    async stop() {
      await stopServer();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
