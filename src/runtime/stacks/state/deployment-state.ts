/** A deployment's states: its own, and one for each component instance. Each is a workspace of one backend. */
import { hash } from 'node:crypto';
import { DiagnosticError, error } from '../../../language/diagnostics';
import { mapMembers, valueAt } from '../../../language/values/paths';
import { stringValue, type Value } from '../../../language/values/value';
import { configureBackend, IMPLIED_BACKEND, type BackendConfig } from '../../state/backend-config';
import { DEFAULT_WORKSPACE, type Backend, type BackendContext } from '../../state/backends/backend';
import { createBackend } from '../../state/backends/registry';
import type { LockOptions } from '../../state/locking';
import { withState, type StateHandle, type StateSession } from '../../state/session';
import type { StackPath } from '../addresses';
import type { Deployment } from '../config/stack';
import { readRecords, type ComponentRecord } from './record';

/** The `http` backend has no workspaces, so its addresses say where the name goes. */
const PLACEHOLDER = '{workspace}';
const HTTP_ADDRESSES = ['address', 'lock_address', 'unlock_address'];
/** Well within what a file system allows a name. */
const LONGEST_NAME = 200;

export interface DeploymentState {
  /** Holds the stack's outputs and the records. Its lock stands for the whole deployment. */
  readonly session: StateSession;
  readonly records: ReadonlyMap<string, ComponentRecord>;
  /** A state that is to be changed is locked too, since `terraform` knows nothing of the deployment's lock. */
  withComponent<T>(
    path: StackPath,
    use: 'read' | 'change',
    work: (session: StateSession) => T | Promise<T>,
  ): Promise<T>;
}

export interface DeploymentStateOptions extends LockOptions {
  /** Files, or `key=value`. */
  readonly backendConfig?: readonly string[];
}

/** Locks and reads the deployment's own state, runs `work`, and then, whatever happened, unlocks it. */
export async function withDeploymentState<T>(
  context: BackendContext,
  { name, backend: block }: Deployment,
  { backendConfig = [], ...locking }: DeploymentStateOptions,
  work: (state: DeploymentState) => Promise<T>,
): Promise<T> {
  const config = block ? configureBackend(block, backendConfig, context.dir) : IMPLIED_BACKEND;
  const address = valueAt(config.config, ['address']);
  if (config.type === 'http' && !(address?.kind === 'string' && address.value.includes(PLACEHOLDER))) {
    const detail = `A stack has several states, so "address" must hold ${PLACEHOLDER}, which each one's name replaces.`;
    throw new DiagnosticError(error('Invalid backend configuration', detail, block!.range));
  }
  const shared = config.type === 'http' ? undefined : await createBackend(config.type, config.config, context);
  const open = async (path: StackPath): Promise<StateHandle> => {
    const workspace = workspaceOf(name, path);
    const store = shared?.store(workspace) ?? (await httpBackend(config, workspace, context)).store(DEFAULT_WORKSPACE);
    return { store, dir: context.dir, now: context.now, erroredName: `errored-${workspace}` };
  };
  const own = await open([]);
  return withState({ ...own, close: async () => shared?.close() }, locking, (session) =>
    work({
      session,
      records: readRecords(session.state, own.store.name),
      withComponent: async (path, use, task) =>
        withState(await open(path), use === 'read' ? { ...locking, lock: false } : locking, task),
    }),
  );
}

function httpBackend({ type, config }: BackendConfig, workspace: string, context: BackendContext): Promise<Backend> {
  const named = (setting: Value, name: string | number): Value =>
    setting.kind === 'string' && HTTP_ADDRESSES.includes(name as string)
      ? stringValue(setting.value.replaceAll(PLACEHOLDER, workspace))
      : setting;
  return createBackend(type, mapMembers(config, named), context);
}

/** `deployment.prod.component.app=eu`. No two differ only in case, or need escaping in a path or a URL. */
function workspaceOf(deployment: string, path: StackPath): string {
  const steps = path.map(
    ({ kind, name, key }) => `.${kind}.${escape(name)}${typeof key === 'string' ? `=${escape(key)}` : ''}`,
  );
  const name = `deployment.${escape(deployment)}${steps.join('')}`;
  return name.length <= LONGEST_NAME
    ? name
    : `${name.slice(0, LONGEST_NAME - 33)}.${hash('sha256', name).slice(0, 32)}`;
}

function escape(text: string): string {
  return text.replace(/[^a-z0-9_-]/gu, (character) => Buffer.from(character).toString('hex').replace(/../g, '~$&'));
}
