import { distinctDiagnostics, error, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { isLimitDiagnostic } from '../../language/limits';
import type { DesiredInstance } from '../eval/glue';
import { undeclaredInputs } from '../eval/inputs';
import type { Validator } from '../eval/validation';
import { createPlan } from '../plan/planner';
import type { PlanOptions, RunControls } from '../plan/request';
import type { SavedPlan } from '../plan/saved/plan-file';
import { validateInstance } from '../plan/validation';
import { ProviderPool } from '../providers/pool';
import type { StateFile } from '../state/format/read';
import { projectEvaluator, projectProviders, type Project } from './project';

export interface Planned {
  /** Absent if the configuration is not valid. */
  readonly saved?: SavedPlan;
  readonly diagnostics: readonly Diagnostic[];
}

/** Validates the project, and plans it against a state. */
export async function planProject(
  project: Project,
  { state, lineage, serial }: StateFile,
  options: PlanOptions & Omit<RunControls, 'now'> & { readonly statePath?: string },
): Promise<Planned> {
  const { site, configuration, inputs, snapshot } = project;
  const { variables, files } = configuration.root.module;
  if (files.length === 0 && options.mode !== 'destroy') {
    const detail =
      'This directory has no configuration, so a plan would destroy everything. If that is what you want, plan with -destroy.';
    return { diagnostics: [error('No configuration files', detail)] };
  }
  const time = site.now();
  return ProviderPool.using(projectProviders(project), async (providers) => {
    const { evaluator, diagnostics } = await projectEvaluator(project, providers, {
      planTime: time,
      signal: options.signal,
    });
    if (!evaluator) return { diagnostics };
    const askProvider: Validator<DesiredInstance> = (desired) => validateInstance(providers, desired);
    const plansEverything = (options.mode ?? 'normal') === 'normal' && !options.targets?.length;
    let faults = await (plansEverything ? evaluator.validateBeforePlan(askProvider) : evaluator.validate(askProvider));
    const result = hasErrors(faults)
      ? undefined
      : await createPlan({ ...options, now: site.now, configuration, evaluator, providers, state });
    // An invalid configuration has no plan, and all its faults are reported, whichever pass came upon the first.
    // After a limit, a second pass would only meet it again, with the first one's values still in memory.
    const hasStopped = options.signal?.aborted === true || result?.diagnostics.some(isLimitDiagnostic) === true;
    if (plansEverything && result?.plan.errored !== false && !hasStopped)
      faults = await evaluator.validate(askProvider);
    if (!result || hasErrors(faults)) {
      return { diagnostics: [...diagnostics, ...undeclaredInputs(inputs, configuration.root.module), ...faults] };
    }
    const ephemeralVariables = [...inputs.keys()].filter((name) => variables.get(name)?.ephemeral);
    const origin = {
      time,
      workspace: site.workspace,
      lineage,
      serial,
      statePath: options.statePath,
      ephemeralVariables,
    };
    return {
      saved: { plan: result.plan, origin, snapshot },
      diagnostics: distinctDiagnostics([...diagnostics, ...faults, ...result.diagnostics]),
    };
  });
}
