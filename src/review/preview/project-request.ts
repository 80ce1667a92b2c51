/** What to ask the preview for one discovered project. */
import { symbolic } from '../../language/values/term';
import { STRING } from '../../language/values/types';
import type { ModuleLoader } from '../../runtime/config/loader';
import type { ReviewContext } from '../context';
import { siblingValues } from '../projects/environments/shared-values';
import type { Layouts } from '../projects/layout';
import type { Project, ProjectSide } from '../projects/project';
import { suppliedVariableFiles } from './inputs/assumed-environment';
import type { ProjectModules } from './project-modules';
import type { PreviewRequest, PreviewSide } from './request';

interface Scope {
  readonly context: ReviewContext;
  readonly layouts: Layouts;
  readonly projects: readonly Project[];
  readonly loader: ModuleLoader;
}

export function previewRequest(
  project: Project,
  modules: ProjectModules,
  { context, layouts, projects, loader }: Scope,
): PreviewRequest {
  const { base, head, providerSchema, isStack, isUnit } = project;
  const supplied = suppliedVariableFiles(project, layouts);
  const sideOf = (side: 'base' | 'head', { dir, varFiles }: ProjectSide): PreviewSide => ({
    modules: modules.resolver(side, dir),
    files: modules.files[side],
    varFiles: varFiles.filter((path) => !supplied.includes(path)),
    providerSchema: side === 'head' || layouts.base.hasFile(providerSchema) ? providerSchema : undefined,
  });
  const isNewEnvironment = !base && !isStack && !isUnit && layouts.base.holdsModule(project.dir);
  return {
    base: base && sideOf('base', base),
    head: head && sideOf('head', head),
    precedent: isNewEnvironment ? sideOf('base', { dir: project.dir, varFiles: [] }) : undefined,
    siblings: siblingValues(project, projects, layouts.head),
    workspace: workspaceOf(project),
    assume: new Map(Object.entries(project.assume)),
    isModule: project.role === 'module',
    isLopsided: () => modules.lopsided,
    loader,
    now: context.now,
  };
}

function workspaceOf({ workspace, anyWorkspaceBut }: Project): PreviewRequest['workspace'] {
  if (!anyWorkspaceBut) return workspace;
  const origin = { identity: 'terraform.workspace', address: 'terraform.workspace' };
  return symbolic({ kind: 'origin', origin }, STRING, { notNull: true, excluded: new Set(anyWorkspaceBut) });
}
