/** Plans and states as JSON, which takes the schemas of their providers. */
import type { ProviderSource } from '../addresses/provider-address';
import type { JsonPlan } from '../plan/json-plan';
import { planDocument } from '../plan/json/documents';
import type { SchemaLookup } from '../plan/json/state';
import type { SavedPlan } from '../plan/saved/plan-file';
import { providerOf } from '../plan/stored-objects';
import { installedProviders } from '../providers/factory';
import { ProviderPool } from '../providers/pool';
import type { BackendContext } from '../state/backends/backend';
import type { State } from '../state/state';
import { loadSchemas, type Project } from './project';

export function providersInState(state: State): Set<ProviderSource> {
  const objects = state.instances().flatMap(({ current, deposed }) => [current ?? [], ...deposed.values()].flat());
  return new Set(objects.map((object) => providerOf(object).source));
}

export function schemasForState(
  context: BackendContext,
  state: State,
  others: Iterable<string> = [],
): Promise<SchemaLookup> {
  const sources = [...others, ...providersInState(state)];
  return ProviderPool.using(installedProviders(context), async (pool) => (await loadSchemas(pool, sources)).schemaOf);
}

export async function showPlan({ site, configuration }: Project, saved: SavedPlan): Promise<JsonPlan> {
  return planDocument(
    saved,
    configuration,
    await schemasForState(site, saved.plan.priorState, configuration.providers.keys()),
  );
}
