import { error, type Diagnostic } from '../../../language/diagnostics';
import { referencesIn } from '../../../language/expressions/references';
import { didYouMean } from '../../../language/suggestions';
import { attributeName } from '../../eval/referents';
import type { Deployments, Stack } from './stack';

/** Each `deployment.NAME.OUTPUT` that a `publish_output` block reads must exist. */
export function checkPublishedOutputs({ published, deployments }: Deployments, stack: Stack): Diagnostic[] {
  return published
    .flatMap((value) => referencesIn(value))
    .flatMap((reference) => {
      const [deployment, output] = reference.steps.map(attributeName);
      if (reference.root !== 'deployment' || deployment === undefined) return [];
      if (!deployments.has(deployment)) {
        const detail = `There is no deployment named "${deployment}".${didYouMean(deployment, deployments.keys())}`;
        return error('Reference to undeclared deployment', detail, reference);
      }
      if (output === undefined || stack.incomplete || stack.outputs.has(output)) return [];
      const detail = `The stack has no output named "${output}" to publish.${didYouMean(output, stack.outputs.keys())}`;
      return error('Reference to undeclared output value', detail, reference);
    });
}
