/** The `import` command: one existing object goes into the state, and nothing else there changes. */
import { error, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { formatInstance, formatModule, formatResourceName, type InstanceAddress } from '../addresses/addresses';
import { descend, type ModuleNode } from '../eval/configuration';
import type { PlanOptions, RunControls } from '../plan/request';
import type { StateSession } from '../state/session';
import type { State } from '../state/state';
import { planProject } from './plan-project';
import type { Project } from './project';

/** Evaluates only what the resource and its provider need, against the state as it is. */
export async function importIntoState(
  project: Project,
  session: StateSession,
  adopted: NonNullable<PlanOptions['adopted']>,
  controls: Omit<RunControls, 'now'>,
): Promise<readonly Diagnostic[]> {
  const { address } = adopted;
  const refusal = refusalOf(address, project.configuration.root, session.state);
  if (refusal) return [refusal];
  const { module, key, ...resource } = address;
  const options = { mode: 'refresh-only', refresh: false, targets: [{ module, resource, key }], adopted } as const;
  const { saved, diagnostics } = await planProject(project, session, { ...controls, ...options });
  if (hasErrors(diagnostics)) return diagnostics;
  const object = saved!.plan.priorState.object(address);
  if (!object) {
    const detail = `The resource has no instance ${formatInstance(address)}. Check its count or for_each, and the key.`;
    return [...diagnostics, error('Configuration for import target does not exist', detail)];
  }
  session.state.setObject(address, object);
  await session.save(session.state);
  return diagnostics;
}

function refusalOf(address: InstanceAddress, root: ModuleNode, state: State): Diagnostic | undefined {
  const name = formatInstance(address);
  const place = descend(root, address.module);
  if (address.mode !== 'managed')
    return error('A managed resource address is required', `${name} is not one, so nothing can be imported as it.`);
  if (!place) return error('Import to non-existent module', `${formatModule(address.module)} is not declared.`);
  if (!place.module.resources.has(formatResourceName(address))) {
    const detail = `First write a block for it: resource "${address.type}" "${address.name}" {}`;
    return error(`Resource address "${name}" does not exist in the configuration`, detail);
  }
  if (!state.object(address)) return undefined;
  return error(
    'Resource already managed by Terraform',
    `The state has an object for ${name}. To import another, first remove it with "planwright state rm".`,
  );
}
