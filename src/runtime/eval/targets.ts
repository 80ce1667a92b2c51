/** What `-target` selects. */
import { WILDCARD, formatResourceName, type InstanceAddress, type InstanceKey } from '../addresses/addresses';
import type { Address } from '../addresses/parse-address';
import type { Node } from './nodes';

/** Whether the instance is, or lies in, one of the targets. A placeholder is if it may turn out to be. */
export function isTargeted(targets: readonly Address[], address: InstanceAddress): boolean {
  return targets.some(({ module, resource, key }) => {
    if (resource ? module.length !== address.module.length : module.length > address.module.length) return false;
    if (resource && formatResourceName(resource) !== formatResourceName(address)) return false;
    const inModule = module.every((step, depth) => {
      const other = address.module[depth]!;
      // Only the last name of a target stands for all of its instances.
      const mustMatch = (resource !== undefined || depth < module.length - 1) && other.key !== WILDCARD;
      return step.name === other.name && (mustMatch ? step.key === other.key : selects(step.key, other.key));
    });
    return inModule && (!resource || selects(key, address.key));
  });
}

function selects(target: InstanceKey, key: InstanceKey): boolean {
  return target === undefined || target === key || key === WILDCARD;
}

/** Whether a target names the resource or one of its instances, or leads through the module call. */
export function namesNode(targets: readonly Address[], node: Node): boolean {
  if (node.kind === 'resource') {
    const { mode, type, name } = node.resource.config;
    const module = node.place.path.map((call) => ({ name: call, key: WILDCARD }) as const);
    return isTargeted(targets, { module, mode, type, name, key: WILDCARD });
  }
  if (node.kind !== 'call') return false;
  const { path } = node.child;
  return targets.some(({ module, resource }) =>
    path.every((name, depth) => (depth < module.length ? module[depth]!.name === name : !resource)),
  );
}

/** The nodes that the targets name or require, and the root outputs that hang on those resources and no others. */
export function selectNodes(nodes: readonly Node[], targets: readonly Address[]): Node[] {
  const selected = new Set(nodes.filter((node) => namesNode(targets, node)));
  for (const node of selected) for (const required of node.requires) selected.add(required);

  const fromSelected = new Set<Node>();
  const fromOthers = new Set<Node>();
  for (const node of nodes) {
    if (node.kind === 'resource') (selected.has(node) ? fromSelected : fromOthers).add(node);
    else if (node.requires.some((required) => fromOthers.has(required))) fromOthers.add(node);
    else if (node.requires.some((required) => fromSelected.has(required))) fromSelected.add(node);
  }
  for (const node of fromSelected) if (node.kind === 'output' && !node.place.parent) selected.add(node);
  for (const node of selected) for (const required of node.requires) selected.add(required);
  return nodes.filter((node) => selected.has(node));
}
