import { DiagnosticError, error, withCode, type Diagnostic } from '../../../language/diagnostics';
import { Mismatch, convert } from '../../../language/values/convert';
import { unmarkDeep } from '../../../language/values/marks';
import type { Type } from '../../../language/values/types';
import { isMapping, objectValue, type Value } from '../../../language/values/value';
import { failingAs } from '../fault';
import type { Backend, BackendContext } from './backend';
import { localBackend } from './local/local';
import { backendArguments } from './schemas';
import { BackendSettings } from './settings';

export function unsupportedBackend(type: string): Diagnostic {
  return withCode(
    'unsupported-backend',
    error(
      'Unsupported backend',
      `The native engine has the backends "local", "http", "pg" and "s3", and not ${JSON.stringify(type)}. ` +
        'Set "engine: terraform" or "engine: tofu" for this project in .github/planwright.yml.',
    ),
  );
}

/** Converts an object or a map of arguments to the backend's type, in which each one that is unset is null. */
export function conformBackendConfig(type: string, config: Value): Value | Diagnostic {
  const wanted = backendArguments(type);
  if (!wanted) return unsupportedBackend(type);
  const given = config.kind === 'null' ? objectValue([]) : unmarkDeep(config);
  const conformed = strayArgument(given, wanted) ?? convert(given, wanted);
  if (!(conformed instanceof Mismatch)) return conformed;
  return error('Invalid backend configuration', `The "${type}" backend's arguments are wrong: ${conformed.message}.`);
}

/** Conversion would drop a misspelt argument without a word. */
function strayArgument(value: Value, type: Type): Mismatch | undefined {
  if (type.kind !== 'object' || !isMapping(value)) return undefined;
  for (const [name, member] of value.entries) {
    const memberType = type.attributes.get(name);
    const stray = memberType ? strayArgument(member, memberType) : new Mismatch('there is no such argument');
    if (stray) return stray.within(name);
  }
  return undefined;
}

/** Connects to nothing yet. `config` must be wholly known. */
export async function createBackend(type: string, config: Value, context: BackendContext): Promise<Backend> {
  const conformed = conformBackendConfig(type, config);
  if ('severity' in conformed) throw new DiagnosticError(conformed);
  const settings = BackendSettings.of(conformed, context.env);
  return failingAs('Invalid backend configuration', `The "${type}" backend`, async () => {
    if (type === 'http') return (await import('./http')).httpBackend(settings, context);
    if (type === 'pg') return (await import('./pg')).pgBackend(settings, context);
    if (type === 's3') return (await import('./s3/s3')).s3Backend(settings, context);
    return localBackend(settings, context);
  });
}
