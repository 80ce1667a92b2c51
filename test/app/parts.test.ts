import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createProbot } from 'probot';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../../scripts/bundle.js';
import { readConfig } from '../../src/app/config';
import { openAccess } from '../../src/app/github/access';
import { EVENTS } from '../../src/app/github/webhooks';
import { RepositoryCache } from '../../src/app/workers/repository-cache';
import { appVariables } from '../support/app/replica.js';
import { scratchDir, writeFiles } from '../support/files';
import { builtEntry, runProgram } from '../support/programs';
import { useSite } from './site';

const { github, registration, openPull } = await useSite();

it('renews a token before it ends, and gives git one that only reads its repository', async () => {
  let ahead = 0;
  const options = { logger: console, now: () => Date.now() + ahead, onResponse: () => undefined };
  const access = await openAccess(createProbot({ env: appVariables(github, registration) }), options);
  const token = () => access.gitToken(1, 'acme/infra');
  const first = await token();
  expect(github.requests.at(-1).body).toEqual({ repositories: ['infra'], permissions: { contents: 'read' } });
  ahead = 40 * 60_000;
  expect(await token()).toBe(first);
  ahead = 50 * 60_000;
  expect(await token()).not.toBe(first);
});

it('keeps the cache within its size, least recently used out first, and lends a folder to one job', async () => {
  const cache = new RepositoryCache(scratchDir(), 250, expect.unreachable);
  const use = (repository) =>
    cache.lend(repository, async ({ dir }) => {
      writeFiles(dir, { 'git/pack': 'x'.repeat(100) });
      return dir;
    });
  const [a, b, again, c] = [await use('a'), await use('b'), await use('a'), await use('c')];
  expect([again, [a, b, c].map(existsSync), cache.bytes]).toEqual([a, [true, false, true], 200]);
  expect(new Set(await Promise.all([use('a'), use('a')])).size).toBe(2);
});

it('allows code by whole names, and keeps the database’s variables from workers', () => {
  const env = {
    PLANWRIGHT_RUN_CODE: 'acme/infra, Other/*',
    DATABASE_URL: 'postgres://db',
    PGPASSWORD: 'p',
    PG_CONN_STR: 's',
  };
  const { mayRunCode, childEnv } = readConfig(env, '/');
  expect(['Acme/Infra', 'other/.github', 'acme/infra-2', 'acme2/infra'].filter(mayRunCode)).toEqual([
    'Acme/Infra',
    'other/.github',
  ]);
  expect([childEnv, readConfig({}, '/').mayRunCode('acme/infra')]).toEqual([{ PG_CONN_STR: 's' }, false]);
  expect(() => readConfig({ PLANWRIGHT_RUN_CODE: '!acme/infra' }, '/')).toThrow();
});

it('subscribes in app.yml to the events that it handles', () => {
  expect(parse(readFileSync(join(ROOT, 'app.yml'), 'utf8')).default_events).toEqual(EVENTS);
});

it('exports an app function that reviews in another Probot, and drains on SIGTERM', async () => {
  const pull = openPull();
  const script = `
    import { createProbot } from 'probot';
    import planwright from '${pathToFileURL(await builtEntry('app'))}';
    const probot = createProbot();
    await probot.load(planwright);
    await probot.receive(${JSON.stringify({ id: 'embedded', ...pull.event() })});
    setTimeout(() => process.kill(process.pid, 'SIGTERM'));`;
  const env = { ...appVariables(github, registration), PLANWRIGHT_DATA: scratchDir(), DATABASE_URL: '' };
  const { stderr } = await runProgram(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT, env });
  expect([stderr, pull.status?.state]).toEqual(['', 'success']);
});
