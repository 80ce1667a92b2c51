import { stringifyJson } from '../../language/values/json-text';
import type { Review } from '../result';

/** The output of `review --format json`. Its fields are a public contract. */
export function jsonReport(review: Review): string {
  const projects = review.projects.map(({ name, dir, engine, outcome, diagnostics, plan, suggestedMoves }) => ({
    name,
    dir,
    engine,
    outcome,
    diagnostics,
    plan,
    suggested_moves: suggestedMoves.map(({ from, to }) => ({ from, to })),
  }));
  // A fault outside any project, such as in the settings, would otherwise fail the gate with no reason given.
  const faults = review.diagnostics.length > 0 ? { diagnostics: review.diagnostics } : {};
  return `${stringifyJson({ format_version: '1', passed: review.verdict.passed, projects, ...faults })}\n`;
}
