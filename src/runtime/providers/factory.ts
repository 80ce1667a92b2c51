import { error } from '../../language/diagnostics';
import { BUILTIN_PROVIDER } from '../addresses/provider-address';
import type { BackendContext } from '../state/backends/backend';
import { BuiltinProvider } from './builtin/builtin';
import type { ProviderFactory } from './provider';

/** The providers that a root module in `context.dir` can use. */
export function installedProviders(context: BackendContext): ProviderFactory {
  return (source) =>
    Promise.resolve(
      source === BUILTIN_PROVIDER
        ? new BuiltinProvider(context)
        : error('Missing required provider', `The provider ${source} is not installed. Run "planwright init".`),
    );
}
