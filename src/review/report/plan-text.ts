import type { JsonPlan } from '../../runtime/plan/json-plan';
import { allChanges, countChanges, planOutcome, type ChangeCounts } from '../plans/actions';
import { collectSecrets } from '../plans/known-secrets';
import { redactPlan } from '../plans/redact';
import { MARKED_ONLY } from '../plans/secret-rules';
import { hasFlag } from '../plans/values';
import { changeParagraphs } from './changes-text';
import type { Palette } from './colors';
import { yamlReaderFor } from './diff/documents';

/** A plan as `plan` and `show` print it. Takes one that is not redacted. */
export async function planText(raw: JsonPlan, palette: Palette): Promise<string> {
  const plan = hasMarks(raw) ? redactPlan(raw, collectSecrets(raw, [], MARKED_ONLY)) : raw;
  const changes = changeParagraphs(plan, palette, 'full', await yamlReaderFor([plan]));
  const closing =
    planOutcome(plan, []) === 'no-changes'
      ? `${palette.bold(palette.green('No changes.'))} Your infrastructure matches the configuration.`
      : `${palette.bold('Plan:')} ${totals(countChanges(plan))}.`;
  return `${[...changes, closing].join('\n\n')}\n`;
}

/** Only marks count here, so a plan that has none has nothing to mask. */
function hasMarks(plan: JsonPlan): boolean {
  const resources = [...allChanges(plan), ...(plan.resource_drift ?? [])].map(({ change }) => change);
  const changes = [...resources, ...Object.values(plan.output_changes ?? {})];
  // A whole `show -json` document can also mark its variables and data sources.
  return (
    Boolean(plan.variables ?? plan.prior_state ?? plan.action_invocations) ||
    changes.some((change) => hasFlag(change.before_sensitive) || hasFlag(change.after_sensitive))
  );
}

/** In Terraform's order and with its zeros, since scripts read this line. */
function totals(counts: ChangeCounts): string {
  const parts = (['import', 'add', 'change', 'destroy', 'forget'] as const)
    .filter((verb) => counts[verb] > 0 || (verb !== 'import' && verb !== 'forget'))
    .map((verb) => `${counts[verb]} to ${verb}`);
  return [...parts, ...(counts.deferred > 0 ? [`${counts.deferred} deferred`] : [])].join(', ');
}
