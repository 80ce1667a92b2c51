import { distinctDiagnostics, error, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { createPlan } from '../plan/planner';
import type { PlanOptions, RunControls } from '../plan/request';
import type { SavedPlan } from '../plan/saved/plan-file';
import { undeclaredInputs } from '../eval/inputs';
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
    const faults = await evaluator.validate((desired) => validateInstance(providers, desired));
    if (hasErrors(faults))
      return { diagnostics: [...diagnostics, ...undeclaredInputs(inputs, configuration.root.module), ...faults] };
    const result = await createPlan({ ...options, now: site.now, configuration, evaluator, providers, state });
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
