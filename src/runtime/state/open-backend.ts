import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { valueAt } from '../../language/values/paths';
import type { Backend as BackendBlock, Module } from '../config/module';
import { IMPLIED_BACKEND, backendBlockOf, configureBackend, type BackendConfig } from './backend-config';
import { readBackendRecord } from './backend-record';
import type { Backend, BackendContext, StateStore } from './backends/backend';
import { FileStore } from './backends/local/file-store';
import { STATE_FILE } from './backends/local/local';
import { createBackend } from './backends/registry';
import { fault } from './fault';
import type { StateHandle } from './session';
import { checkWorkspaceName, currentWorkspace } from './workspace';

/** The options `-state`, `-state-out` and `-backup`, which only a local state can have. */
export interface StatePaths {
  readonly statePath?: string;
  readonly stateOutPath?: string;
  readonly backupPath?: string;
}

export interface RootBackendOptions extends BackendContext, StatePaths {
  /** The root module, where it has been loaded already. */
  readonly module?: Module;
  /** Files, or `key=value`. If given, even empty, it takes the place of what `init` recorded. */
  readonly backendConfig?: readonly string[];
  /** By default, the selected one. */
  readonly workspace?: string;
}

export interface RootBackend extends StateHandle {
  readonly workspace: string;
  readonly close: () => Promise<void>;
}

/** Finds a root module's state. Nothing is locked or read yet. */
export async function openRootBackend(options: RootBackendOptions): Promise<RootBackend> {
  const { dir, env, now } = options;
  const workspace = checkWorkspaceName(options.workspace ?? currentWorkspace(dir, env));
  const backend = await openBackend(options);
  return { dir, now, workspace, store: withPaths(backend.store(workspace), options), close: () => backend.close() };
}

/** A root module's backend, with all of its workspaces. The caller closes it. */
export async function openBackend(options: RootBackendOptions): Promise<Backend> {
  const { dir, backendConfig } = options;
  const block = await backendBlockOf(dir, options.module);
  const { type, config } = backendConfig
    ? (block && configureBackend(block, backendConfig, dir)) || IMPLIED_BACKEND
    : await initializedBackend(block, options);
  return createBackend(type, config, options);
}

async function initializedBackend(block: BackendBlock | undefined, context: BackendContext): Promise<BackendConfig> {
  const declared = block && configureBackend(block, [], context.dir);
  const record = await readBackendRecord(context);
  if (!record && !declared) return IMPLIED_BACKEND;
  if (!record && declared && canSkipInit(declared, context.dir)) return declared;
  if (record && declared && record.matches(declared)) return record;
  const reason = !record
    ? `The "${declared?.type}" backend has not been initialized here. Run "planwright init".`
    : `The configuration no longer has the "${record.type}" backend as it was initialized. ` +
      'Run "planwright init" with -migrate-state to copy the state, or with -reconfigure to leave it where it is.';
  throw fault('Backend initialization required', reason);
}

/** A remote backend may lack part of its configuration, and a local one must not hide a state in the default place. */
function canSkipInit({ type, config }: BackendConfig, dir: string): boolean {
  const path = valueAt(config, ['path']);
  const usual = join(dir, STATE_FILE);
  return type === 'local' && (path?.kind !== 'string' || resolve(dir, path.value) === usual || !existsSync(usual));
}

function withPaths(store: StateStore, options: StatePaths & BackendContext): StateStore {
  const { statePath, stateOutPath, backupPath } = options;
  if (!statePath && !stateOutPath && !backupPath) return store;
  if (store.localPath === undefined) {
    throw fault('Invalid command line options', 'The options -state, -state-out and -backup need a local state.');
  }
  return new FileStore({ path: statePath || store.name, outPath: stateOutPath || undefined, backupPath }, options);
}
