import { existsSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { build } from 'esbuild';

export const ROOT = join(import.meta.dirname, '..');

const ENTRY_POINTS = {
  cli: 'src/cli/main.ts',
  action: 'src/action/main.ts',
  app: 'src/app/index.ts',
  'review-worker': 'src/app/review-worker.ts',
};

/** Only the App needs these, and it is always installed with its dependencies. */
const APP_PACKAGES = ['probot', 'pg-boss'];
const OPTIONAL_NATIVE_ADDONS = ['*.node', 'cpu-features', 'pg-native'];

/** CommonJS packages expect `require` and `__dirname`, which an ES module lacks. */
const COMMONJS_SHIM =
  "import{createRequire as __createRequire}from'node:module';" +
  'const require=__createRequire(import.meta.url),__dirname=import.meta.dirname;';

/** Replaces `outdir` with a build. Each dynamic import becomes a chunk that loads only when it is used. */
export async function bundle(outdir) {
  await rm(outdir, { recursive: true, force: true });
  await build({
    absWorkingDir: ROOT,
    entryPoints: Object.fromEntries(Object.entries(ENTRY_POINTS).filter(([, path]) => existsSync(join(ROOT, path)))),
    outdir,
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.20',
    external: [...APP_PACKAGES, ...OPTIONAL_NATIVE_ADDONS],
    banner: { js: COMMONJS_SHIM },
    logLevel: 'warning',
  });
  await writeFile(join(outdir, 'package.json'), '{ "type": "module" }\n');
}
