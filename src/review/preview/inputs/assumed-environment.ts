/** Puts into words how a project is taken to be deployed, where no settings say so. */
import type { Layouts } from '../../projects/layout';
import type { Project } from '../../projects/project';
import type { Assumption } from '../../result';

/** Those that the settings name, and that CI must write since neither revision has them. */
export function suppliedVariableFiles({ head }: Project, layouts: Layouts): string[] {
  return head?.varFiles.filter((path) => !layouts.head.hasFile(path) && !layouts.base.hasFile(path)) ?? [];
}

export function assumedEnvironment(project: Project, layouts: Layouts): Assumption[] {
  const { isGuess, isFallback, workspace, anyWorkspaceBut } = project;
  const files = (project.head ?? project.base)!.varFiles;
  const others = anyWorkspaceBut?.length ? 'one that the code does not name' : 'not known';
  const texts = [
    isGuess && files.length > 0 && `It is deployed with ${files.join(' and ')}.`,
    isFallback && !isGuess && !anyWorkspaceBut?.length && 'It may also be deployed with no -var-file.',
    anyWorkspaceBut && `The workspace is ${others}.`,
    isGuess && !anyWorkspaceBut && workspace !== 'default' && `The workspace is ${workspace}.`,
    ...suppliedVariableFiles(project, layouts).map(
      (path) => `${path} is not in the repository, so its values are not known.`,
    ),
  ];
  return texts.flatMap((text) => (text ? [{ text }] : []));
}
