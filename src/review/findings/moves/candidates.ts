import { addTo } from '../../../language/groups';
import { dependentsOf, keyOf, MAX_NEIGHBOURS, moduleOf, targetsOf } from './evidence';
import type { PlanNode } from './objects';

/** A feature that more objects than this share is too common to find a partner by. */
const MAX_SHARERS = 16;
const MAX_CANDIDATES = 48;

/** Finds the few objects worth comparing with a given one, so that not every pair has to be. */
export class CandidateIndex {
  private readonly byFeature = new Map<string, Set<PlanNode>>();

  constructor(
    nodes: readonly PlanNode[],
    private readonly features: ReadonlyMap<PlanNode, readonly string[]>,
  ) {
    for (const node of nodes) {
      for (const feature of features.get(node)!) {
        this.byFeature.set(feature, (this.byFeature.get(feature) ?? new Set<PlanNode>()).add(node));
      }
    }
  }

  remove(node: PlanNode): void {
    for (const feature of this.features.get(node)!) this.byFeature.get(feature)!.delete(node);
  }

  /** Unpaired objects for `node`, which is of the other side. */
  candidatesFor(node: PlanNode): PlanNode[] {
    const sharers = this.features
      .get(node)!
      .map((feature) => this.byFeature.get(feature))
      .filter((group): group is Set<PlanNode> => group !== undefined && group.size > 0)
      .sort((a, b) => a.size - b.size);
    const found = new Set(relatives(node));
    for (const group of sharers) {
      if (found.size >= MAX_CANDIDATES || (group.size > MAX_SHARERS && found.size > 0)) break;
      // Among many look-alikes, a sample is enough to show that none stands out.
      let room = MAX_SHARERS;
      for (const sharer of group) {
        if (room-- === 0) break;
        found.add(sharer);
      }
    }
    return [...found];
  }
}

/** Objects that stand to a paired neighbour as `node` does. */
function relatives(node: PlanNode): PlanNode[] {
  const viaTargets = targetsOf(node).flatMap(({ node: { partner } }) =>
    partner && partner.dependents.length <= MAX_NEIGHBOURS ? partner.dependents : [],
  );
  const viaDependents = dependentsOf(node).flatMap(({ node: { partner } }) => (partner ? targetsOf(partner) : []));
  return [...viaTargets, ...viaDependents]
    .map((neighbour) => neighbour.node)
    .filter((other) => !other.partner && other.kind === node.kind)
    .slice(0, MAX_CANDIDATES);
}

/** What each object can be found by. A real plan's old side also has computed values, which are left out. */
export function featuresOf(destroyed: readonly PlanNode[], created: readonly PlanNode[]): Map<PlanNode, string[]> {
  const [oldPaths, newPaths] = [destroyed, created].map(
    (nodes) => new Set(nodes.flatMap((node) => valuesOf(node).map(([path]) => `${node.kind} ${path}`))),
  );
  const features = new Map<PlanNode, string[]>();
  for (const node of [...destroyed, ...created]) {
    const [type, name] = [node.kind, node.resource.name];
    const values = valuesOf(node)
      .filter(([path]) => oldPaths!.has(`${type} ${path}`) && newPaths!.has(`${type} ${path}`))
      .map(([path, text]) => `${path}=${text}`);
    const keys = node.steps.map((step) => step.key).join('');
    const places = [`name ${name}`, `key ${keyOf(node)}`, `${name} ${keys}`, `${moduleOf(node)} ${keyOf(node)}`];
    for (const feature of new Set(['', values.sort().join('\n'), ...values, ...places])) {
      addTo(features, node, `${type} ${feature}`);
    }
  }
  return features;
}

function valuesOf(node: PlanNode): [path: string, text: string][] {
  return [...node.arguments.known.values()].flatMap((values) => [...values]);
}
