/** Why the plan of deployed code is not empty: something changed outside, or the code was never applied. */
import { hasErrors } from '../../language/diagnostics';
import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { JsonChange, JsonPlan, JsonResourceChange } from '../../runtime/plan/json-plan';
import { actionOf, changedOutputs, isEffective, isMoved } from '../plans/actions';
import { afterValue, forEachLeaf, isEqual, isObject, member, Unknown, type PlanValue } from '../plans/values';
import type { ProjectResult } from '../result';

export interface ProjectDrift {
  /** Its plan is redacted. */
  readonly result: ProjectResult;
  readonly status: 'clean' | 'drifted' | 'failed';
  /** The part of the plan that undoes what was changed outside Terraform, or follows from that. */
  readonly outside?: JsonPlan;
  /** The part that has no such cause. An object that has both causes is in both. */
  readonly unapplied?: JsonPlan;
}

export interface SkippedProject {
  readonly name: string;
  /** Completes a sentence about it: `is locked by pull request 7`. */
  readonly reason: string;
}

/** Plain data. */
export interface Drift {
  readonly projects: readonly ProjectDrift[];
  readonly skipped: readonly SkippedProject[];
  /** Errors outside any project, such as in the settings. With any, the list of projects may be incomplete. */
  readonly errors: readonly JsonDiagnostic[];
}

type Cause = 'outside' | 'unapplied';

/** Whether a value differs in something that is known before the apply. */
function visiblyDiffers(before: PlanValue | undefined, after: PlanValue | undefined): boolean {
  let hasUnknown = false;
  forEachLeaf(after, (leaf) => void (hasUnknown ||= leaf instanceof Unknown));
  if (!hasUnknown) return !isEqual(before ?? null, after ?? null);
  if (after instanceof Unknown) return false;
  return Object.keys(after as object).some((key) => visiblyDiffers(member(before, key), member(after, key)));
}

function changedArguments(change: JsonChange): string[] {
  const sides: PlanValue[] = [change.before ?? null, afterValue(change)];
  const names = new Set(sides.filter(isObject).flatMap((side) => Object.keys(side)));
  return [...names].filter((name) => visiblyDiffers(member(sides[0], name), member(sides[1], name)));
}

/** `found` is how a refresh saw the object change. An empty answer means that the change only follows from others. */
function causesOf(resource: JsonResourceChange, found: JsonChange | undefined): Cause[] {
  const action = actionOf(resource.change);
  if (action === 'read') return [];
  if (action === 'create' && found && actionOf(found) === 'delete') return ['outside'];
  const isLeftOver = resource.action_reason === 'replace_because_tainted';
  if ((action !== 'update' && action !== 'replace') || isLeftOver) return ['unapplied'];
  const planned = changedArguments(resource.change);
  const drifted = found ? changedArguments(found) : [];
  // A replacement also resets attributes that nobody configures, so only those that force it tell its cause.
  const forcing = resource.change.replace_paths?.map(([name]) => name) ?? [];
  const telling = action === 'replace' ? planned.filter((name) => forcing.includes(name)) : planned;
  const causes = telling.map((name): Cause => (drifted.includes(name) ? 'outside' : 'unapplied'));
  if (causes.length === 0 && found) causes.push('outside');
  return isMoved(resource) || resource.change.importing ? [...causes, 'unapplied'] : causes;
}

/** Drift that leads to no change, as in a computed or ignored attribute, is left out. */
function splitByCause(plan: JsonPlan): Pick<ProjectDrift, Cause> {
  const found = new Map(plan.resource_drift?.map(({ address, change }) => [address, change]));
  const changes = (plan.resource_changes ?? []).filter(isEffective);
  const causes = changes.map((resource) => causesOf(resource, found.get(resource.address)));
  // A plan does not say which change another follows from, so that is put down to the cause that needs looking into.
  const ofTheRest: Cause = causes.flat().includes('outside') ? 'outside' : 'unapplied';
  const part = (cause: Cause): JsonPlan | undefined => {
    const resource_changes = changes.filter((_, index) =>
      (causes[index]!.length > 0 ? causes[index]! : [ofTheRest]).includes(cause),
    );
    const { format_version, output_changes, deferred_changes = [] } = plan;
    const hasRest = cause === ofTheRest && changedOutputs(plan).length + deferred_changes.length > 0;
    if (!hasRest && resource_changes.length === 0) return undefined;
    return { format_version, resource_changes, ...(hasRest && { output_changes, deferred_changes }) };
  };
  return { outside: part('outside'), unapplied: part('unapplied') };
}

/** Only a real plan that has no changes is clean. */
export function driftOf(result: ProjectResult): ProjectDrift {
  const { plan, outcome, engine, diagnostics } = result;
  if (!plan || outcome === 'failed' || engine === 'preview' || hasErrors(diagnostics))
    return { result, status: 'failed' };
  return outcome === 'no-changes' ? { result, status: 'clean' } : { result, status: 'drifted', ...splitByCause(plan) };
}

export function hasFailures({ projects, errors }: Drift): boolean {
  return errors.length > 0 || projects.some(({ status }) => status === 'failed');
}

/** Of the projects that were planned. */
export function isClean(drift: Drift): boolean {
  return !hasFailures(drift) && drift.projects.every(({ status }) => status === 'clean');
}
