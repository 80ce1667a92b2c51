/** Says in one line how a review differs from that of the pull request's previous commit. */
import { createHash } from 'node:crypto';
import { groupBy } from '../../language/groups';
import { countOf } from '../../language/text';
import { actionOf } from '../plans/actions';
import { canonicalChanges } from '../plans/digest';
import { listed } from '../plans/wording';
import type { Review } from '../result';
import { diagnosticGroups } from './content/findings';
import { clip, markdownCode, markdownText } from './escape';
import { reviewTotals } from './summary';

/** An address, what happens to it, and a hash of that in all projects. */
type Entry = readonly [address: string, verb: string, hash: string];

/** Little enough to keep in a comment. It is made from redacted plans, and holds no value. */
export interface ReviewSketch {
  readonly commit: string;
  /** Plans by different engines differ in ways that no push caused, so they are not compared. */
  readonly engines: string;
  readonly errors: number;
  readonly totals: string;
  readonly hash: string;
  /** Absent if there are too many. */
  readonly entries?: readonly Entry[];
}

const MAX_ENTRIES_BYTES = 4000;

const VERBS: Readonly<Record<string, string>> = {
  delete: 'destroys',
  replace: 'replaces',
  create: 'adds',
  forget: 'forgets',
};

/** From the worst down. */
const ORDER = ['destroys', 'replaces', 'may destroy', 'forgets', 'adds', 'changes'];

function shortHash(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 6);
}

export function sketchOf(review: Review, commit: string): ReviewSketch {
  const changes = review.projects.flatMap(({ name, plan, possibleDestroys = [] }) => [
    ...(plan ? canonicalChanges(plan) : []).map(({ subject, change, text }) => ({
      address: subject.replace(/ \(deferred\)$/, ''),
      verb: (!subject.startsWith('output.') && VERBS[actionOf(change)]) || 'changes',
      text: name + text,
    })),
    ...possibleDestroys.map(({ address }) => ({ address, verb: 'may destroy', text: name })),
  ]);
  const entries = [...groupBy(changes, ({ address }) => address)].map(([address, same]): Entry => [
    address,
    ORDER.find((verb) => same.some((one) => one.verb === verb))!,
    shortHash(same),
  ]);
  return {
    commit,
    engines: [...new Set(review.projects.map(({ engine }) => engine))].sort().join(),
    errors: diagnosticGroups(review, 'error').length,
    totals: reviewTotals(review),
    hash: shortHash(entries),
    entries: Buffer.byteLength(JSON.stringify(entries)) <= MAX_ENTRIES_BYTES ? entries : undefined,
  };
}

/** For one that was read from a comment, which people can edit. */
export function isSketch(value: unknown): value is ReviewSketch {
  const { commit, engines, errors, totals, hash, entries = [] } = (value ?? {}) as Record<string, unknown>;
  const areStrings = (items: unknown): boolean =>
    Array.isArray(items) && items.every((item) => typeof item === 'string');
  const isEntry = (entry: unknown): boolean => areStrings(entry) && ORDER.includes((entry as Entry)[1]);
  return (
    areStrings([commit, engines, totals, hash]) &&
    Number.isInteger(errors) &&
    Array.isArray(entries) &&
    entries.every(isEntry)
  );
}

/** A sentence in Markdown; `undefined` if the two cannot be compared. */
export function sinceSentence(earlier: ReviewSketch, now: ReviewSketch): string | undefined {
  if (earlier.engines !== now.engines && earlier.engines !== '' && now.engines !== '') return undefined;
  return `**Since ${markdownCode(earlier.commit.slice(0, 7))}:** ${differences(earlier, now)}.`;
}

function differences(earlier: ReviewSketch, now: ReviewSketch): string {
  // A project that fails has no plan, which is not the same as having no changes.
  if (now.errors > 0)
    return `${countOf(now.errors, 'error')}, where there ${earlier.errors === 1 ? 'was' : 'were'} ${earlier.errors || 'none'}`;
  if (earlier.errors > 0) return earlier.errors > 1 ? 'the errors are gone' : 'the error is gone';
  if (earlier.hash === now.hash) return 'the plan shown is the same';
  if (!earlier.entries || !now.entries) {
    return earlier.totals === now.totals
      ? 'the plan has other values'
      : `the plan had ${markdownText(clip(earlier.totals, 200)) || 'nothing to do'}`;
  }
  const [before, after] = [earlier.entries, now.entries].map(
    (entries) => new Map(entries.map((entry) => [entry[0], entry])),
  );
  const gone = earlier.entries.filter(([address, verb]) => {
    const current = after!.get(address)?.[1];
    return (
      current === undefined ||
      (ORDER.indexOf(verb) < ORDER.indexOf(current) && ORDER.indexOf(verb) <= ORDER.indexOf('may destroy'))
    );
  });
  const dropped = new Set(gone.map(([address]) => address));
  const fresh = now.entries.filter(([address, verb]) => before!.get(address)?.[1] !== verb && !dropped.has(address));
  const altered = now.entries.filter(
    ([address, verb, hash]) => before!.get(address)?.[1] === verb && before!.get(address)![2] !== hash,
  );
  const named = (entries: readonly Entry[]): string =>
    listed(
      entries.map(([address]) => markdownCode(clip(address, 100))),
      2,
    );
  const byVerb = (entries: readonly Entry[], adverb: string): string[] =>
    ORDER.flatMap((verb) => {
      const some = entries.filter((entry) => entry[1] === verb);
      return some.length > 0 ? `${adverb} ${verb} ${named(some)}` : [];
    });
  const clauses = [
    ...byVerb(fresh, 'now'),
    ...byVerb(gone, 'no longer'),
    ...(altered.length > 0 ? [`has other values for ${named(altered)}`] : []),
  ];
  return clauses.length > 0 ? `it ${clauses.join('; ')}` : 'the plan shown is the same';
}
