/** Node is tuned for servers. A command is over in about a second, and most of that is warming up. */
// Node's precompiled code for its own modules fits only the default flags, so those that commands need load first.
import 'node:child_process';
import 'node:crypto';
import 'node:fs/promises';
import { setFlagsFromString } from 'node:v8';
import { useCodeCache } from './code-cache';
import type { CliHost } from './host';

/**
 * The V8 of Node 20 has one optimising compiler, a slow one, which by default takes as much processor time as a plan
 * of 2,000 resources itself. This saves it for code that has run fifteen times as long. Later ones lack the flag.
 */
const OPTIMIZE_LATER = '--interrupt-budget=1000000';

export function tuneForShortRun(env: CliHost['env']): void {
  if (process.versions.v8.startsWith('11.')) setFlagsFromString(OPTIMIZE_LATER);
  if (!env.NODE_DISABLE_COMPILE_CACHE) useCodeCache();
}
