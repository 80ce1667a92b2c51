/** Tells the changes of a real plan that come from the pull request from those that would be planned without it. */
import { containersOf, declarationOf } from '../../addresses';
import { actionOf, allChanges, isEffective } from '../../plans/actions';
import { hasFlag } from '../../plans/values';
import type { JsonResourceChange } from '../../../runtime/plan/json-plan';
import type { Cause, ProjectResult, Review } from '../../result';

/**
 * Lends a real plan the causes that the preview found, and names the changes that the preview does not explain: drift,
 * or a merge that was never applied. A change is named only if the preview saw all that could have caused it.
 */
export function explainPlan(
  { plan }: ProjectResult,
  preview: ProjectResult,
  review: Review,
): Pick<ProjectResult, 'causes' | 'unexplained'> {
  if (!plan || !preview.plan) return {};
  const foreseen = allChanges(preview.plan).filter(isEffective);
  const exact = new Set(foreseen.map(({ address }) => address));
  // These stand for instances that the preview could not list: an opaque module's, or those of an unknown repetition.
  const open = new Map(
    [
      ...foreseen.filter(({ mode, address }) => mode === 'module' || address.includes('[*]')),
      ...(preview.possibleDestroys ?? []),
      ...(preview.unseenEdits ?? []),
    ].map(({ address }) => [declarationOf(address), address]),
  );
  const counterpartOf = ({ address }: JsonResourceChange): string | undefined =>
    exact.has(address)
      ? address
      : containersOf(declarationOf(address))
          .map((container) => open.get(container))
          .findLast(Boolean);

  const changes = allChanges(plan).filter(({ change, mode }) => mode === 'managed' && actionOf(change) !== 'no-op');
  const causes: Record<string, Cause> = { ...preview.causes };
  for (const resource of changes) {
    const cause = preview.causes?.[counterpartOf(resource) ?? ''];
    if (cause) causes[resource.address] = cause;
  }
  if (!sawEverything(preview, review)) return { causes };

  // A provider may recompute more than the preview knows of, and that reaches others as unknown values.
  const maySpread = changes.some(counterpartOf);
  const unexplained = changes.filter(
    (resource) =>
      !counterpartOf(resource) && !(maySpread && resource.change.before && hasFlag(resource.change.after_unknown)),
  );
  return { causes, unexplained: unexplained.map(({ address }) => address) };
}

function sawEverything(preview: ProjectResult, { projects, unpreviewed = [] }: Review): boolean {
  const isUpstreamChanged = projects.some(
    ({ name, outcome }) => preview.dependsOn.includes(name) && outcome !== 'no-changes',
  );
  const changesProvider = allChanges(preview.plan!).some(({ mode }) => mode === 'provider');
  const changesVersion = preview.providerNotes?.versionChanges.length;
  const hasOldError = preview.inherited?.some(({ severity }) => severity === 'error');
  return (
    preview.outcome !== 'failed' &&
    unpreviewed.length === 0 &&
    !isUpstreamChanged &&
    !changesProvider &&
    !changesVersion &&
    !hasOldError
  );
}
