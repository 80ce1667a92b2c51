import { hasErrors, warning } from '../../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../../language/diagnostics-json';
import { symbolic } from '../../language/values/term';
import { STRING } from '../../language/values/types';
import { NOT_NULL, type UnknownValue } from '../../language/values/value';
import type { ModuleLoader } from '../../runtime/config/loader';
import type { PackageFinder } from '../../runtime/sources/module-resolver';
import type { ReviewContext, ReviewRequest } from '../context';
import type { PreviewEngine, PreviewRequest, PreviewResult, PreviewSide } from '../preview/request';
import { failureDiagnostic } from '../failure';
import type { ProjectFacts } from '../findings/hazards/facts';
import { ProjectModules } from '../preview/project-modules';
import { projectResult } from './project-result';
import { Changes } from '../projects/changes';
import { changedReads } from '../projects/impact';
import type { Layouts } from '../projects/layout';
import type { Project } from '../projects/project';
import type { Move, ProjectResult } from '../result';

export interface PreviewScope {
  readonly request: ReviewRequest;
  readonly context: ReviewContext;
  readonly layouts: Layouts;
  readonly fetchPackage: PackageFinder;
  readonly loader: ModuleLoader;
}

/** What only a preview can tell of a project, kept to find hazards in whichever plan it ends up with. */
export type PreviewFacts = Pick<ProjectFacts, 'name' | 'deleted' | 'addedMoves' | 'backends' | 'opaqueModules'>;

export interface ProjectPreview {
  /** With what it read. */
  readonly project: Project;
  readonly result: ProjectResult;
  readonly facts: PreviewFacts;
}

/** Never throws: whatever goes wrong fails this project alone. */
export async function previewOne(project: Project, scope: PreviewScope): Promise<ProjectPreview> {
  const modules = new ProjectModules(project, scope.request, scope.context, scope.fetchPackage);
  const outcome = await evaluate(project, modules, scope).catch(async (cause: unknown) => ({
    result: await projectResult(
      project,
      'preview',
      { plan: null, diagnostics: [failureDiagnostic(cause)] },
      scope.context,
    ),
    facts: { name: project.name },
  }));
  return { ...outcome, project: { ...project, reads: modules.recordedReads() } };
}

async function evaluate(
  project: Project,
  modules: ProjectModules,
  scope: PreviewScope,
): Promise<Omit<ProjectPreview, 'project'>> {
  const previewProject = await loadPreview(project);
  const { request, context, layouts } = scope;
  const validateOnly = project.role === 'module';
  const exists = (side: 'base' | 'head', path: string): boolean => request[side].tree.tryTrace(path)?.kind === 'file';
  const generated = project.head?.varFiles.filter((path) => !exists('head', path) && !exists('base', path)) ?? [];
  const sideOf = (side: 'base' | 'head'): PreviewSide | undefined => {
    const { providerSchema } = project;
    return (
      project[side] && {
        modules: modules.resolver(side),
        varFiles: project[side].varFiles.filter((path) => !generated.includes(path)),
        providerSchema:
          side === 'head' || (providerSchema && exists(side, providerSchema)) ? providerSchema : undefined,
      }
    );
  };
  let workspace: PreviewRequest['workspace'] = project.workspace;
  const preview = (extraMoves: readonly Move[], overrides: Partial<PreviewRequest> = {}): Promise<PreviewResult> =>
    previewProject({
      base: validateOnly ? undefined : sideOf('base'),
      head: sideOf('head'),
      workspace,
      assume: new Map(Object.entries(project.assume)),
      validateOnly,
      extraMoves,
      loader: scope.loader,
      isUntouched: () =>
        changedReads({ ...project, reads: modules.recordedReads() }, new Changes(request.base, request.head)).length ===
        0,
      now: context.now,
      ...overrides,
    });

  let found = await preview([]);
  if (
    hasErrors(found.diagnostics) &&
    !project.isStack &&
    workspace === 'default' &&
    layouts.head.readsWorkspace(project.dir)
  ) {
    // If the base fails in the default workspace too, this change is not the cause: the project lives in others.
    const base = sideOf('base');
    if (!base || hasErrors((await preview([], { base: undefined, head: base })).diagnostics)) {
      workspace = anyWorkspace();
      found = await preview([]);
    }
  }
  if (modules.lopsided) found = await preview([]);
  const { plan, components, locations, addedMoves, opaqueModules } = found;
  const diagnostics = [
    ...found.diagnostics.filter((fault) => !isSpareSharedValue(fault, project)),
    ...generated.map(missingVariableFile),
  ];
  if (workspace !== project.workspace && !hasErrors(diagnostics)) diagnostics.push(workspaceNotKnown());
  if (modules.wasRefused && !hasErrors(diagnostics)) diagnostics.push(hiddenRefusal());
  const result = await projectResult(project, 'preview', { plan, diagnostics, components }, context, {
    locations,
    replan: (moves) => preview(moves).then((moved) => (hasErrors(moved.diagnostics) ? null : moved.plan)),
  });
  const facts = {
    name: project.name,
    deleted: !project.head,
    addedMoves,
    opaqueModules,
    backends: backendsOf(project, layouts),
  };
  return { result, facts };
}

async function loadPreview({ isStack, role, workspace }: Project): Promise<PreviewEngine> {
  if (!isStack) return (await import('../preview/preview')).previewProject;
  const { previewDeployment } = await import('../preview/stacks/preview');
  return (request) => previewDeployment(request, role === 'root' ? workspace : undefined);
}

/** The files before a project's last are usually shared, and hold values for other projects too. */
function isSpareSharedValue({ summary, range }: JsonDiagnostic, { head }: Project): boolean {
  return (
    summary === 'Value for undeclared variable' &&
    Boolean(range && head?.varFiles.slice(0, -1).includes(range.filename))
  );
}

function anyWorkspace(): UnknownValue {
  const origin = { identity: 'terraform.workspace', address: 'terraform.workspace' };
  return symbolic({ kind: 'origin', origin }, STRING, NOT_NULL);
}

function workspaceNotKnown(): JsonDiagnostic {
  const detail =
    'This configuration fails in the default workspace, so it was previewed for any workspace. ' +
    'For exact values, list the project once per workspace in the settings.';
  return toJsonDiagnostic(warning('The workspace is not known', detail));
}

/** The path is not named, since it may have been made from a secret. */
function hiddenRefusal(): JsonDiagnostic {
  const detail =
    'The configuration asks for a path outside the repository, and try or can hid the refusal. ' +
    'The preview went on as if the call had failed, so a real plan may differ.';
  return toJsonDiagnostic(warning('A path outside the repository was not read', detail));
}

function missingVariableFile(path: string): JsonDiagnostic {
  const detail = `The settings name ${path}, which is not in the repository. The preview goes without its values.`;
  return toJsonDiagnostic(warning('Variable file not found', detail));
}

function backendsOf(project: Project, layouts: Layouts): ProjectFacts['backends'] {
  const { base, head, role } = project;
  if (!base || !head || role !== 'root') return undefined;
  const before = layouts.base.backendOf(project, base.dir);
  return {
    base: before ? { ...before, location: before.location && { ...before.location, revision: 'base' } } : null,
    head: layouts.head.backendOf(project, head.dir) ?? null,
  };
}
