import { setMaxListeners } from 'node:events';
import { error, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { Mismatch, convert } from '../../language/values/convert';
import { identical } from '../../language/values/equality';
import { DYNAMIC } from '../../language/values/types';
import { applyPlan, type ApplyResult } from '../apply/applier';
import { inputValue, inputsFromValues, type InputValues } from '../eval/inputs';
import type { RunControls } from '../plan/request';
import type { PlanOrigin, SavedPlan } from '../plan/saved/plan-file';
import { ProviderPool } from '../providers/pool';
import { runProvisioner } from '../provisioners/provisioners';
import type { StateSession } from '../state/session';
import { projectEvaluator, projectProviders, type Project } from './project';

/** Applies a plan to the state that it was made against. Of the project's inputs, only ephemeral ones are used. */
export async function applyProject(
  project: Project,
  saved: SavedPlan,
  session: StateSession,
  controls: Omit<RunControls, 'now'> & { readonly signal: AbortSignal; readonly stopProvisioners?: AbortSignal },
): Promise<ApplyResult> {
  const { site } = project;
  const { dir, env, now } = site;
  const signal = controls.stopProvisioners ?? controls.signal;
  setMaxListeners(0, signal); // Every running provisioner listens.
  const { inputs, diagnostics } = applyInputs(project, saved);
  diagnostics.push(...staleness(saved.origin, session));
  if (hasErrors(diagnostics)) return { state: session.state, diagnostics };
  return ProviderPool.using(projectProviders(project), async (providers) => {
    const { evaluator, diagnostics: faults } = await projectEvaluator({ ...project, inputs }, providers, {
      planTime: saved.origin.time,
    });
    if (!evaluator) return { state: session.state, diagnostics: faults };
    const result = await applyPlan({
      ...controls,
      now,
      plan: saved.plan,
      evaluator,
      providers,
      save: (state) => session.save(state),
      provision: (type, request) => runProvisioner(type, { ...request, dir, env, now, signal }),
    });
    return { ...result, diagnostics: [...evaluator.diagnostics, ...result.diagnostics] };
  });
}

export function staleness(
  { lineage, serial }: Pick<PlanOrigin, 'lineage' | 'serial'>,
  session: StateSession,
): Diagnostic[] {
  if (lineage === session.lineage && serial === session.serial) return [];
  return lineage && session.lineage && lineage !== session.lineage
    ? [
        error(
          'Saved plan does not match the given state',
          'The plan was made against a state of another lineage. Plan again.',
        ),
      ]
    : [error('Saved plan is stale', 'The state has changed since the plan was made. Plan again.')];
}

function applyInputs(
  { configuration, inputs: given }: Project,
  { plan, origin }: SavedPlan,
): { inputs: InputValues; diagnostics: Diagnostic[] } {
  const inputs = new Map(inputsFromValues(plan.variables));
  const diagnostics: Diagnostic[] = [];
  for (const variable of configuration.root.module.variables.values()) {
    const { name, range } = variable;
    const input = given.get(name);
    const planned = plan.variables.get(name);
    if (variable.ephemeral && input) inputs.set(name, input);
    else if (origin.ephemeralVariables.includes(name)) {
      const detail = `The ephemeral variable "${name}" was set for the plan, which does not keep it. Set it again for the apply.`;
      diagnostics.push(error('No value for required variable', detail, range));
    } else if (planned && input?.source === 'flag') {
      const value = convert(inputValue(variable, input, diagnostics), variable.type ?? DYNAMIC);
      if (!(value instanceof Mismatch) && (value.kind === 'null' || identical(value, planned))) continue;
      const detail = `The plan was made with another value for "${name}". Plan again to change it.`;
      diagnostics.push(error("Can't change variable when applying a saved plan", detail));
    }
  }
  return { inputs, diagnostics };
}
