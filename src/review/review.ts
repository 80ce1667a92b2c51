/** From two revisions to a verdict, by preview. */
import { error, withCode, type Diagnostic } from '../language/diagnostics';
import { toJsonDiagnostic, type JsonDiagnostic } from '../language/diagnostics-json';
import { didYouMean } from '../language/suggestions';
import { ModuleLoader } from '../runtime/config/loader';
import { concludeReview, type Previewed } from './stages/conclude';
import type { ReviewContext, ReviewRequest } from './context';
import { lazyFetcher } from './preview/project-modules';
import { previewOne, type PreviewScope, type ProjectPreview } from './stages/project-preview';
import { Changes } from './projects/changes';
import { orderProjects } from './projects/dependencies';
import { discoverProjects } from './projects/discover';
import { assessImpacts, isConfirmed } from './projects/impact';
import { scanRevisions } from './projects/layout';
import type { Project } from './projects/project';
import { unreadVariableFiles } from './projects/unread-files';
import type { Review } from './result';
import { loadSettings } from './settings/load';
import { SETTINGS_PATHS, type Settings } from './settings/settings';

interface Previews {
  readonly previews: readonly ProjectPreview[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Previews every affected project, and runs no code. One that needs a real plan does not pass yet. */
export async function previewRevisions(request: ReviewRequest, context: ReviewContext): Promise<Previewed> {
  const { base, head, selection = {} } = request;
  const layouts = await scanRevisions(base, head);
  const requested = selection.dirs ?? [];
  const discovery = await discoverProjects(layouts, effectiveSettings(request), requested);
  const scope = { request, context, layouts, fetchPackage: lazyFetcher(request, context), loader: new ModuleLoader() };

  const isRequested = ({ name, dir }: Project): boolean => requested.includes(name) || requested.includes(dir);
  const { previews, diagnostics } =
    selection.all || requested.length > 0
      ? await previewEach(
          discovery.projects.filter((project) => selection.all || isRequested(project)),
          scope,
        )
      : await previewAffected(discovery.projects, scope);

  const ordered = orderProjects(
    previews.map(({ project }) => project),
    discovery.projects,
    layouts.head,
  );
  const results = new Map(previews.map(({ result }) => [result.name, result]));
  const faults = [
    ...discovery.diagnostics,
    ...diagnostics,
    ...ordered.diagnostics,
    ...unknownProjects(requested, discovery.projects),
  ];
  const previewed = { projects: ordered.projects, facts: previews.map(({ facts }) => facts) };
  const review = concludeReview(previewed, request.settings.settings.gate, {
    projects: ordered.projects.map(({ name, dependsOn }) => ({ ...results.get(name)!, dependsOn })),
    unaffected: discovery.projects.filter(({ name, role }) => role === 'root' && !results.has(name)).length,
    diagnostics: [
      ...request.settings.diagnostics,
      ...(await proposedSettingsFaults(request)),
      ...faults.map(toJsonDiagnostic),
    ],
  });
  return { ...previewed, review };
}

function effectiveSettings({ settings: { settings }, engine }: ReviewRequest): Settings {
  return engine
    ? { ...settings, engine, projects: settings.projects.map((entry) => ({ ...entry, engine })) }
    : settings;
}

/** One at a time: a preview is bound by the processor, and each has a time budget of its own. */
async function previewEach(projects: readonly Project[], scope: PreviewScope): Promise<Previews> {
  const previews: ProjectPreview[] = [];
  for (const project of projects) previews.push(await previewOne(project, scope));
  return { previews, diagnostics: [] };
}

async function previewAffected(projects: readonly Project[], scope: PreviewScope): Promise<Previews> {
  const changes = new Changes(scope.request.base, scope.request.head);
  const impacts = await assessImpacts(projects, scope.layouts, changes);
  const previews: ProjectPreview[] = [];
  for (const [index, project] of projects.entries()) {
    const impact = impacts[index]!;
    const certain = impact.certain.length > 0 || (project.role === 'root' && project.base?.dir !== project.head?.dir);
    if (!certain && !(impact.possible && project.role === 'root')) continue;
    const preview = await previewOne(project, scope);
    const differs = !['no-changes', 'failed'].includes(preview.result.outcome);
    if (certain || differs || isConfirmed(preview.project, impact, changes)) previews.push(preview);
  }
  const read = [
    ...impacts.flatMap(({ certain }) => certain),
    ...previews.flatMap(({ project }) => project.reads!.files),
  ];
  const { layouts, request } = scope;
  const targets = read.map((path) => request.head.tree.tryTrace(path)?.path ?? path);
  const { ignore } = request.settings.settings;
  return { previews, diagnostics: await unreadVariableFiles(layouts, new Set([...read, ...targets]), ignore) };
}

/** Settings take effect only once merged, and a mistake in them would then fail every other pull request. */
async function proposedSettingsFaults({ base, head }: ReviewRequest): Promise<readonly JsonDiagnostic[]> {
  const changed = SETTINGS_PATHS.some((path) => base.files.get(path) !== head.files.get(path));
  return changed ? (await loadSettings(head.tree)).diagnostics : [];
}

function unknownProjects(requested: readonly string[], projects: readonly Project[]): Diagnostic[] {
  const known = new Set(projects.flatMap(({ name, dir }) => [name, dir]));
  return requested
    .filter((name) => !known.has(name))
    .map((name) =>
      withCode(
        'no-such-project',
        error('No such project', `There is no configuration in ${name}.${didYouMean(name, known)}`),
      ),
    );
}
