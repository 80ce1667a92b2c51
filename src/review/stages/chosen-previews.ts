/** Previews the projects that a change affects, or those that were asked for. */
import type { Changes } from '../projects/changes';
import { assessImpacts, isConfirmed } from '../projects/impact';
import type { PreviewScope, ProjectPreview } from './project-preview';
import type { PreviewPool } from './threads/preview-pool';

export async function previewChosen(
  scope: PreviewScope,
  changes: Changes,
  pool: PreviewPool,
): Promise<ProjectPreview[]> {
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

  const previews = await pool.previewAll(candidates);
  return previews.filter(({ project, result: { outcome }, impact, blindSpots }, index) => {
    const { isCertain, isWanted } = candidates[index]!;
    // A unit can fail through a dependency's outputs, with none of its own files changed.
    const differs = outcome !== 'no-changes' && (outcome !== 'failed' || project.isUnit === true);
    return isCertain || isWanted || differs || isConfirmed(project, impact, changes, blindSpots.readsComputedPath);
  });
}
