// Fails unless dist/ is exactly what the source builds to. Leaves dist/ untouched.
import { spawnSync } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundle, ROOT } from './bundle.js';

const fresh = await mkdtemp(join(tmpdir(), 'planwright-dist-'));
try {
  await bundle(fresh);
  const diff = spawnSync('git', ['diff', '--no-index', '--name-status', join(ROOT, 'dist'), fresh], {
    stdio: 'inherit',
  });
  console.log(diff.status === 0 ? 'dist/ is fresh.' : 'dist/ is stale: run `npm run build` and commit the result.');
  process.exitCode = diff.status === 0 ? 0 : 1;
} finally {
  await rm(fresh, { recursive: true, force: true });
}
