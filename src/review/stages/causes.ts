import type { ReviewRequest } from '../context';
import type { EditedLines } from '../findings/causes/edited-lines';
import type { PreviewResult } from '../preview/request';
import { Changes } from '../projects/changes';
import { changedReads } from '../projects/impact';
import type { Project } from '../projects/project';
import type { ProjectResult } from '../result';

/** Each file is compared once in a review, however many projects read it. */
const comparisons = new WeakMap<ReviewRequest, { readonly edits: EditedLines; readonly changes: Changes }>();

/** The lines of the pull request that cause each of a preview's changes. `project` has what the preview read. */
export async function causesOf(
  { outcome, possibleDestroys = [] }: ProjectResult,
  { plan, evaluated, locations }: PreviewResult,
  project: Project,
  request: ReviewRequest,
): Promise<ProjectResult['causes']> {
  if (!plan || (outcome === 'no-changes' && possibleDestroys.length === 0)) return undefined;
  const [{ EditedLines }, { traceCauses }] = await Promise.all([
    import('../findings/causes/edited-lines'),
    import('../findings/causes/trace'),
  ]);
  if (!comparisons.has(request)) {
    comparisons.set(request, { edits: new EditedLines(request), changes: new Changes(request.base, request.head) });
  }
  const { edits, changes } = comparisons.get(request)!;
  const unitFiles = project.isUnit ? project.reads!.files.filter((path) => /(?<!\.lock)\.hcl$/.test(path)) : [];
  return traceCauses({
    unitFiles,
    doubted: possibleDestroys.map(({ address }) => address),
    plan,
    evaluated,
    locations,
    edits,
    changedFiles: [...new Set(changedReads(project, changes))],
  });
}
