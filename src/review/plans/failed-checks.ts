/** A plan's JSON has no diagnostics, but it records the `check` blocks that failed. */
import { locate, warning, type Diagnostic } from '../../language/diagnostics';
import type { Json, JsonPlan } from '../../runtime/plan/json-plan';
import { isList, member } from './values';

function listAt(value: Json, key: string): readonly Json[] {
  const list = member(value, key);
  return isList(list) ? list : [];
}

function hasFailed(result: Json): boolean {
  return member(result, 'status') === 'fail' || member(result, 'status') === 'error';
}

/** The warnings that the run which made the plan printed for them. */
export function failedChecks({ checks }: JsonPlan): Diagnostic[] {
  return (checks ?? []).filter(hasFailed).flatMap((check) => {
    const isBlock = member(member(check, 'address'), 'kind') === 'check';
    const title = isBlock ? 'Check block assertion failed' : 'Condition failed';
    const instances = listAt(check, 'instances').filter(hasFailed);
    return (instances.length > 0 ? instances : [check]).map((instance) => {
      const display = member(member(instance, 'address'), 'to_display');
      const address = typeof display === 'string' ? display : undefined;
      const messages = listAt(instance, 'problems').map((problem) => member(problem, 'message'));
      const detail = messages.filter((message) => typeof message === 'string').join('\n');
      return locate(warning(title, detail || 'The plan does not say why.'), undefined, address);
    });
  });
}
