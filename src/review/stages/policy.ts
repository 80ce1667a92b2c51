import type { CheckedPlan } from '../findings/policy/check';
import type { PolicyFinding } from '../result';

/** The rules that a plan breaks or leaves open. `policy` is the file's text; without one, no code for it is loaded. */
export async function policyFindings(
  policy: string | undefined,
  plan: CheckedPlan,
): Promise<PolicyFinding[] | undefined> {
  return policy === undefined ? undefined : (await import('../findings/policy/check')).checkPolicy(policy, plan);
}
