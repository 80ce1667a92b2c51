import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { JsonPlan } from '../../runtime/plan/json-plan';
import type { ProjectResult } from '../result';
import { planOutcome } from './actions';
import { planDigest, redactedDigest } from './digest';
import { collectSecrets, type KnownSecrets } from './known-secrets';
import { maskText, redactDiagnostic, redactPlan } from './redact';
import { reportRules } from './secret-rules';

export interface MaskOptions {
  /** More values to mask, such as tokens. */
  readonly secrets?: readonly string[];
  /** The setting `comment.mask_by_name`. On by default. */
  readonly maskByName?: boolean;
  /** What `secretsOf` gave for the same plan, where it is masked more than once. */
  readonly known?: KnownSecrets;
}

export function secretsOf(raw: JsonPlan | null, { secrets = [], maskByName, known }: MaskOptions): KnownSecrets {
  return known ?? collectSecrets(raw, secrets, reportRules(maskByName));
}

export interface PublishOptions extends MaskOptions {
  readonly engine: ProjectResult['engine'];
  /** A secret of the server's that stays the same between review and apply, if there is one. */
  readonly digestKey?: string;
}

export type PublishedPlan = Pick<ProjectResult, 'plan' | 'diagnostics' | 'digest' | 'outcome'>;

/** Turns what an engine gave into what may be shown and stored. */
export async function publishPlan(
  raw: JsonPlan | null,
  diagnostics: readonly JsonDiagnostic[],
  options: PublishOptions,
): Promise<PublishedPlan> {
  const { engine, secrets = [], digestKey } = options;
  const known = secretsOf(raw, options);
  const common = {
    diagnostics: diagnostics.map((diagnostic) => redactDiagnostic(diagnostic, known)),
    outcome: planOutcome(raw, diagnostics),
  };
  if (!raw) return { ...common, plan: null, digest: null };
  const plan = redactPlan(raw, known);
  const digest = engine === 'preview' ? redactedDigest(plan) : await planDigest(raw, secrets, digestKey);
  return { ...common, plan, digest };
}

/** The parts of a result, beside the plan and its diagnostics, whose text may quote a value. */
export type Findings = Partial<
  Pick<ProjectResult, 'possibleDestroys' | 'assumptions' | 'inherited' | 'unseenEdits' | 'hazards' | 'policy'>
>;

/** Masks the secrets of `raw`, the plan before it was redacted, in findings. Other fields pass as they are. */
export function maskFindings<T extends Findings>(findings: T, raw: JsonPlan | null, options: MaskOptions): T {
  const known = secretsOf(raw, options);
  const mask = (text: string): string => maskText(text, known);
  const maskReason = <R extends { readonly reason: string }>(one: R): R => ({ ...one, reason: mask(one.reason) });
  const masked: Findings = {
    possibleDestroys: findings.possibleDestroys?.map(maskReason),
    unseenEdits: findings.unseenEdits?.map(maskReason),
    assumptions: findings.assumptions?.map((assumption) => ({ ...assumption, text: mask(assumption.text) })),
    policy: findings.policy?.map((finding) => ({ ...finding, message: mask(finding.message) })),
    inherited: findings.inherited?.map((diagnostic) => redactDiagnostic(diagnostic, known)),
    hazards: findings.hazards?.map(({ title, detail, remedies, ...hazard }) => ({
      ...hazard,
      title: mask(title),
      detail: mask(detail),
      ...(remedies && { remedies: remedies.map((remedy) => ({ ...remedy, code: mask(remedy.code) })) }),
    })),
  };
  return { ...findings, ...Object.fromEntries(Object.entries(masked).filter(([, list]) => list)) };
}
