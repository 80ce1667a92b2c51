/** The whole documents that `show -json` prints. */
import { valueToJson } from '../../../language/values/json';
import { TERRAFORM_VERSION } from '../../versions';
import type { Configuration } from '../../eval/configuration';
import type { CheckResult } from '../../state/records';
import type { State } from '../../state/state';
import { groupChecks } from '../check-results';
import type { Json, JsonPlan } from '../json-plan';
import type { SavedPlan } from '../saved/plan-file';
import { planToJson } from '../to-json';
import { configurationJson } from './configuration';
import { plannedValues, stateValues, type SchemaLookup } from './state';

const CHECK_KINDS: Readonly<Record<string, string>> = { output: 'output_value' };

function checksJson(results: readonly CheckResult[] = []): Json[] | undefined {
  if (results.length === 0) return undefined;
  return results.map(({ objectKind, address, status, objects }) => ({
    address: {
      kind: CHECK_KINDS[objectKind] ?? objectKind,
      name: address.slice(address.lastIndexOf('.') + 1),
      to_display: address,
    },
    status,
    instances: objects.map((object) => ({
      address: { to_display: object.address },
      status: object.status,
      ...(object.failureMessages.length > 0
        ? { problems: object.failureMessages.map((message) => ({ message })) }
        : undefined),
    })),
  }));
}

export function stateDocument(state: State, schemaOf: SchemaLookup): object {
  const head = { format_version: '1.0' };
  if (state.isEmpty) return head;
  return {
    ...head,
    terraform_version: TERRAFORM_VERSION,
    values: stateValues(state, schemaOf),
    checks: checksJson(state.checkResults),
  };
}

export function planDocument(
  { plan, origin }: SavedPlan,
  configuration: Configuration,
  schemaOf: SchemaLookup,
): JsonPlan {
  const variables = Array.from(plan.variables, ([name, value]) => [name, { value: valueToJson(value) }] as const);
  const { format_version, ...changes } = planToJson(plan);
  return {
    format_version,
    terraform_version: TERRAFORM_VERSION,
    variables: variables.length > 0 ? Object.fromEntries(variables) : undefined,
    planned_values: plannedValues(plan) as Json,
    ...changes,
    prior_state: plan.priorState.isEmpty ? undefined : (stateDocument(plan.priorState, schemaOf) as Json),
    configuration: configurationJson(configuration, schemaOf) as Json,
    checks: checksJson(groupChecks(plan.checks)),
    timestamp: new Date(origin.time).toISOString().replace(/\.\d+/, ''),
  };
}
