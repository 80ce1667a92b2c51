/** Previews the projects that a change affects, or those that were asked for. */
import type { Changes } from '../projects/changes';
import { assessImpacts, isConfirmed, withHandedMatches, type Impact } from '../projects/impact';
import { previewOne, type PreviewScope, type ProjectPreview } from './project-preview';

export interface ChosenPreview extends ProjectPreview {
  readonly impact: Impact;
}

/** One at a time: a preview is bound by the processor, and each has a time budget of its own. */
export async function previewChosen(scope: PreviewScope, changes: Changes): Promise<ChosenPreview[]> {
  const { all = false, dirs = [], also = [] } = scope.request.selection ?? {};
  const eligible = scope.projects.filter(
    ({ name, dir }) => all || dirs.length === 0 || dirs.includes(name) || dirs.includes(dir),
  );
  const impacts = await (scope.layouts.units?.assess(eligible) ?? assessImpacts(eligible, scope.layouts, changes));
  const candidates = eligible
    .map((project, index) => {
      const impact = impacts[index]!;
      const isCertain =
        impact.certain.length > 0 || (project.role === 'root' && project.base?.dir !== project.head?.dir);
      return { project, impact, isCertain, isWanted: all || dirs.length > 0 || also.includes(project.name) };
    })
    .filter(({ impact, isCertain, isWanted }) => isCertain || isWanted || impact.possible);

  const previews: ChosenPreview[] = [];
  for (const [index, { project, impact: foreseen, isCertain, isWanted }] of candidates.entries()) {
    scope.context.onProgress?.(project.name, index + 1, candidates.length);
    const preview = await previewOne(project, scope);
    const impact = withHandedMatches(foreseen, preview.pathsInArguments);
    const { outcome } = preview.result;
    // A unit can fail through a dependency's outputs, with none of its own files changed.
    const differs = outcome !== 'no-changes' && (outcome !== 'failed' || project.isUnit === true);
    const isAffected =
      isCertain ||
      (impact.possible &&
        (differs || isConfirmed(preview.project, impact, changes, preview.blindSpots.readsComputedPath)));
    if (isAffected || isWanted) previews.push({ ...preview, impact });
  }
  return previews;
}
