#!/usr/bin/env node
import type { CliHost } from './host';
import { runCli } from './run';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** A reader such as `head` may close the pipe early. The command still finishes, since it may be an apply. */
function tolerateClosedPipe<Stream extends NodeJS.WriteStream>(stream: Stream): Stream {
  if (stream.listenerCount('error') > 0) return stream;
  return stream.on('error', (failure: NodeJS.ErrnoException) => {
    if (failure.code !== 'EPIPE') throw failure;
  });
}

/** The streams are opened on first use, which costs a noticeable part of a short command's time. */
const host: CliHost = {
  cwd: process.cwd(),
  launchDir: process.cwd(),
  env: process.env,
  get stdin() {
    return process.stdin;
  },
  get stdout() {
    return tolerateClosedPipe(process.stdout);
  },
  get stderr() {
    return tolerateClosedPipe(process.stderr);
  },
  now: Date.now,
  onInterrupt(listener) {
    for (const signal of SIGNALS) process.on(signal, listener);
    return () => SIGNALS.forEach((signal) => process.off(signal, listener));
  },
};

/** These end at once or run for days, so neither gains from the code cache. */
const UNCACHED = /^(?:version|-v|--?version|--?help|serve)$/;

async function main(args: readonly string[]): Promise<void> {
  if (!args.some((argument) => UNCACHED.test(argument))) (await import('./code-cache')).useCodeCache(host.env);
  process.exitCode = await runCli(args, host);
  // By then all output is written. Exiting spares Node taking its heap apart, which is a twentieth of a large plan.
  process.once('beforeExit', () => process.exit());
}

void main(process.argv.slice(2));
