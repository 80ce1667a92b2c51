import { DiagnosticError, error } from '../../language/diagnostics';
import { BUILTIN_PROVIDER, type ProviderSource } from '../addresses/provider-address';
import type { BackendContext } from '../state/backends/backend';
import { reasonOf } from '../state/fault';
import { BuiltinProvider } from './builtin/builtin';
import type { Requirements } from './install/installed';
import type { Plugin } from './plugin/plugin';
import type { ProviderFactory } from './provider';

/** A large provider takes seconds to check and to describe itself, so a plan and its apply do that once. */
const pluginsByContext = new WeakMap<BackendContext, Map<ProviderSource, Promise<Plugin>>>();

/** The providers that a root module in `context.dir` can use: the built-in one, and those that `init` installed. */
export function installedProviders(context: BackendContext, requirements?: Requirements): ProviderFactory {
  const plugins = pluginsByContext.get(context) ?? new Map<ProviderSource, Promise<Plugin>>();
  pluginsByContext.set(context, plugins);
  return async (source) => {
    if (source === BUILTIN_PROVIDER) return new BuiltinProvider(context);
    if (!plugins.has(source)) plugins.set(source, findPlugin(source, context, requirements));
    try {
      return await (await plugins.get(source)!).start();
    } catch (cause) {
      return cause instanceof DiagnosticError
        ? cause.diagnostic
        : error('Failed to load plugin schemas', `${source}: ${reasonOf(cause)}`);
    }
  };
}

async function findPlugin(
  source: ProviderSource,
  context: BackendContext,
  requirements: Requirements | undefined,
): Promise<Plugin> {
  const { verifiedProgram } = await import('./install/installed');
  const executable = await verifiedProgram(source, context, requirements);
  const { Plugin } = await import('./plugin/plugin');
  return new Plugin(source, { executable, dir: context.dir, env: context.env });
}
