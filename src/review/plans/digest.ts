import { createHash, scrypt } from 'node:crypto';
import type { Json, JsonChange, JsonPlan, JsonResourceChange } from '../../runtime/plan/json-plan';
import { changedOutputs, isEffective } from './actions';
import { collectSecrets } from './known-secrets';
import { redactPlan } from './redact';
import { DIGEST_RULES } from './secret-rules';
import { afterValue, canonical } from './values';

const VERSION = 'v1';

/** A cost fit for passwords: 32 MiB and about a quarter of a second for each guess. */
const SCRYPT_COST = { N: 2 ** 15, r: 8, p: 3, maxmem: 64 * 2 ** 20 };

export interface CanonicalChange {
  readonly subject: string;
  readonly change: JsonChange;
  /** Equal for two changes exactly when they do the same. */
  readonly text: string;
}

/** What applying would do, in a fixed order, without timestamps, versions or objects that stay as they are. */
export function canonicalChanges(plan: JsonPlan): CanonicalChange[] {
  const ofResource = (resource: JsonResourceChange, suffix = ''): CanonicalChange => {
    const subject = resource.address + (resource.deposed ? ` (deposed ${resource.deposed})` : '') + suffix;
    return canonicalChange(subject, resource.change, resource.previous_address);
  };
  return [
    ...(plan.resource_changes ?? []).filter(isEffective).map((resource) => ofResource(resource)),
    ...(plan.deferred_changes ?? []).map((entry) => ofResource(entry.resource_change, ' (deferred)')),
    ...changedOutputs(plan).map(([name, change]) => canonicalChange(`output.${name}`, change)),
    ...(plan.action_invocations ?? []).map((after, index) =>
      canonicalChange(`action ${index + 1}`, { actions: ['invoke'], after }),
    ),
  ].sort((a, b) => (a.subject < b.subject ? -1 : Number(a.subject > b.subject)));
}

function canonicalChange(subject: string, change: JsonChange, previous?: string): CanonicalChange {
  const importing = (change.importing ?? null) as Json;
  const parts = [subject, previous ?? null, change.actions, importing, change.before ?? null, afterValue(change)];
  return { subject, change, text: canonical(parts) };
}

function hashChanges(plan: JsonPlan): string {
  const hash = createHash('sha256');
  for (const { text } of canonicalChanges(plan)) hash.update(`${text}\n`);
  return hash.digest('hex');
}

/** For a preview, which is never applied. It is made from what is published anyway, so it gives nothing away. */
export function redactedDigest(redacted: JsonPlan): string {
  return `${VERSION}:${hashChanges(redacted)}`;
}

/**
 * Covers secrets too. Anyone may read a digest, and an Action has no key of its own, so a guess at the secrets is made
 * slow, must get all of them right at once, and is salted by the rest of the plan. With a `key`, it cannot be checked.
 * `given` are further secrets, such as tokens. How a report is masked has no bearing on the digest.
 */
export async function planDigest(plan: JsonPlan, given: readonly string[], key = ''): Promise<string> {
  const redacted = redactPlan(plan, collectSecrets(plan, given, DIGEST_RULES));
  const [whole, salt] = [hashChanges(plan), hashChanges(redacted)];
  if (whole === salt) return `${VERSION}:${salt}`;
  return new Promise((resolve, reject) =>
    scrypt(whole + key, salt, 32, SCRYPT_COST, (fault, derived) =>
      fault ? reject(fault) : resolve(`${VERSION}:${derived.toString('hex')}`),
    ),
  );
}
