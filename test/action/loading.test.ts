import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { resource } from '../github/behaviour/driver';
import { scratchDir } from '../support/files';
import { startGitHub } from '../support/github/server.js';
import { builtEntry } from '../support/programs';
import { runAction } from './runner';

/** Text that only these parts hold. */
const TELLTALES = {
  'the App': 'PLANWRIGHT_DATA',
  gRPC: 'grpc-status',
  SSH: 'ssh-userauth',
  'the s3 backend': 'AWS4-HMAC-SHA256',
  'the pg backend': 'pg_try_advisory_lock',
  'the http backend': 'TF_HTTP_',
};

function partsIn(files: string[]) {
  const code = files.map((file) => readFileSync(file, 'utf8')).join('\n');
  return Object.entries(TELLTALES).flatMap(([part, text]) => (code.includes(text) ? part : []));
}

it('loads nothing of the App, gRPC or the backends for a preview', async () => {
  const github = await startGitHub(scratchDir());
  onTestFinished(() => github.close());
  const pull = github.createRepository({ 'main.tf': resource('a') }).openPull({ 'b.tf': resource('b') });
  const dir = scratchDir({
    'spy.cjs': `process.on('exit', () =>
      require('node:fs').writeFileSync(__dirname + '/loaded', Object.keys(require.cache).join('\\n')));`,
  });
  const run = await runAction(github, pull.event(), { env: { NODE_OPTIONS: `--require ${join(dir, 'spy.cjs')}` } });
  expect(run.outputs).toMatchObject({ passed: 'true', add: '1' });

  const loaded = readFileSync(join(dir, 'loaded'), 'utf8').split('\n');
  expect(loaded).toContain(await builtEntry('action'));
  expect(partsIn(loaded)).toEqual([]);

  const chunks = join(dirname(await builtEntry('action')), 'chunks');
  expect(
    partsIn(
      readdirSync(chunks)
        .filter((name) => name.endsWith('.js'))
        .map((name) => join(chunks, name)),
    ),
  ).toEqual(Object.keys(TELLTALES));
});
