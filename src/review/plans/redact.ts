/** Removes secrets from a plan and its diagnostics, and keeps the fact that one changed. */
import type { JsonDiagnostic, JsonSnippet } from '../../language/diagnostics-json';
import type { Json, JsonChange, JsonFlags, JsonPlan, JsonResourceChange } from '../../runtime/plan/json-plan';
import { collectSecrets, type KnownSecrets } from './known-secrets';
import type { SecretRules } from './secret-rules';
import { SENSITIVE } from './secret-text';
import { mapSecrets, type SecretVisitor } from './secret-walk';
import { canonical, hasFlag, isList, isObject, member } from './values';

/** Matches every stand-in: `(sensitive value)`, `(sensitive value 2)`. */
export const STAND_IN = /\(sensitive value(?: \d+)?\)/g;

/** Masks the plan's secrets, and the `given` ones, in text such as an apply's log. */
export function secretMasker(
  plan: JsonPlan | null,
  given: readonly string[] = [],
  rules?: SecretRules,
): (text: string) => string {
  const known = collectSecrets(plan, given, rules);
  return (text) => maskText(text, known);
}

/** In prose, as in source code, only what is quoted counts as assigned: "invalid token: expired" holds no secret. */
export function maskText(text: string, known: KnownSecrets): string {
  const conceal = (): string => SENSITIVE;
  return known.rules.concealInText(known.replaceIn(text, conceal), conceal, true);
}

export function redactDiagnostic(diagnostic: JsonDiagnostic, known: KnownSecrets): JsonDiagnostic {
  const { summary, detail, snippet } = diagnostic;
  const masked = { ...diagnostic, summary: maskText(summary, known), detail: maskText(detail ?? '', known) };
  return snippet ? { ...masked, snippet: redactSnippet(snippet, known) } : masked;
}

function redactSnippet(snippet: JsonSnippet, known: KnownSecrets): JsonSnippet {
  const code = maskText(snippet.code, known);
  const values = (snippet.values ?? []).map(({ traversal, statement }) => {
    const assignment = `${traversal} = `;
    const masked = maskText(
      statement.replace(/^is (?=")/, () => assignment),
      known,
    );
    return { traversal, statement: masked.startsWith(assignment) ? `is ${masked.slice(assignment.length)}` : masked };
  });
  const highlight = code === snippet.code ? {} : { highlight_start_offset: 0, highlight_end_offset: 0 };
  return { ...snippet, ...highlight, code, values };
}

/** Copies only the fields that are known to be safe, so that one added by a newer Terraform cannot leak. */
export function redactPlan(plan: JsonPlan, known: KnownSecrets): JsonPlan {
  const { format_version, terraform_version, applyable, complete, errored, timestamp, relevant_attributes } = plan;
  const redact = (resource: JsonResourceChange): JsonResourceChange => redactResource(resource, known);
  const outputs = Object.entries(plan.output_changes ?? {});
  return {
    ...{ format_version, terraform_version, applyable, complete, errored, timestamp, relevant_attributes },
    resource_changes: (plan.resource_changes ?? []).map(redact),
    resource_drift: plan.resource_drift?.map(redact),
    deferred_changes: (plan.deferred_changes ?? []).map(({ reason, resource_change: resource }) => ({
      reason,
      resource_change: redact(resource),
    })),
    output_changes: Object.fromEntries(outputs.map(([name, change]) => [name, redactChange(change, known, [], name)])),
    action_invocations: plan.action_invocations?.map((invocation) => {
      const marks = { config_values: member(invocation, 'config_sensitive') as JsonFlags };
      return mapSecrets(invocation, [marks], masker(known));
    }),
    checks: plan.checks?.map((check) => mapSecrets(check, [], masker(known))),
  };
}

function redactResource(resource: JsonResourceChange, known: KnownSecrets): JsonResourceChange {
  const { address, module_address, mode, type, name, index, provider_name, change } = resource;
  return {
    ...{ address, previous_address: resource.previous_address ?? undefined, module_address, mode, type, name, index },
    ...{ provider_name, deposed: resource.deposed ?? undefined, action_reason: resource.action_reason ?? undefined },
    change: redactChange(change, known, known.rules.impliedMarks(resource)),
  };
}

/** What is marked on one side is masked on both: a value that stops being sensitive is still the old secret. */
function redactChange(change: JsonChange, known: KnownSecrets, extraMarks: JsonFlags[], name?: string): JsonChange {
  const { actions, before_sensitive, after_sensitive, replace_paths, importing } = change;
  const marks = [before_sensitive, after_sensitive, ...extraMarks];
  const visitor = masker(known);
  const redact = (value: Json | undefined): Json | undefined =>
    value === undefined ? undefined : mapSecrets(value, marks, visitor, name);
  const before = redact(change.before);
  const after = change.after === change.before ? before : redact(change.after);
  return {
    ...{ actions, before, after, after_unknown: unknownOutside(change.after_unknown, after) },
    ...{ before_sensitive, after_sensitive, replace_paths },
    importing: importing ? (mapSecrets(importing, [], visitor) as JsonChange['importing']) : undefined,
  };
}

/** Flags inside a masked value would give away its keys. */
function unknownOutside(flags: JsonFlags | undefined, masked: Json | undefined): JsonFlags | undefined {
  if (typeof flags !== 'object') return flags;
  if (typeof masked === 'string') return hasFlag(flags);
  if (isList(flags)) return flags.map((item, index) => unknownOutside(item, member(masked, index))!);
  if (!isObject(masked)) return flags;
  const entries = Object.entries(flags ?? {});
  return Object.fromEntries(entries.map(([key, item]) => [key, unknownOutside(item, member<Json>(masked, key))!]));
}

/** Numbers the different secrets at each place of one change, so that stand-ins are equal exactly if they are. */
function masker(known: KnownSecrets): SecretVisitor {
  const numbers = new Map<string, Map<string, number>>();
  const secret = (value: Json, place: string): string => {
    const seen = numbers.get(place) ?? new Map<string, number>();
    const identity = canonical(value);
    const number = seen.get(identity) ?? seen.size + 1;
    numbers.set(place, seen.set(identity, number));
    return number === 1 ? SENSITIVE : `(sensitive value ${number})`;
  };
  return {
    rules: known.rules,
    secret,
    other: (text, place) => known.replaceIn(text, (copy) => secret(copy, place)),
  };
}
