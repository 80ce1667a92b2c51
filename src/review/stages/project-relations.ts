/** Faults that show only when projects are seen together. */
import { toJsonDiagnostic, type JsonDiagnostic } from '../../language/diagnostics-json';
import type { LostOutputs, Repository } from '../findings/states/removed-outputs';
import { sharedStates } from '../findings/states/shared-states';
import type { Project } from '../projects/project';

/** What the `reviewed` projects do to the repository's others: they share a state, or withdraw an output. */
export async function relationFaults(reviewed: readonly Project[], repository: Repository): Promise<JsonDiagnostic[]> {
  const { projects, layouts } = repository;
  if (projects.length < 2) return [];
  const shared = sharedStates(reviewed, projects, layouts);
  const lost = await lostOutputs(reviewed, repository);
  if (lost.size === 0) return shared;
  const { readsOfLostOutputs } = await import('../findings/states/removed-outputs');
  return [...shared, ...(await readsOfLostOutputs(lost, repository)).map(toJsonDiagnostic)];
}

/** A deleted project loses none: its state outlives it. */
async function lostOutputs(reviewed: readonly Project[], { layouts, loader }: Repository): Promise<LostOutputs> {
  const lost = new Map<string, Set<string>>();
  for (const { name, role, base, head, isStack, isUnit } of reviewed) {
    if (role !== 'root' || !base || !head || isStack || isUnit) continue;
    const before = await loader.load(layouts.base.revision.tree, base.dir);
    const after = await loader.load(layouts.head.revision.tree, head.dir);
    const outputs = after.incomplete ? [] : [...before.outputs.keys()].filter((output) => !after.outputs.has(output));
    if (outputs.length > 0) lost.set(name, new Set(outputs));
  }
  return lost;
}
