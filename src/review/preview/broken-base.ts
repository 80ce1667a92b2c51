/** A base with errors, as when the change mends them, cannot say all that exists. No destroy may be lost to that. */
import { warning, type Diagnostic } from '../../language/diagnostics';
import { describeLocation } from '../../language/source';
import { DYNAMIC } from '../../language/values/types';
import { WILDCARD, formatDeclaration, type InstanceAddress } from '../../runtime/addresses/addresses';
import { formatProviderConfig } from '../../runtime/addresses/provider-address';
import type { ModuleLoader } from '../../runtime/config/loader';
import type { Repetition } from '../../runtime/config/module';
import { providerSourceOf } from '../../runtime/config/provider-names';
import { lineage, type ModuleNode } from '../../runtime/eval/configuration';
import type { State } from '../../runtime/state/state';
import { storedObject } from './provider/objects';
import type { LoadedSide } from './side';

export function brokenBaseWarning(faults: readonly Diagnostic[]): Diagnostic {
  const { title, range } = faults.find(({ severity }) => severity === 'error')!;
  return warning(
    'The base revision has errors',
    `The code that this change starts from does not evaluate: "${title}"${range ? ` at ${describeLocation(range)}` : ''}. ` +
      'What that error affects is shown as new, although it may already exist, and changes to it are not seen.',
  );
}

/** Adds to `state` an object for each resource that the base declares but could not evaluate, and the head lacks. */
export async function addUnevaluated(
  state: State,
  base: LoadedSide,
  head: Pick<LoadedSide, 'evaluator'> | undefined,
  loader: ModuleLoader,
): Promise<void> {
  const evaluated = new Set(Array.from(state.resources(), ({ address }) => formatDeclaration(address)));
  for (const node of base.configuration.modules) {
    if (node.hollow && node.location === node.parent?.location) continue; // It was not found.
    const { tree, dir, name: shownDir } = node.location;
    const declared = await loader.load(tree, dir, shownDir);
    for (const resource of declared.resources.values()) {
      const { mode, type, name } = resource;
      const address: InstanceAddress = { module: anyInstanceOf(node), mode, type, name, key: anyKey(resource) };
      const declaration = formatDeclaration(address);
      if (mode !== 'managed' || evaluated.has(declaration) || head?.evaluator.resources.has(declaration)) continue;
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
}

function anyKey({ count, forEach }: Repetition): InstanceAddress['key'] {
  return count || forEach ? WILDCARD : undefined;
}

function anyInstanceOf(node: ModuleNode): InstanceAddress['module'] {
  const calls = lineage(node).flatMap(({ call }) => (call ? [call] : []));
  return calls.reverse().map((call) => ({ name: call.name, key: anyKey(call) }));
}
