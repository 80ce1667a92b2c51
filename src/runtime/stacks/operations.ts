/** A stack on disk, ready to be validated, planned or applied with real providers. */
import { posix } from 'node:path';
import { distinctDiagnostics, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { didYouMean } from '../../language/suggestions';
import type { Environment } from '../eval/environment';
import { loadSchemas, surroundings, type Site } from '../operations/project';
import { validateProvider } from '../operations/validate-project';
import { validateInstance } from '../plan/validation';
import { installedProviders } from '../providers/factory';
import { LOCK_FILE } from '../providers/install/layout';
import { ProviderPool, type Providers } from '../providers/pool';
import { installedModules } from '../sources/modules/installed';
import { fault } from '../state/fault';
import { loadStack, type LoadedStack } from './config/load';
import type { Deployment } from './config/stack';
import { deploymentInputs, type HostValues } from './eval/deployment-inputs';
import { Evaluation } from './eval/evaluation';
import { StackGraph } from './eval/graph';
import { validateStack } from './validate';

export interface OpenStack {
  readonly site: Site & HostValues;
  readonly loaded: LoadedStack;
}

/** What one phase works with. */
export interface StackRuntime {
  readonly providers: Providers;
  readonly environment: Environment;
  readonly graph: StackGraph;
}

/** Its faults are in `loaded.diagnostics`. */
export async function openStack(site: OpenStack['site']): Promise<OpenStack> {
  return { site, loaded: await loadStack(installedModules(site.tree, site.rootDir), { now: site.now }) };
}

/** A name is needed only where there are several. Throws `DiagnosticError`. */
export function chooseDeployment({ deployments: { deployments } }: LoadedStack, name: string | undefined): Deployment {
  const names = [...deployments.keys()];
  const chosen = deployments.get(name ?? (names.length === 1 ? names[0]! : ''));
  if (chosen) return chosen;
  if (names.length === 0)
    throw fault('No deployment', 'Declare one in a *.tfdeploy.hcl file: deployment "NAME" { inputs = {} }.');
  if (name === undefined) throw fault('Several deployments', `Choose one with --deployment: ${names.join(', ')}.`);
  throw fault('No such deployment', `The stack has no deployment "${name}".${didYouMean(name, names)}`);
}

/** Starts the providers for one phase, and ends them after it. `work` is given their diagnostics. */
export function withRuntime<T>(
  { site, loaded }: OpenStack,
  run: Pick<Environment, 'planTime' | 'signal'>,
  work: (runtime: StackRuntime, diagnostics: readonly Diagnostic[]) => Promise<T>,
): Promise<T> {
  const lockFile = site.tree.read(posix.join(site.rootDir, LOCK_FILE));
  return ProviderPool.using(
    installedProviders(site, { constraints: loaded.providers, lockFile }),
    async (providers) => {
      const { diagnostics, ...schemas } = await loadSchemas(providers, loaded.providers.keys());
      const environment = {
        ...surroundings(site, new Map()),
        workspace: undefined,
        cwd: undefined,
        ...run,
        ...schemas,
      };
      return work({ providers, environment, graph: new StackGraph(loaded.root, schemas.schemaOf) }, diagnostics);
    },
  );
}

export function staticFaults(
  { loaded }: OpenStack,
  { providers, graph, environment }: StackRuntime,
): Promise<Diagnostic[]> {
  return validateStack(loaded, graph, environment, {
    instance: (desired) => validateInstance(providers, desired),
    provider: (config) => validateProvider(providers, config),
  });
}

/** All the faults that show without state, those in the inputs of `deployments` among them. */
export function validateOpenStack(stack: OpenStack, deployments: Iterable<Deployment>): Promise<Diagnostic[]> {
  const { loaded } = stack;
  return withRuntime(stack, {}, async (runtime, unavailable) => {
    const faults = await staticFaults(stack, runtime);
    if (hasErrors(loaded.diagnostics)) return distinctDiagnostics([...loaded.diagnostics, ...faults]);
    const evaluation = new Evaluation(runtime.environment, 'validate');
    for (const deployment of deployments) await deploymentInputs(loaded, deployment, evaluation);
    return distinctDiagnostics([...loaded.diagnostics, ...unavailable, ...faults, ...evaluation.log.take()]);
  });
}
