import { distinctDiagnostics, hasErrors, locate, type Diagnostic } from '../../language/diagnostics';
import { unmarkDeep } from '../../language/values/marks';
import { Evaluator } from '../eval/evaluator';
import type { ProviderConfig } from '../eval/glue';
import { loadConfiguration } from '../eval/load';
import type { InputValues } from '../eval/inputs';
import { validateInstance } from '../plan/validation';
import { rangeAt } from '../providers/argument-range';
import { installedProviders } from '../providers/factory';
import { ProviderPool, type Providers } from '../providers/pool';
import { installedModules } from '../sources/modules/installed';
import { loadSchemas, surroundings, type Site } from './project';

/**
 * All the faults that show without state. It goes on after errors, to find the independent ones.
 * The inputs serve only module sources and versions.
 */
export async function validateProject(site: Site, inputs: InputValues): Promise<Diagnostic[]> {
  const environment = surroundings(site, inputs);
  const { configuration, diagnostics } = await loadConfiguration(
    installedModules(site.tree, site.rootDir),
    environment,
  );
  return ProviderPool.using(installedProviders(site), async (providers) => {
    const { diagnostics: unavailable, ...schemas } = await loadSchemas(providers, configuration.providers.keys());
    const faults = await new Evaluator(configuration, { ...environment, ...schemas }).validate(
      (desired) => validateInstance(providers, desired),
      (config) => validateProvider(providers, config),
    );
    // A faulty configuration may seem to need a provider that it does not.
    return distinctDiagnostics([...diagnostics, ...(hasErrors(diagnostics) ? [] : unavailable), ...faults]);
  });
}

export async function validateProvider(providers: Providers, declared: ProviderConfig): Promise<Diagnostic[]> {
  const { provider } = await providers.unconfigured(declared.address.source);
  const answer = await provider?.validateConfig(unmarkDeep(declared.config));
  return (answer?.diagnostics ?? []).map(({ path, ...diagnostic }) => locate(diagnostic, rangeAt(declared, path)));
}
