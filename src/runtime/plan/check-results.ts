import { compareText } from '../../language/text';
import type { CheckResult as ObjectResult, CheckStatus } from '../eval/glue';
import type { CheckResult } from '../state/records';

const WORST_FIRST: readonly CheckStatus[] = ['error', 'fail', 'unknown', 'pass'];

/** Gathers the results of instances under their declarations, as state and the JSON plan list them. */
export function groupChecks(results: readonly ObjectResult[]): CheckResult[] {
  const groups = new Map<string, ObjectResult[]>();
  for (const result of results.toSorted((a, b) => compareText(a.address, b.address))) {
    if (!groups.get(result.declaration)?.push(result)) groups.set(result.declaration, [result]);
  }
  return Array.from(groups, ([address, objects]) => ({
    objectKind: objects[0]!.kind,
    address,
    status: WORST_FIRST.find((status) => objects.some((object) => object.status === status))!,
    objects: objects.map((object) => ({
      address: object.address,
      status: object.status,
      failureMessages: object.failures,
    })),
  }));
}
