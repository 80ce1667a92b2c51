/** What each kind of node does when a walk reaches it. */
import type { Eventually } from '../eventually';
import { evaluateImport } from './imports';
import { evaluateHollowModule, expandCall } from './module-calls';
import { evaluateCheck, evaluateLocal, evaluateOutput, evaluateVariable } from './named-values';
import type { Node } from './nodes';
import { evaluateProvider } from './providers';
import { evaluateInstances, evaluateResource } from './resources';
import type { Walk } from './walk';

export function step(node: Node, walk: Walk): Eventually<void> {
  switch (node.kind) {
    case 'variable':
      return evaluateVariable(node, walk);
    case 'local':
      return evaluateLocal(node, walk);
    case 'output':
      return evaluateOutput(node, walk);
    case 'resource':
      return evaluateResource(node, walk);
    case 'instance':
      return evaluateInstances(node.of, [node.key], node, walk);
    case 'call':
      return expandCall(node, walk);
    case 'module':
      return node.place.hollow ? evaluateHollowModule(node, walk) : undefined;
    case 'provider':
      return evaluateProvider(node, walk);
    case 'import':
      return evaluateImport(node, walk);
    case 'check':
      return evaluateCheck(node, walk);
  }
}
