/** The base of a project, evaluated as if it had been applied. */
import { hasErrors, type Diagnostic } from '../../../language/diagnostics';
import type { Variable } from '../../../runtime/config/module';
import { stateAsApplied } from '../../../runtime/plan/as-applied';
import type { AppliedBase } from '../changes';
import { placeholderValues, suspectedPlaceholders } from '../inputs/symbolic-variables';
import { planSide, withTerms, type Comparison, type LoadedRoot, type PlannedSide } from '../side';

export interface DeployedBase extends AppliedBase {
  /** The variables that it must have been given values for, since their defaults do not evaluate. */
  readonly placeholders: readonly Variable[];
  /** All that it reported, also while it had those defaults. */
  readonly faults: readonly Diagnostic[];
}

function errorsOf({ diagnostics }: PlannedSide): Diagnostic[] {
  return diagnostics.filter(({ severity }) => severity === 'error');
}

/** It is evaluated once, and a second time only if its defaults seem to be why it fails. */
export async function applyBase(loaded: LoadedRoot, comparison: Comparison): Promise<DeployedBase> {
  const first = await planSide(loaded, comparison);
  const suspects = hasErrors(first.diagnostics) ? suspectedPlaceholders(loaded, errorsOf(first)) : [];
  const second = suspects.length > 0 && (await planSide(withTerms(loaded, placeholderValues(suspects)), comparison));
  const base = second && errorsOf(second).length < errorsOf(first).length ? second : first;
  return {
    ...base,
    state: stateAsApplied(base.plan, base.evaluator),
    placeholders: base === first ? [] : suspects,
    faults: [...new Set([...first.diagnostics, ...base.diagnostics])],
  };
}
