/** Says how a fresh plan differs from the reviewed one, of which only a fingerprint was kept. */
import { createHash } from 'node:crypto';
import { countOf } from '../../language/text';
import type { JsonPlan } from '../../runtime/plan/json-plan';
import { actionOf, countChanges, describeCounts } from './actions';
import { canonicalChanges, type CanonicalChange } from './digest';
import { afterValue, canonical, isEqual, isObject, member, type PlanValue } from './values';

/** A change's subject, its action, a hash of all of it, and one of each argument that it changes. */
type Entry = readonly [
  subject: string,
  action: string,
  hash: string,
  argumentHashes?: Readonly<Record<string, string>>,
];

export interface PlanFingerprint {
  readonly totals: string;
  /** In order of subject. */
  readonly entries: readonly Entry[];
  /** Changes after the last entry were left out for lack of room. */
  readonly truncated: boolean;
}

const MAX_BYTES = 8000;
const MAX_DIFFERENCES = 20;

function shortHash(text: string): string {
  return createHash('sha256').update(text).digest('base64url').slice(0, 6);
}

function entryOf({ subject, change, text }: CanonicalChange): Entry {
  const sides: PlanValue[] = [change.before ?? null, afterValue(change)];
  const hashes = [...new Set(sides.filter(isObject).flatMap((side) => Object.keys(side)))].flatMap((name) => {
    const [before = null, after = null] = sides.map((side) => member(side, name));
    return isEqual(before, after) ? [] : [[name, shortHash(canonical([before, after]))] as const];
  });
  return [subject, actionOf(change), shortHash(text), Object.fromEntries(hashes)];
}

/** Takes a redacted plan, so that the result may be stored where anyone can read it. */
export function fingerprintPlan(plan: JsonPlan): PlanFingerprint {
  const totals = describeCounts(countChanges(plan));
  const detailed = canonicalChanges(plan).map(entryOf);
  const size = (value: unknown): number => Buffer.byteLength(JSON.stringify(value)) + 1;
  if (size(detailed) <= MAX_BYTES) return { totals, entries: detailed, truncated: false };
  let room = MAX_BYTES;
  const entries = detailed
    .map(([subject, action, hash]): Entry => [subject, action, hash])
    .filter((entry) => (room -= size(entry)) >= 0);
  return { totals, entries, truncated: entries.length < detailed.length };
}

/** Plain-text lines, for plans whose digests differ. */
export function planDifferences(reviewed: PlanFingerprint, plan: JsonPlan): string[] {
  const before = new Map(reviewed.entries.map((entry) => [entry[0], entry]));
  const after = new Map(canonicalChanges(plan).map((change) => [change.subject, change]));
  const last = reviewed.entries.at(-1)?.[0] ?? '';
  const subjects = [...new Set([...before.keys(), ...after.keys()])].filter((s) => !reviewed.truncated || s <= last);
  const lines = subjects.sort().flatMap((subject) => {
    const fresh = after.get(subject);
    const difference = describeDifference(before.get(subject), fresh && entryOf(fresh));
    return difference ? [`${subject}: ${difference}`] : [];
  });
  const rest = lines.splice(MAX_DIFFERENCES).length;
  if (rest > 0) lines.push(`And ${countOf(rest, 'more difference')}.`);
  const totals = describeCounts(countChanges(plan));
  if (totals !== reviewed.totals) lines.push(`The reviewed plan had ${reviewed.totals}; this one has ${totals}.`);
  if (lines.length > 0) return lines;
  return [reviewed.truncated ? 'A value differs; the plan is too large to say which.' : 'A sensitive value differs.'];
}

function describeDifference(reviewed: Entry | undefined, fresh: Entry | undefined): string | undefined {
  if (!reviewed) return `${fresh![1]} is new, and was not reviewed`;
  if (!fresh) return `${reviewed[1]} is no longer planned`;
  const [[, oldAction, oldHash, oldArguments], [, action, hash, newArguments]] = [reviewed, fresh];
  if (oldAction !== action) return `was ${oldAction}, is now ${action}`;
  if (oldHash === hash) return undefined;
  const names = new Set(oldArguments ? Object.keys({ ...oldArguments, ...newArguments }) : []);
  const differing = [...names].filter(
    (name) => member<PlanValue>(oldArguments, name) !== member<PlanValue>(newArguments, name),
  );
  return `${action} has different values${differing.length > 0 ? ` for ${differing.sort().join(', ')}` : ''}`;
}
