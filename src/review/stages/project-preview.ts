import { hasErrors, warning } from '../../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../../language/diagnostics-json';
import type { ModuleLoader } from '../../runtime/config/loader';
import type { PackageFinder } from '../../runtime/sources/module-resolver';
import type { ReviewContext, ReviewRequest } from '../context';
import { failureDiagnostic } from '../failure';
import type { BlindSpots } from '../findings/coverage/unpreviewed';
import { backendsOf } from '../findings/hazards/backend';
import type { ProjectFacts } from '../findings/hazards/facts';
import type { MoveChecks } from '../findings/moves/state-moves';
import { assumedEnvironment } from '../preview/inputs/assumed-environment';
import { previewRequest } from '../preview/project-request';
import { ProjectModules } from '../preview/project-modules';
import type { PreviewEngine, PreviewResult } from '../preview/request';
import { isValueForOthers } from '../projects/environments/shared-values';
import { NO_IMPACT, withHandedMatches, type Impact } from '../projects/impact';
import { causesOf } from './causes';
import { projectResult } from './project-result';
import type { Layouts } from '../projects/layout';
import type { Project } from '../projects/project';
import type { ProjectResult } from '../result';

export interface PreviewScope {
  readonly request: ReviewRequest;
  readonly context: ReviewContext;
  readonly layouts: Layouts;
  /** All that were discovered, affected or not. */
  readonly projects: readonly Project[];
  readonly fetchPackage: PackageFinder;
  readonly loader: ModuleLoader;
}

/** What only a preview can tell of a project, kept to find hazards in whichever plan it ends up with. */
export interface PreviewFacts extends Omit<ProjectFacts, 'dir' | 'plan' | 'locations'> {
  readonly moveChecks?: MoveChecks;
}

export interface ProjectPreview extends Pick<PreviewResult, 'replan' | 'editedBlocks'> {
  /** With what it read. */
  readonly project: Project;
  readonly result: ProjectResult;
  readonly facts: PreviewFacts;
  readonly blindSpots: BlindSpots;
  /** What was foreseen, with the computed paths that the preview has resolved. */
  readonly impact: Impact;
}

/** Never throws: whatever goes wrong fails this project alone. */
export async function previewOne(project: Project, scope: PreviewScope, impact = NO_IMPACT): Promise<ProjectPreview> {
  const { request, context, layouts } = scope;
  const modules = new ProjectModules(project, request, context, scope.fetchPackage, layouts);
  const finish = async (found: PreviewResult): Promise<ProjectPreview> => {
    const { locations, addedMoves, opaqueModules, placements, replan, editedBlocks, gaps = [] } = found;
    const { base, head } = modules.files;
    const diagnostics = found.diagnostics.filter(
      (fault) => !isValueForOthers(fault, project, scope.projects, layouts.head),
    );
    if (modules.wasRefused && !hasErrors([...diagnostics, ...(found.inherited ?? [])]))
      diagnostics.push(hiddenRefusal());
    const assumptions = [...assumedEnvironment(project, layouts), ...(found.assumptions ?? [])];
    const shown = { ...found, diagnostics, assumptions, unseenEdits: editedBlocks?.unseen };
    const read = { ...project, reads: modules.recordedReads() };
    const result = await projectResult(project, 'preview', shown, scope, { locations, placements, replan });
    return {
      project: read,
      result: { ...result, causes: await causesOf(result, found, read, request) },
      facts: {
        name: project.name,
        deleted: !project.head && project.role === 'root',
        addedMoves,
        opaqueModules,
        backends: backendsOf(project, scope.projects, layouts),
        placements,
      },
      blindSpots: {
        gaps,
        unreadable: new Map([...base.unreadable, ...head.unreadable]),
        readsComputedPath: base.readsComputedPath || head.readsComputedPath,
      },
      impact: withHandedMatches(impact, () =>
        (['base', 'head'] as const).flatMap((side) =>
          project[side] ? modules.files[side].pathsInArguments(project[side].dir) : [],
        ),
      ),
      replan,
      editedBlocks,
    };
  };
  try {
    if (project.isUnit) {
      const { previewUnit } = await import('../preview/terragrunt/preview');
      return await finish(await previewUnit(project, modules, scope));
    }
    return await finish(await (await loadPreview(project))(previewRequest(project, modules, scope)));
  } catch (cause) {
    return finish({
      plan: null,
      diagnostics: [failureDiagnostic(cause)],
      locations: {},
      addedMoves: [],
      opaqueModules: [],
    });
  }
}

async function loadPreview({ isStack, role, workspace }: Project): Promise<PreviewEngine> {
  if (!isStack) return (await import('../preview/preview')).previewProject;
  const { previewDeployment } = await import('../preview/stacks/preview');
  return (request) => previewDeployment(request, role === 'root' ? workspace : undefined);
}

/** The path is not named, since it may have been made from a secret. */
function hiddenRefusal(): JsonDiagnostic {
  const detail =
    'The configuration asks for a path outside the repository, and try or can hid the refusal. ' +
    'The preview went on as if the call had failed, so a real plan may differ.';
  return toJsonDiagnostic(warning('A path outside the repository was not read', detail));
}
