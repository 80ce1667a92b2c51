/** `terraform_remote_state`: the root outputs of another state. */
import { DiagnosticError, error } from '../../../language/diagnostics';
import { unmarkDeep } from '../../../language/values/marks';
import { valueAt } from '../../../language/values/paths';
import { isMapping, objectValue, type MappingValue, type Value } from '../../../language/values/value';
import type { BackendContext } from '../../state/backends/backend';
import { checkRemoteBackend, readRemoteOutputs } from '../../state/remote-state';
import type { Answer, ProviderDiagnostic } from '../provider';

export function validateRemoteState(config: Value): ProviderDiagnostic[] {
  const diagnostics: ProviderDiagnostic[] = [];
  const defaults = valueAt(config, ['defaults'])!;
  if (defaults.kind !== 'null' && defaults.kind !== 'unknown' && !isMapping(defaults)) {
    diagnostics.push({
      ...error('Invalid default values', 'The defaults must be an object or a map.'),
      path: ['defaults'],
    });
  }
  const backend = valueAt(config, ['backend'])!;
  if (backend.kind !== 'string') return diagnostics;
  for (const fault of checkRemoteBackend(backend.value, valueAt(config, ['config'])!)) {
    diagnostics.push({ ...fault, path: [fault.code === 'unsupported-backend' ? 'backend' : 'config'] });
  }
  return diagnostics;
}

export async function readRemoteState(config: Value, context: BackendContext): Promise<Answer<{ value: Value }>> {
  const text = (name: string): string | undefined => {
    const value = valueAt(config, [name])!;
    return value.kind === 'string' ? value.value : undefined;
  };
  try {
    const request = {
      backend: text('backend') ?? '',
      config: valueAt(config, ['config'])!,
      workspace: text('workspace'),
    };
    const stored = await readRemoteOutputs(request, context);
    if (!stored) {
      const detail = 'The backend has no state for this workspace.';
      return {
        diagnostics: [
          { ...error('Unable to find remote state', detail), code: 'remote-state-missing', path: ['workspace'] },
        ],
      };
    }
    const defaults = valueAt(config, ['defaults'])!;
    const outputs = new Map(isMapping(defaults) ? defaults.entries : []);
    for (const [name, { value }] of stored) outputs.set(name, unmarkDeep(value));
    return { value: objectValue([...(config as MappingValue).entries, ['outputs', objectValue(outputs)]]) };
  } catch (failure) {
    if (failure instanceof DiagnosticError) return { diagnostics: [failure.diagnostic] };
    throw failure;
  }
}
