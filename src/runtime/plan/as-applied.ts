import { DYNAMIC } from '../../language/values/types';
import { formatDeclaration } from '../addresses/addresses';
import { formatProviderConfig } from '../addresses/provider-address';
import type { Evaluator } from '../eval/evaluator';
import type { State } from '../state/state';
import { recordedDependencies } from './context';
import type { Plan } from './plan';

/**
 * The state that a symbolic plan would leave if its planned values came true, with data sources, placeholders and
 * outputs. It can be planned against, but not written.
 */
export function stateAsApplied(plan: Plan, evaluator: Evaluator): State {
  const state = plan.priorState.clone();
  const decided = plan.deferred.filter(({ undecided }) => !undecided).map(({ change }) => change);
  for (const { address, deposed, after, provider, schemaVersion, createBeforeDestroy } of [
    ...plan.changes,
    ...decided,
  ]) {
    const resource = evaluator.resources.get(formatDeclaration(address));
    if (after.kind === 'null' || !resource) state.setObject(address, undefined, deposed);
    else {
      state.setObject(address, {
        content: { kind: 'value', value: after, type: DYNAMIC },
        provider: formatProviderConfig(provider),
        schemaVersion,
        dependencies: address.mode === 'managed' ? recordedDependencies(resource, true) : [],
        createBeforeDestroy,
      });
    }
  }
  for (const [name, { after, sensitive }] of plan.outputs) {
    if (after.kind === 'null') state.outputs.delete(name);
    else state.outputs.set(name, { value: after, sensitive });
  }
  return state;
}
