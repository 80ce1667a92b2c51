import { hasErrors, type Diagnostic } from '../../language/diagnostics';
import { installModules, type InitOptions } from '../operations/init-project';
import type { Site } from '../operations/project';
import { readCliConfig } from '../providers/install/cli-config';
import { installProviders } from '../providers/install/installer';
import { loadStack } from './config/load';

/** Installs the remote sources of a stack and its modules, and their providers. Its backends need no setting up. */
export async function initStack(site: Site, options: Omit<InitOptions, 'inputs' | 'openState'>): Promise<Diagnostic[]> {
  const config = await readCliConfig(site);
  const { providers, diagnostics } = await installModules(site, config, options, (resolver) =>
    loadStack(resolver, { now: site.now }),
  );
  if (hasErrors(diagnostics)) return [...diagnostics];
  options.onStage?.('providers');
  const installing = await installProviders(providers, config, { ...site, ...options }, (line) => options.log?.(line));
  return [...diagnostics, ...installing];
}
