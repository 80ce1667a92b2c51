/** What `terraform_remote_state` needs. */
import type { Diagnostic } from '../../language/diagnostics';
import type { Value } from '../../language/values/value';
import { DEFAULT_WORKSPACE, type BackendContext } from './backends/backend';
import { conformBackendConfig, createBackend } from './backends/registry';
import type { StateOutput } from './records';
import { withState } from './session';
import { checkWorkspaceName } from './workspace';

export interface RemoteState {
  readonly backend: string;
  /** Wholly known; null for no arguments. */
  readonly config: Value;
  readonly workspace?: string;
}

/** `config` may hold unknowns. */
export function checkRemoteBackend(type: string, config: Value): Diagnostic[] {
  const conformed = conformBackendConfig(type, config);
  return 'severity' in conformed ? [conformed] : [];
}

/** Takes no lock and creates nothing. `undefined` if there is no state there. */
export async function readRemoteOutputs(
  remote: RemoteState,
  context: BackendContext,
): Promise<ReadonlyMap<string, StateOutput> | undefined> {
  const workspace = checkWorkspaceName(remote.workspace ?? DEFAULT_WORKSPACE);
  const backend = await createBackend(remote.backend, remote.config, context);
  const handle = { ...context, store: backend.store(workspace), close: () => backend.close() };
  return withState(handle, { operation: 'read', lock: false }, ({ existed, state }) =>
    existed ? state.outputs : undefined,
  );
}
