/** The `environments` setting: an entry that stands for one project for each variable file that a glob matches. */
import { compareText } from '../../../language/text';
import { joinPath } from '../../../runtime/sources/paths';
import { environmentName } from '../../settings/settings';
import type { Layouts } from '../layout';
import type { Project, ProjectSide } from '../project';

/** `project` is the entry's with no such file. Each has the workspace of its name, unless `workspace` is given. */
export async function listedEnvironments(
  project: Project,
  glob: string,
  workspace: string | undefined,
  layouts: Layouts,
): Promise<Project[]> {
  const { default: picomatch } = await import('picomatch');
  const matchesOn = (side: 'base' | 'head'): Map<string, string> => {
    if (!project[side]) return new Map();
    const pattern = joinPath(project[side].dir, glob);
    const paths = [...layouts[side].revision.files.keys()].filter((path) =>
      picomatch.isMatch(path, pattern, { dot: true }),
    );
    return new Map(paths.map((path) => [nameFrom(path, pattern), path]));
  };
  const [before, after] = [matchesOn('base'), matchesOn('head')];
  const withFile = (side: ProjectSide | undefined, path: string | undefined): ProjectSide | undefined =>
    side && path !== undefined ? { ...side, varFiles: [...side.varFiles, path] } : undefined;
  return [...new Set([...before.keys(), ...after.keys()])].sort(compareText).map((name) => ({
    ...project,
    name: environmentName(project.name, name),
    base: withFile(project.base, before.get(name)),
    head: withFile(project.head, after.get(name)),
    workspace: workspace ?? name,
  }));
}

/** The steps of the path that the wildcards matched. It names a state, so no other match has a say in it. */
function nameFrom(path: string, pattern: string): string {
  const [steps, wanted] = [path.split('/'), pattern.split('/')];
  const isWild = (step: string): boolean => /[*?[{(]/.test(step);
  const [first, last] = [wanted.findIndex(isWild), wanted.findLastIndex(isWild)];
  const matched = first < 0 ? steps.slice(-1) : steps.slice(first, steps.length - (wanted.length - 1 - last));
  return matched
    .join('-')
    .replace(/(\.tfvars)?(\.json)?$/, '')
    .replace(/[^\p{L}\p{N}_.-]/gu, '-');
}
