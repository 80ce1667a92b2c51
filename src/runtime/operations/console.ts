/** Evaluates expressions against a configuration and its state. It configures no provider and changes nothing. */
import { hasErrors, type Diagnostic } from '../../language/diagnostics';
import { UNKNOWN } from '../../language/values/value';
import type { ApplyOracle } from '../eval/apply-oracle';
import { undeclaredInputs } from '../eval/inputs';
import { storedValue } from '../plan/stored-objects';
import { installedProviders } from '../providers/factory';
import { ProviderPool } from '../providers/pool';
import type { State } from '../state/state';
import { projectEvaluator, type Project } from './project';

export type Evaluate = ApplyOracle['evaluate'];

/** Runs `session` unless the project has errors, and gives the project's diagnostics. What state lacks is unknown. */
export function withConsole(
  project: Project,
  state: State,
  session: (evaluate: Evaluate) => Promise<void>,
): Promise<readonly Diagnostic[]> {
  return ProviderPool.using(installedProviders(project.site), async (providers) => {
    const { evaluator, diagnostics } = await projectEvaluator(project, providers, {});
    const undeclared = undeclaredInputs(project.inputs, project.configuration.root.module);
    const faults = [...diagnostics, ...undeclared, ...(evaluator?.diagnostics ?? [])];
    if (!evaluator || hasErrors(faults)) return faults;
    const oracle = evaluator.applyOracle({
      finalValue(address, { schema }) {
        const object = state.object(address);
        return object && storedValue(object, schema);
      },
      openEphemeral: () => Promise.resolve({ value: UNKNOWN }),
    });
    await session((expression) => oracle.evaluate(expression));
    return [];
  });
}
