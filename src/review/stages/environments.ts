/** What only all the environments of a directory together can settle. */
import type { ProjectPreview } from './project-preview';

/**
 * A fallback that fails is taken not to be deployed, if the directory has other environments to report the errors.
 * An edit is unseen only if no project has an instance of its block.
 * Where no project changes at all, the blocks that the edit would have reached are named too.
 */
export function settleEnvironments<Preview extends ProjectPreview>(previews: readonly Preview[]): Preview[] {
  const named = new Set(
    previews.filter(({ project }) => !project.isFallback && project.head).map(({ project }) => project.dir),
  );
  const kept = previews.filter(
    ({ project, result }) => !(project.isFallback && result.outcome === 'failed' && named.has(project.dir)),
  );
  const seen = new Set(kept.flatMap(({ editedBlocks }) => editedBlocks?.seen ?? []));
  const showsNothing = kept.every(({ result }) => result.outcome === 'no-changes' || result.outcome === 'state-only');
  return kept.map((preview) => {
    const unseenEdits = [
      ...(preview.result.unseenEdits ?? []),
      ...((showsNothing && preview.editedBlocks?.indirect) || []),
    ].filter(({ location }) => !seen.has(`${location?.path}:${location?.line}`));
    return { ...preview, result: { ...preview.result, unseenEdits } };
  });
}
