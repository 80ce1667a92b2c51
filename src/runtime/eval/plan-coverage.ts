/** Which blocks need no validating before a plan, because planning them finds every fault that validating would. */
import { mayHideFaults } from '../../language/expressions/references';
import type { Repetition } from '../config/module';
import type { BodyPlan } from './body-plan';
import type { ModuleNode } from './configuration';
import type { Node } from './nodes';

/**
 * For a normal plan with no targets. A block is covered if it has exactly one instance whatever the inputs, and all of
 * it is evaluated whatever the values. `nodes` each come after what they require.
 */
export function coveredByPlan(nodes: readonly Node[]): Set<Node> {
  const covered = new Set<Node>();
  for (const node of nodes) {
    // A local that hides a fault may give its readers less of a type than it does when it is validated.
    const readsHidden = node.requires.some((required) => required.kind === 'local' && !covered.has(required));
    if (!readsHidden && isSingle(node.place) && isEvaluatedWhole(node)) covered.add(node);
  }
  return covered;
}

function isSingle({ call, parent }: ModuleNode): boolean {
  return !call || (!repeats(call) && isSingle(parent!));
}

function repeats({ count, forEach, enabled }: Repetition): boolean {
  return (count ?? forEach ?? enabled) !== undefined;
}

function isEvaluatedWhole(node: Node): boolean {
  if (node.kind === 'local') return !mayHideFaults(node.local.expression);
  if (node.kind === 'output') return node.output.preconditions.length === 0 && !mayHideFaults(node.output.value);
  if (node.kind !== 'resource') return false;
  const { config, inCheck } = node.resource;
  const { preconditions, postconditions, preventDestroy } = config.lifecycle;
  // A plan runs no provisioner, and turns the errors of a check's data source into warnings.
  if (repeats(config) || inCheck || node.provisioners.length + preconditions.length + postconditions.length > 0)
    return false;
  if (node.providerMeta || node.provider.selector || (preventDestroy && mayHideFaults(preventDestroy))) return false;
  return isPlainBody(node.body);
}

function isPlainBody({ attributes, blocks }: BodyPlan): boolean {
  for (const { expression } of attributes.values()) if (mayHideFaults(expression)) return false;
  for (const { members } of blocks.values())
    if (members.some(({ body, dynamic }) => dynamic || !isPlainBody(body))) return false;
  return true;
}
