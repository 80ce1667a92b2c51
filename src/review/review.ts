/** From two revisions to a verdict, by preview. */
import { error, withCode, type Diagnostic } from '../language/diagnostics';
import { toJsonDiagnostic } from '../language/diagnostics-json';
import { didYouMean } from '../language/suggestions';
import { ModuleLoader } from '../runtime/config/loader';
import { unpreviewedFiles } from './findings/coverage/unpreviewed';
import { previewChosen } from './stages/chosen-previews';
import { concludeReview, type Previewed } from './stages/conclude';
import type { ReviewContext, ReviewRequest } from './context';
import { findUnformatted } from './findings/format';
import { lazyFetcher } from './preview/project-modules';
import { Changes } from './projects/changes';
import { orderProjects } from './projects/dependencies';
import { discoverProjects } from './projects/discover';
import { scanRevisions } from './projects/layout';
import type { Project } from './projects/project';
import { withUnits } from './projects/terragrunt-detection';
import { proposedSettingsFaults } from './settings/load';
import type { Settings } from './settings/settings';
import { settleEnvironments } from './stages/environments';
import { checkMovesEverywhere } from './stages/move-checks';
import { relationFaults } from './stages/project-relations';
import { PreviewPool } from './stages/threads/preview-pool';

/** Previews every affected project, and runs no code. One that needs a real plan does not pass yet. */
export async function previewRevisions(request: ReviewRequest, context: ReviewContext): Promise<Previewed> {
  const { base, head, selection = {} } = request;
  const loader = new ModuleLoader();
  const fetchPackage = lazyFetcher(request, context);
  const layouts = await withUnits(await scanRevisions(base, head, loader), fetchPackage, context.now);
  const requested = selection.dirs ?? [];
  const discovery = await discoverProjects(layouts, effectiveSettings(request), requested);
  const scope = {
    request,
    context,
    layouts,
    loader,
    projects: discovery.projects,
    fetchPackage,
  };
  const changes = new Changes(base, head);
  const pool = new PreviewPool(scope);
  const previews = await previewChosen(scope, changes, pool)
    .then((chosen) => checkMovesEverywhere(settleEnvironments(chosen), scope, changes))
    .finally(() => pool.close());
  const unpreviewed = await unpreviewedFiles(
    previews.map((preview) => ({ ...preview, failed: preview.result.outcome === 'failed' })),
    { layouts, changes, ignore: request.settings.settings.ignore, partial: requested.length > 0 && !selection.all },
  );

  const ordered = orderProjects(
    previews.map(({ project }) => project),
    discovery.projects,
    layouts.head,
  );
  const results = new Map(previews.map(({ result }) => [result.name, result]));
  const faults = [...discovery.diagnostics, ...ordered.diagnostics, ...unknownProjects(requested, discovery.projects)];
  const previewed = { projects: ordered.projects, facts: previews.map(({ facts }) => facts) };
  const review = concludeReview(previewed, request.settings.settings.gate, {
    projects: ordered.projects.map(({ name, dependsOn }) => ({ ...results.get(name)!, dependsOn })),
    unaffected: discovery.projects.filter(
      ({ name, role, isFallback }) => role === 'root' && !isFallback && !results.has(name),
    ).length,
    unpreviewed,
    unformatted: await findUnformatted(base, head, request.settings.settings.ignore),
    diagnostics: [
      ...request.settings.diagnostics,
      ...(await proposedSettingsFaults(base, head)),
      ...(await relationFaults(ordered.projects, { ...scope, now: context.now })),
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
