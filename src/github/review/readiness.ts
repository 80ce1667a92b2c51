/** What the files of a change tell about applying its projects, before any of their code runs. */
import { hasErrors } from '../../language/diagnostics';
import type { ReviewRequest } from '../../review/context';
import { changedInputs } from '../../review/projects/changed-inputs';
import { discoverProjects } from '../../review/projects/discover';
import { scanRevisions, type Layouts } from '../../review/projects/layout';
import type { Project } from '../../review/projects/project';
import { loadSettings } from '../../review/settings/load';
import { SETTINGS_PATHS, type Settings } from '../../review/settings/settings';
import type { Revision } from '../../runtime/sources/revision';
import { lockSubjectOf } from '../locks/subjects';
import type { Readiness } from '../reviewer';

/** The settings that decide which state a real plan opens, and what it is given. */
function planSettings({ dir, engine, version, workspace, head, backendConfig, prepare = [] }: Project): string {
  return JSON.stringify([dir, engine, version, workspace, head?.varFiles, backendConfig, prepare]);
}

/** The names of the projects that would be planned in another way, or not at all, once the change's settings are merged. */
async function withNewSettings({ base, head, settings }: ReviewRequest, layouts: Layouts): Promise<string[]> {
  if (SETTINGS_PATHS.every((path) => base.files.get(path) === head.files.get(path))) return [];
  const [before, after] = await Promise.all([loadSettings(base.tree), loadSettings(head.tree)]);
  if (hasErrors(after.diagnostics)) return [];
  const projectsUnder = async (given: Settings): Promise<readonly Project[]> =>
    (await discoverProjects(layouts, given, [])).projects;
  const [earlier, proposed] = [await projectsUnder(before.settings), await projectsUnder(after.settings)];
  const inDir = (projects: readonly Project[], dir: string): string[] =>
    projects.filter((project) => project.dir === dir).map(planSettings);
  return (await projectsUnder(settings.settings))
    .filter((project) => {
      const wanted = inDir(proposed, project.dir);
      // A branch that only lacks the default branch's newer settings proposes nothing.
      const isEdited = wanted.join() !== inDir(earlier, project.dir).join();
      return isEdited && !wanted.includes(planSettings(project));
    })
    .map(({ name }) => name);
}

export async function readinessOf(
  projects: readonly Project[],
  request: ReviewRequest,
  baseTip: Revision,
): Promise<Map<string, Readiness>> {
  const { base, head } = request;
  const layouts = await scanRevisions(base, head);
  const edited = await withNewSettings(request, layouts);
  const behind =
    baseTip.commit === base.commit ? undefined : await changedInputs(projects, { from: base, to: baseTip }, request);
  return new Map(
    projects.map((project) => [
      project.name,
      {
        lock: lockSubjectOf(project, layouts),
        behind: behind?.get(project.name) ?? [],
        hasNewSettings: edited.includes(project.name),
      },
    ]),
  );
}
