/** What the commands that work on state share. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Diagnostic } from '../language/diagnostics';
import { toJsonDiagnostic } from '../language/diagnostics-json';
import { paletteFor } from '../review/report/colors';
import { diagnosticsText } from '../review/report/diagnostics-text';
import type { Module } from '../runtime/config/module';
import type { BackendContext } from '../runtime/state/backends/backend';
import { FileStore } from '../runtime/state/backends/local/file-store';
import { parseDuration } from '../runtime/state/duration';
import { fault } from '../runtime/state/fault';
import type { LockOptions } from '../runtime/state/locking';
import { openRootBackend, type RootBackend } from '../runtime/state/open-backend';
import { withState, type StateHandle, type StateSession } from '../runtime/state/session';
import { UsageError } from './flags';
import type { CliHost } from './host';

export const LOCK_FLAGS = {
  lock: { type: 'boolean', help: 'With -lock=false, do not lock the state' },
  'lock-timeout': { type: 'string', value: 'DURATION', help: 'Keep trying for the lock this long, such as 30s' },
} as const;

export const STATE_FILE_FLAG = {
  state: { type: 'string', value: 'PATH', help: 'Use this local state file' },
} as const;

export const STATE_PATH_FLAGS = {
  ...STATE_FILE_FLAG,
  'state-out': { type: 'string', value: 'PATH', help: 'Write the state to this file instead' },
  backup: { type: 'string', value: 'PATH', help: 'Where to keep the local state as it was; "-" for nowhere' },
} as const;

/** Terraform's commands take these, so scripts pass them. */
export const NO_COLOR_FLAG = { 'no-color': { type: 'boolean', help: 'Print no colours' } } as const;
export const REMOTE_VERSION_FLAG = {
  'ignore-remote-version': { type: 'boolean', help: 'Accepted for compatibility; it has no effect' },
} as const;

export interface StateFlags {
  readonly lock?: boolean;
  readonly 'lock-timeout'?: string;
  readonly state?: string;
  readonly 'state-out'?: string;
  readonly backup?: string;
}

export function contextOf({ cwd, env, now }: CliHost): BackendContext {
  return { dir: cwd, env, now };
}

export function lockTimeoutOf(flags: StateFlags): number {
  const lockTimeout = parseDuration(flags['lock-timeout'] ?? '0');
  if (lockTimeout === undefined) throw new UsageError('The flag "lock-timeout" takes a duration, such as 30s or 5m.');
  return lockTimeout;
}

/** An interrupt ends the wait for the lock. It never ends the process while the lock is held: `work` must listen too. */
export async function withLockedState<T>(
  host: CliHost,
  flags: StateFlags,
  operation: string,
  handle: StateHandle,
  work: (session: StateSession) => T | Promise<T>,
): Promise<T> {
  const lockTimeout = lockTimeoutOf(flags);
  const waiting = new AbortController();
  const stopListening = host.onInterrupt(() => waiting.abort());
  const onWaiting = (): unknown => host.stderr.write('Acquiring state lock. This may take a few moments...\n');
  const options: LockOptions = { operation, lock: flags.lock, lockTimeout, signal: waiting.signal, onWaiting };
  try {
    return await withState(handle, options, (session) => {
      if (waiting.signal.aborted) throw fault('Interrupted', 'Nothing was changed.');
      return work(session);
    });
  } finally {
    stopListening();
  }
}

/** Runs `work` on the state of the root module in the working directory. Pass `module` if it is loaded already. */
export async function withRootState<T>(
  host: CliHost,
  flags: StateFlags,
  operation: string,
  work: (session: StateSession, root: RootBackend) => T | Promise<T>,
  module?: Module,
): Promise<T> {
  const paths = { statePath: flags.state, stateOutPath: flags['state-out'], backupPath: flags.backup };
  const root = await openRootBackend({ ...contextOf(host), ...paths, module });
  return withLockedState(host, flags, operation, root, (session) => work(session, root));
}

/** A state file by itself, whatever backend the configuration has. */
function openStateFile(host: CliHost, path: string, backupPath?: string): StateHandle {
  const context = contextOf(host);
  return { ...context, store: new FileStore({ path, backupPath }, context) };
}

/** For `state mv` and `state rm`, which by default keep each earlier state under a name of its own. */
export function openForEditing(host: CliHost, path: string, backupPath: string | undefined): StateHandle {
  let stamp = Math.floor(host.now() / 1000);
  while (existsSync(resolve(host.cwd, `${path}.${stamp}.backup`))) stamp++;
  return openStateFile(host, path, backupPath && backupPath !== '-' ? backupPath : `${path}.${stamp}.backup`);
}

/** The file that `-state` names, or else the root module's state. */
export async function openEditedState(host: CliHost, { state, backup }: StateFlags): Promise<StateHandle> {
  if (state) return openForEditing(host, state, backup);
  const root = await openRootBackend({ ...contextOf(host), backupPath: backup === '-' ? undefined : backup });
  return root.store.localPath === undefined ? root : openForEditing(host, root.store.name, backup);
}

/** Takes no lock. */
export async function readState(host: CliHost, { state }: StateFlags): Promise<StateSession> {
  const handle = state ? openStateFile(host, state) : await openRootBackend(contextOf(host));
  return withState(handle, { operation: 'read', lock: false }, (session) => session);
}

export function printWarning(host: CliHost, flags: { readonly 'no-color'?: boolean }, warning: Diagnostic): void {
  host.stderr.write(diagnosticsText([toJsonDiagnostic(warning)], paletteFor(host.stderr, host.env, flags['no-color'])));
}
