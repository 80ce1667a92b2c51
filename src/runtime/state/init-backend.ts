/** The backend's part of `init`. */
import { identical } from '../../language/values/equality';
import type { Module } from '../config/module';
import { IMPLIED_BACKEND, backendBlockOf, configureBackend, type BackendConfig } from './backend-config';
import { readBackendRecord, removeBackendRecord, writeBackendRecord } from './backend-record';
import type { Backend, BackendContext, StateStore } from './backends/backend';
import { conformBackendConfig, createBackend } from './backends/registry';
import { failingAs, fault } from './fault';
import { serializeBody } from './format/write';
import type { LockOptions } from './locking';
import { withState } from './session';
import { currentWorkspace } from './workspace';

export interface InitBackendOptions extends BackendContext, Omit<LockOptions, 'operation'> {
  /** The root module, where it has been loaded already. */
  readonly module?: Module;
  /** Files, or `key=value`. */
  readonly backendConfig: readonly string[];
  /** `-reconfigure`: forget the last backend, and leave its states where they are. */
  readonly reconfigure?: boolean;
  /** `-migrate-state`: copy each workspace from the last backend. */
  readonly migrate?: boolean;
  /** `-force-copy`: migrate, even over a state that holds something else. */
  readonly forceCopy?: boolean;
}

/** Checks that the backend answers, and records it for later commands. Gives lines that say what was done. */
export async function initBackend(options: InitBackendOptions): Promise<string[]> {
  const { dir, backendConfig, reconfigure } = options;
  const block = await backendBlockOf(dir, options.module);
  const record = reconfigure ? undefined : await readBackendRecord(options);
  const declared = block && configureBackend(block, [], dir);
  const kept = declared && backendConfig.length === 0 && record?.matches(declared) ? record : undefined;
  const wanted = kept ?? (block ? configureBackend(block, backendConfig, dir) : IMPLIED_BACKEND);
  const previous = record ?? IMPLIED_BACKEND;

  const log = await withBackend(wanted, options, async (backend) => {
    const store = backend.store(currentWorkspace(dir, options.env));
    await failingAs('Failed to load state', store.name, () => store.read());
    if (reconfigure || isSameBackend(previous, wanted)) return [];
    if (record && !options.migrate && !options.forceCopy) throw backendChanged(`the "${record.type}" backend`);
    return withBackend(previous, options, (source) => migrate(source, backend, options));
  });

  if (!declared) await removeBackendRecord(options);
  else if (!kept) await writeBackendRecord(options, declared, wanted);
  return declared && !kept ? [...log, `Successfully configured the backend "${wanted.type}".`] : log;
}

function isSameBackend(a: BackendConfig, b: BackendConfig): boolean {
  const [first, second] = [conformBackendConfig(a.type, a.config), conformBackendConfig(b.type, b.config)];
  return a.type === b.type && !('severity' in first) && !('severity' in second) && identical(first, second);
}

function backendChanged(previous: string): Error {
  return fault(
    'Backend configuration changed',
    `State was kept in ${previous} with other settings until now. ` +
      'Run "planwright init" with -migrate-state to copy it, or with -reconfigure to leave it where it is.',
  );
}

async function withBackend<T>(
  { type, config }: BackendConfig,
  context: BackendContext,
  work: (backend: Backend) => Promise<T>,
): Promise<T> {
  const backend = await createBackend(type, config, context);
  return work(backend).finally(() => backend.close());
}

async function migrate(source: Backend, destination: Backend, options: InitBackendOptions): Promise<string[]> {
  const log: string[] = [];
  for (const workspace of await failingAs('Failed to list workspaces', 'The last backend', () => source.workspaces())) {
    const from = source.store(workspace);
    if (await copyState(from, () => destination.store(workspace), options)) {
      log.push(`Copied the workspace "${workspace}" from ${from.name}, which was left as it is.`);
    }
  }
  return log;
}

/** Keeps the lineage and the serial. False if there was nothing to copy. */
async function copyState(from: StateStore, open: () => StateStore, options: InitBackendOptions): Promise<boolean> {
  const { dir, now, forceCopy } = options;
  const locking = { ...options, operation: 'migration' };
  return withState({ store: from, dir, now }, locking, async (source) => {
    if (source.state.isEmpty) return false;
    const to = open();
    const peek = { ...locking, lock: false };
    const body = serializeBody(source.state);
    // Settings may change and still lead to the same state, which we have locked already.
    if (await withState({ store: to, dir, now }, peek, ({ state }) => serializeBody(state) === body)) return false;
    if (!options.migrate && !forceCopy) throw backendChanged(from.name);
    return withState({ store: to, dir, now }, locking, async (target) => {
      if (!target.state.isEmpty && !forceCopy) {
        throw fault('State already exists', `${to.name} holds another state. To overwrite it, use -force-copy.`);
      }
      target.lineage = source.lineage;
      target.serial = Math.max(source.serial, target.serial);
      await target.save(source.state);
      return true;
    });
  });
}
