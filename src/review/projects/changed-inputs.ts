import type { Revision } from '../../runtime/sources/revision';
import { Changes } from './changes';
import { assessImpacts, changedReads } from './impact';
import { scanRevisions } from './layout';
import type { Project } from './project';

/**
 * For each project of a review, by name, the paths that differ between two other revisions and that it reads or might
 * read. This tells whether a plan still holds after the base branch has moved on.
 */
export async function changedInputs(
  projects: readonly Project[],
  { from, to }: { readonly from: Revision; readonly to: Revision },
  { base, head }: { readonly base: Revision; readonly head: Revision },
): Promise<Map<string, string[]>> {
  const changes = new Changes(from, to, [head]);
  const impacts = await assessImpacts(projects, await scanRevisions(base, head), changes);
  return new Map(
    projects.map((project, index) => {
      const { certain, matches } = impacts[index]!;
      const paths = [...certain, ...matches.flatMap((match) => match.paths), ...changedReads(project, changes)];
      return [project.name, [...new Set(paths)].sort()];
    }),
  );
}
