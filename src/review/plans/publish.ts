import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { JsonPlan } from '../../runtime/plan/json-plan';
import type { ProjectResult } from '../result';
import { planOutcome } from './actions';
import { planDigest, redactedDigest } from './digest';
import { collectSecrets } from './known-secrets';
import { redactDiagnostic, redactPlan } from './redact';

export interface PublishOptions {
  readonly engine: ProjectResult['engine'];
  /** More values to mask, such as tokens. */
  readonly secrets?: readonly string[];
  /** A secret of the server's that stays the same between review and apply, if there is one. */
  readonly digestKey?: string;
}

export type PublishedPlan = Pick<ProjectResult, 'plan' | 'diagnostics' | 'digest' | 'outcome'>;

/** Turns what an engine gave into what may be shown and stored. */
export async function publishPlan(
  raw: JsonPlan | null,
  diagnostics: readonly JsonDiagnostic[],
  { engine, secrets = [], digestKey }: PublishOptions,
): Promise<PublishedPlan> {
  const known = collectSecrets(raw, secrets);
  const common = {
    diagnostics: diagnostics.map((diagnostic) => redactDiagnostic(diagnostic, known)),
    outcome: planOutcome(raw, diagnostics),
  };
  if (!raw) return { ...common, plan: null, digest: null };
  const plan = redactPlan(raw, known);
  const digest = engine === 'preview' ? redactedDigest(plan) : await planDigest(raw, plan, digestKey);
  return { ...common, plan, digest };
}
