/** Which resources an object requires. */
import { compareText } from '../../language/text';
import type { DeclaredResource, GraphNode } from './glue';

function resourcesBehind(node: GraphNode, passResources: boolean): DeclaredResource[] {
  const reached = new Set(node.requires);
  const found: DeclaredResource[] = [];
  for (const { kind, resource, requires } of reached) {
    // What an import block reads says how to find the object, not what the object depends on.
    if (kind === 'import') continue;
    if (resource) found.push(resource);
    if (!resource || passResources) for (const required of requires) reached.add(required);
  }
  return found;
}

/** Those that it requires with no other resource in between. */
export function nearestResources(node: GraphNode): DeclaredResource[] {
  return resourcesBehind(node, false);
}

export function allResources(node: GraphNode): DeclaredResource[] {
  return resourcesBehind(node, true);
}

const recorded = new WeakMap<GraphNode, readonly string[]>();

/** The addresses that state records for each instance of a resource. */
export function stateDependencies(node: GraphNode): readonly string[] {
  let addresses = recorded.get(node);
  if (!addresses) {
    addresses = allResources(node)
      .map((resource) => resource.node.address)
      .sort(compareText);
    recorded.set(node, addresses);
  }
  return addresses;
}
