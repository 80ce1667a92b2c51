import type { JsonPlan } from '../../runtime/plan/json-plan';
import { countChanges, planOutcome, type ChangeCounts } from '../plans/actions';
import { collectSecrets } from '../plans/known-secrets';
import { redactPlan } from '../plans/redact';
import { MARKED_ONLY } from '../plans/secret-rules';
import { changeParagraphs } from './changes-text';
import type { Palette } from './colors';
import { yamlReaderFor } from './diff/documents';

/** A plan as `plan` and `show` print it. Takes one that is not redacted. */
export async function planText(raw: JsonPlan, palette: Palette): Promise<string> {
  const plan = redactPlan(raw, collectSecrets(raw, [], MARKED_ONLY));
  const changes = changeParagraphs(plan, palette, 'full', await yamlReaderFor([plan]));
  const closing =
    planOutcome(plan, []) === 'no-changes'
      ? `${palette.bold(palette.green('No changes.'))} Your infrastructure matches the configuration.`
      : `${palette.bold('Plan:')} ${totals(countChanges(plan))}.`;
  return `${[...changes, closing].join('\n\n')}\n`;
}

/** In Terraform's order and with its zeros, since scripts read this line. */
function totals(counts: ChangeCounts): string {
  const parts = (['import', 'add', 'change', 'destroy', 'forget'] as const)
    .filter((verb) => counts[verb] > 0 || (verb !== 'import' && verb !== 'forget'))
    .map((verb) => `${counts[verb]} to ${verb}`);
  return [...parts, ...(counts.deferred > 0 ? [`${counts.deferred} deferred`] : [])].join(', ');
}
