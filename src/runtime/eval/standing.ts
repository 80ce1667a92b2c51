import { WILDCARD, type InstanceAddress } from '../addresses/addresses';
import { descend } from './configuration';
import type { Standing } from './glue';
import type { Walk } from './walk';

/**
 * Compares an address with what the walk found declared at each of four levels: module call, resource, module
 * instance and resource instance. What is missing from the code is missing whatever any repetition turns out to be.
 */
export function standingOf(address: InstanceAddress, { graph, root }: Walk): Standing {
  const place = descend(root.place, address.module);
  if (!place) return { kind: 'no-module-call' };
  const node = graph.resourceAt(address.module, address);
  if (!node && !place.hollow) return { kind: 'no-resource' };

  let module = root;
  for (const { name, key } of address.module) {
    if (module.place.hollow) break;
    const instances = module.calls.get(module.place.module.moduleCalls.get(name)!);
    if (!instances) return { kind: 'unevaluated' };
    if (instances.expansion.undecided && key !== WILDCARD) return { kind: 'deferred' };
    const inner = instances.items.get(key);
    if (!inner) return { kind: 'no-module-instance' };
    module = inner;
  }
  if (!node) return { kind: place.opaque ? 'deferred' : 'unevaluated' };

  const { resource } = node;
  const instances = module.resources.get(resource.config);
  if (!instances) return { kind: 'unevaluated' };
  if (instances.member(address.key)) return { kind: 'declared' };
  const { expansion, preventDestroy } = instances;
  if (expansion.undecided) return { kind: 'deferred' };
  return { kind: 'no-instance', repetition: expansion.kind, resource, preventDestroy };
}
