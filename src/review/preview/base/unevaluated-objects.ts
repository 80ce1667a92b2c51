/** A base with errors, as when the change mends them, cannot say all that exists. No destroy may be lost to that. */
import { DYNAMIC } from '../../../language/values/types';
import { WILDCARD, formatDeclaration, type InstanceAddress } from '../../../runtime/addresses/addresses';
import { formatProviderConfig } from '../../../runtime/addresses/provider-address';
import type { ModuleLoader } from '../../../runtime/config/loader';
import type { Repetition } from '../../../runtime/config/module';
import { providerSourceOf } from '../../../runtime/config/provider-names';
import { lineage, type ModuleNode } from '../../../runtime/eval/configuration';
import type { JsonPlan, JsonResourceChange } from '../../../runtime/plan/json-plan';
import { declarationOf } from '../../addresses';
import type { AppliedBase } from '../changes';
import { storedObject } from '../provider/objects';
import type { LoadedSide } from '../side';

/**
 * Adds to the base's state an object for each resource that it declares but could not evaluate, and the head lacks.
 * Gives the addresses of those that the head declares too.
 */
export async function addUnevaluated(
  { state, configuration, incomplete }: AppliedBase,
  head: Pick<LoadedSide, 'evaluator'> | undefined,
  loader: ModuleLoader,
): Promise<Set<string>> {
  const shared = new Set<string>();
  const evaluated = new Set(Array.from(state.resources(), ({ address }) => formatDeclaration(address)));
  for (const node of configuration.modules) {
    if (node.hollow ? node.location === node.parent?.location : !incomplete) continue;
    const { tree, dir, name: shownDir } = node.location;
    const declared = await loader.load(tree, dir, shownDir);
    for (const resource of declared.resources.values()) {
      const { mode, type, name } = resource;
      const address: InstanceAddress = { module: anyInstanceOf(node), mode, type, name, key: anyKey(resource) };
      const declaration = formatDeclaration(address);
      if (mode !== 'managed' || evaluated.has(declaration)) continue;
      if (head?.evaluator.resources.has(declaration)) {
        shared.add(declaration);
        continue;
      }
      state.setObject(address, {
        content: {
          kind: 'value',
          value: storedObject([], { identity: `base ${declaration}`, address: declaration }),
          type: DYNAMIC,
        },
        provider: formatProviderConfig({ module: [], source: providerSourceOf(declared, resource.provider.name) }),
        schemaVersion: 0,
        dependencies: [],
      });
    }
  }
  return shared;
}

/** What both sides declare is not new only because the base could not be evaluated. */
export function withoutCreationsOf(declarations: ReadonlySet<string>, plan: JsonPlan): JsonPlan {
  if (declarations.size === 0) return plan;
  const isKept = ({ address, change }: JsonResourceChange): boolean =>
    change.actions.join() !== 'create' || !declarations.has(declarationOf(address));
  return {
    ...plan,
    resource_changes: plan.resource_changes?.filter(isKept),
    deferred_changes: plan.deferred_changes?.filter(({ resource_change }) => isKept(resource_change)),
  };
}

function anyKey({ count, forEach }: Repetition): InstanceAddress['key'] {
  return count || forEach ? WILDCARD : undefined;
}

function anyInstanceOf(node: ModuleNode): InstanceAddress['module'] {
  const calls = lineage(node).flatMap(({ call }) => (call ? [call] : []));
  return calls.reverse().map((call) => ({ name: call.name, key: anyKey(call) }));
}
