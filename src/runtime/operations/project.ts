/** A root module on disk, ready to be planned or applied with real providers. */
import { posix } from 'node:path';
import { hasErrors, type Diagnostic } from '../../language/diagnostics';
import type { ProviderSource } from '../addresses/provider-address';
import type { Configuration } from '../eval/configuration';
import type { Environment, Surroundings } from '../eval/environment';
import { Evaluator } from '../eval/evaluator';
import type { InputValues } from '../eval/inputs';
import { loadConfiguration } from '../eval/load';
import { snapshotting, type Snapshot } from '../plan/saved/snapshot';
import { installedProviders } from '../providers/factory';
import { providerFunctions } from '../providers/functions';
import { LOCK_FILE } from '../providers/install/layout';
import type { Providers } from '../providers/pool';
import type { ProviderFactory } from '../providers/provider';
import { installedModules } from '../sources/modules/installed';
import type { SourceTree } from '../sources/source-tree';
import type { BackendContext } from '../state/backends/backend';

/** Where a root module is. `dir` is its absolute path, and `rootDir` its path in `tree`. */
export interface Site extends BackendContext {
  readonly tree: SourceTree;
  readonly rootDir: string;
  readonly workspace: string;
  /** `path.cwd`, if it is not `dir`. */
  readonly cwd?: string;
}

export interface Project {
  readonly site: Site;
  readonly inputs: InputValues;
  readonly configuration: Configuration;
  readonly snapshot: Snapshot;
}

export function surroundings({ workspace, now, cwd, env }: Site, inputs: InputValues): Surroundings {
  return { inputs, workspace, now, cwd, home: env.HOME ?? env.USERPROFILE };
}

/** There is no project after an error. */
export async function openProject(
  site: Site,
  inputs: InputValues,
): Promise<{ project?: Project; diagnostics: readonly Diagnostic[] }> {
  const recorder = snapshotting(site.tree);
  const { configuration, diagnostics } = await loadConfiguration(
    installedModules(recorder.tree, site.rootDir),
    surroundings(site, inputs),
  );
  // Kept with the configuration, so that a saved plan is applied by the very providers that made it.
  recorder.tree.read(posix.join(site.rootDir, LOCK_FILE));
  const snapshot = recorder.finish();
  return { project: hasErrors(diagnostics) ? undefined : { site, inputs, configuration, snapshot }, diagnostics };
}

export function projectProviders({ site, configuration, snapshot }: Project): ProviderFactory {
  const lockFile = snapshot.files.get(posix.join(site.rootDir, LOCK_FILE));
  return installedProviders(site, { constraints: configuration.providers, lockFile });
}

export async function loadSchemas(
  providers: Providers,
  sources: Iterable<ProviderSource>,
): Promise<Pick<Required<Environment>, 'schemaOf' | 'providerFunction'> & { diagnostics: Diagnostic[] }> {
  const started = await Promise.all(
    Array.from(new Set(sources), async (source) => [source, await providers.unconfigured(source)] as const),
  );
  const schemas = new Map(started.map(([source, { schema }]) => [source, schema]));
  const functions = new Map(started.map(([source, instance]) => [source, providerFunctions(instance)]));
  return {
    schemaOf: (source) => schemas.get(source),
    providerFunction: (source, name) => functions.get(source)?.get(name),
    diagnostics: started.flatMap(([, { diagnostics }]) => diagnostics),
  };
}

/** There is no evaluator if a provider cannot be started. */
export async function projectEvaluator(
  { site, inputs, configuration }: Project,
  providers: Providers,
  run: { readonly planTime?: number; readonly signal?: AbortSignal },
): Promise<{ evaluator?: Evaluator; diagnostics: readonly Diagnostic[] }> {
  const { diagnostics, ...schemas } = await loadSchemas(providers, configuration.providers.keys());
  if (hasErrors(diagnostics)) return { diagnostics };
  return {
    evaluator: new Evaluator(configuration, { ...surroundings(site, inputs), ...run, ...schemas }),
    diagnostics,
  };
}
