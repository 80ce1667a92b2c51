import { distinctDiagnostics, type Diagnostic } from '../../language/diagnostics';
import { UNKNOWN } from '../../language/values/value';
import type { Environment } from '../eval/environment';
import type { DesiredInstance, ProviderConfig } from '../eval/glue';
import type { Validator } from '../eval/validation';
import { componentEvaluator, outputsObject } from './component';
import type { LoadedStack } from './config/load';
import { Evaluation } from './eval/evaluation';
import type { StackGraph } from './eval/graph';
import { Inventory } from './eval/instances';
import { walkStack } from './eval/walk';

/** The faults that hold for every deployment. Each block and each module is evaluated once, with no instances. */
export async function validateStack(
  { callees }: LoadedStack,
  graph: StackGraph,
  environment: Environment,
  validators: { readonly instance?: Validator<DesiredInstance>; readonly provider?: Validator<ProviderConfig> } = {},
): Promise<Diagnostic[]> {
  const evaluation = new Evaluation(environment, 'validate');
  const { providers } = await walkStack({
    graph,
    evaluation,
    inputs: undefined,
    inventory: new Inventory(),
    visit: ({ callee: { module } }) => (module ? outputsObject(module.configuration, () => undefined) : UNKNOWN),
  });
  const found = [...graph.diagnostics, ...evaluation.log.take()];
  for (const config of providers.values()) found.push(...((await validators.provider?.(config)) ?? []));
  for (const { module } of callees) {
    if (module)
      found.push(...(await componentEvaluator(module.configuration, environment).validate(validators.instance)));
  }
  return distinctDiagnostics(found);
}
