/** Puts a configuration's nodes in order, and deals with the cycles among them. */
import { error, withCode, type Diagnostic } from '../../language/diagnostics';
import { countOf } from '../../language/text';
import { orderGraph } from './graph-walk';
import type { Node } from './nodes';

const MEMBERS_NAMED = 12;

export function orderNodes(nodes: readonly Node[], diagnostics: Diagnostic[]): Node[] {
  const sort = (): ReturnType<typeof orderGraph<Node>> => orderGraph(nodes, (node) => node.requires);
  let sorted = sort();
  if (sorted.cycles.some((cycle) => cycle.some(isHollowModule))) {
    sorted.cycles.forEach(bypassHollowModules);
    sorted = sort();
  }
  for (const cycle of sorted.cycles) diagnostics.push(cutCycle(cycle));
  return sorted.order;
}

function isHollowModule(node: Node): node is Node & { kind: 'module' } {
  return node.kind === 'module' && node.place.hollow;
}

/**
 * Each output of a hollow module is taken to need all of its inputs, which is seldom so: two such modules may well
 * feed each other. In a cycle, its readers wait only for its instances to be known.
 */
function bypassHollowModules(cycle: readonly Node[]): void {
  const calls = new Map<Node, Node>();
  for (const node of cycle.filter(isHollowModule)) {
    node.inCycle = true;
    calls.set(
      node,
      node.requires.find((required) => required.kind === 'call' && required.child === node.place)!,
    );
  }
  for (const node of cycle) node.requires = node.requires.map((required) => calls.get(required) ?? required);
}

function cutCycle(cycle: readonly Node[]): Diagnostic {
  const members = new Set(cycle);
  for (const node of cycle) {
    node.requires = node.requires.filter((required) => !members.has(required));
    node.faulty = true;
  }
  const first = cycle[0]!;
  if (cycle.length === 1 && first.kind === 'local') {
    return withCode(
      'cycle',
      error('Self-referencing local value', `${first.address} cannot be made from itself.`, first.range),
    );
  }
  return cycleError(
    cycle.map(({ address }) => address),
    first.range,
  );
}

export function cycleError(members: readonly string[], range: Diagnostic['range']): Diagnostic {
  const named = members.slice(0, MEMBERS_NAMED);
  const rest = members.length > named.length ? ` and ${countOf(members.length - named.length, 'other')}` : '';
  const detail = 'Each of these needs another of them first, so none can be evaluated.';
  return withCode('cycle', error(`Cycle: ${named.join(', ')}${rest}`, detail, range));
}
