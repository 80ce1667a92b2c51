import { stringifyJson } from '../../language/values/json-text';
import type { Review } from '../result';

/** The output of `review --format json`. Its fields are a public contract. */
export function jsonReport(review: Review): string {
  const projects = review.projects.map(
    ({
      name,
      dir,
      engine,
      outcome,
      diagnostics,
      plan,
      suggestedMoves,
      possibleDestroys = [],
      assumptions = [],
      policy = [],
    }) => ({
      name,
      dir,
      engine,
      outcome,
      diagnostics,
      plan,
      suggested_moves: suggestedMoves.map(({ from, to }) => ({ from, to })),
      possible_destroys: possibleDestroys.map(({ address, reason }) => ({ address, reason })),
      assumptions: assumptions.map(({ text }) => text),
      policy: policy.map(({ rule, address, status, severity, message }) => ({
        rule,
        address,
        status,
        severity,
        message,
      })),
    }),
  );
  const unpreviewed = (review.unpreviewed ?? []).map(({ path, reason, remedy }) => ({ path, reason, remedy }));
  const unformatted = (review.unformatted ?? []).map(({ path }) => path);
  // A fault outside any project, such as in the settings, would otherwise fail the gate with no reason given.
  const faults = review.diagnostics.length > 0 ? { diagnostics: review.diagnostics } : {};
  return `${stringifyJson({ format_version: '1', passed: review.verdict.passed, unpreviewed, unformatted, projects, ...faults })}\n`;
}
