import type { InstanceKey } from '../addresses/addresses';
import type { InstanceNode, Node, ResourceNode } from './nodes';

/**
 * What a node requires during an apply. The instances of a resource become final one by one, so a node that names
 * only some of them requires those, and is not held back by a failure of the others.
 */
export class InstanceRequirements {
  private readonly nodes = new Map<Node, Map<InstanceKey, InstanceNode>>();

  of(node: Node): readonly Node[] {
    if (node.kind === 'instance') return this.of(node.of);
    const { requires, instancesRead } = node;
    if (!instancesRead?.size) return requires;
    return requires.flatMap((required) => {
      const keys = instancesRead.get(required);
      return keys ? Array.from(keys, (key) => this.instanceNode(required as ResourceNode, key)) : required;
    });
  }

  private instanceNode(of: ResourceNode, key: InstanceKey): InstanceNode {
    let byKey = this.nodes.get(of);
    if (!byKey) this.nodes.set(of, (byKey = new Map<InstanceKey, InstanceNode>()));
    const { address, place, range, requires, faulty } = of;
    if (!byKey.has(key)) byKey.set(key, { kind: 'instance', address, place, range, requires, faulty, of, key });
    return byKey.get(key)!;
  }
}
