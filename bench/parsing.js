/** Compares the rate of our parser with that of @cdktf/hcl2json, in one process, on the same files. */
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from '@cdktf/hcl2json';
import { build } from 'rolldown';
import { ROOT } from '../scripts/bundle.js';
import { median } from './measure.js';

/** The bundle exports no parser, so it is built by itself. */
async function loadParser(scratch) {
  const input = { parse: 'src/language/syntax/parse.ts', encoding: 'src/language/syntax/encoding.ts' };
  await build({
    cwd: ROOT,
    input,
    platform: 'node',
    checks: { bundlerTimings: false },
    output: { dir: scratch, entryFileNames: '[name].mjs' },
  });
  const load = (name) => import(pathToFileURL(join(scratch, `${name}.mjs`)));
  const [{ parseFile }, { decodeSource }] = await Promise.all([load('parse'), load('encoding')]);
  return (name, bytes) => parseFile(decodeSource(name, bytes).file);
}

/** In MB/s, after one pass by each to warm up. Files that either parser refuses are left out. */
export async function parsingRates(modulesDir, scratch, runs) {
  const parseOurs = await loadParser(scratch);
  const files = [];
  for (const entry of readdirSync(modulesDir, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile() || !entry.name.endsWith('.tf')) continue;
    const bytes = readFileSync(join(entry.parentPath, entry.name));
    const accepted = await parse(entry.name, bytes.toString()).catch(() => false);
    if (accepted && parseOurs(entry.name, bytes).diagnostics.length === 0) files.push([entry.name, bytes]);
  }
  const megabytes = files.reduce((sum, [, bytes]) => sum + bytes.length, 0) / 1e6;
  const rate = async (parseOne) => {
    const start = performance.now();
    for (const [name, bytes] of files) await parseOne(name, bytes);
    return megabytes / ((performance.now() - start) / 1000);
  };
  const [ours, theirs] = [[], []];
  for (let run = 0; run < runs; run++) {
    ours.push(await rate(parseOurs));
    theirs.push(await rate((name, bytes) => parse(name, bytes.toString())));
  }
  return { files: files.length, megabytes, ours: median(ours), theirs: median(theirs) };
}
