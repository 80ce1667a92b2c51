import { cp, rm, writeFile } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import { build } from 'rolldown';
import { licenceNotices } from './licence-notices.js';

export const ROOT = join(import.meta.dirname, '..');

const ENTRY_POINTS = {
  cli: 'src/cli/main.ts',
  action: 'src/action/main.ts',
  app: 'src/app/index.ts',
  'preview-thread': 'src/review/stages/threads/preview-thread.ts',
  'review-worker': 'src/app/review-worker.ts',
};

/** Read at run time, from beside the chunk that has `facts/shipped-tables.ts`. */
const PROVIDER_TABLES = 'src/runtime/providers/facts/tables';

/** Only the App needs these, and it is always installed with its dependencies. */
const APP_PACKAGES = ['probot', 'pg-boss'];
const OPTIONAL_NATIVE_ADDONS = [/\.node$/, 'cpu-features', 'pg-native'];

/**
 * Left alone, what the commands share falls into over a hundred chunks, and each costs time to find and load. These
 * gather the modules that are needed together. A group takes its members' imports too, unless an earlier one has them.
 */
const SHARED_CHUNKS = [
  { name: 'base', test: source('language/suggestions|runtime/versions') },
  // What only one dynamic import leads to stays in a chunk of its own.
  { name: 'evaluator', test: source('language/|runtime/(addresses|config|eval)/'), minShareCount: 2 },
  { name: 'planner', test: source('runtime/plan/'), minShareCount: 2 },
  // Never part of an entry point, which would look for the tables in the wrong folder.
  { name: 'provider-facts', test: source('runtime/providers/facts/shipped-tables') },
  { name: 'report', test: source('review/(plans|report)/'), minShareCount: 2 },
];

/** Matches the files whose path in src/ begins as `pattern` says. */
function source(pattern) {
  const start = new RegExp(`^src/(?:${pattern})`);
  return (file) => start.test(relative(ROOT, file).replaceAll(sep, '/'));
}

/**
 * Replaces `outdir` with a build. Each dynamic import becomes a chunk that loads only when it is used. The format is
 * CommonJS, which Node loads faster than ES modules.
 */
export async function bundle(outdir) {
  await rm(outdir, { recursive: true, force: true });
  const { output } = await build({
    cwd: ROOT,
    input: ENTRY_POINTS,
    platform: 'node',
    external: [...APP_PACKAGES, ...OPTIONAL_NATIVE_ADDONS],
    transform: { target: 'node20.20' },
    checks: { bundlerTimings: false },
    output: {
      dir: outdir,
      format: 'cjs',
      strict: true,
      dynamicImportInCjs: false,
      chunkFileNames: 'chunks/[name]-[hash].js',
      hashCharacters: 'base36',
      codeSplitting: { groups: SHARED_CHUNKS },
      comments: false,
      // Names stay, so that stack traces and profiles can be read.
      minify: { compress: false, mangle: { keepNames: true }, codegen: { removeWhitespace: true, asciiOnly: true } },
    },
  });
  await cp(join(ROOT, PROVIDER_TABLES), join(outdir, 'chunks/tables'), { recursive: true });
  const modules = output.flatMap((chunk) => chunk.moduleIds);
  await writeFile(join(outdir, 'THIRD-PARTY-NOTICES.txt'), licenceNotices(modules));
  await writeFile(join(outdir, 'package.json'), '{ "type": "commonjs" }\n');
}
