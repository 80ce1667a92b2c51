/** Accounts for every changed file: a project evaluated it, or it is nobody's input, or it is listed as not previewed. */
import { compareText } from '../../../language/text';
import { isConfigurationFile } from '../../../runtime/config/files';
import { nameOf, parentOf } from '../../../runtime/sources/paths';
import type { Gap } from '../../preview/request';
import type { Changes } from '../../projects/changes';
import { globMatcher } from '../../projects/globs';
import { isDocumentation, unresolvedMatches, type Impact } from '../../projects/impact';
import { isDownloaded, isVariableFile, type Layouts } from '../../projects/layout';
import type { Project } from '../../projects/project';
import type { UnpreviewedFile } from '../../result';
import { explainUnclaimed, needsContent } from './unclaimed-files';

/** What one project's preview could not see. */
export interface BlindSpots {
  readonly gaps: readonly Gap[];
  /** By path: what completes "The file ...". */
  readonly unreadable: ReadonlyMap<string, string>;
  /** Whether it read a file by a path that is a term. */
  readonly readsComputedPath: boolean;
}

export interface Covering {
  /** With what it read. */
  readonly project: Project;
  readonly impact: Impact;
  readonly blindSpots: BlindSpots;
  readonly failed: boolean;
}

export interface CoverageScope {
  readonly layouts: Layouts;
  readonly changes: Changes;
  /** The setting. */
  readonly ignore: readonly string[];
  /** Set when only chosen projects are reviewed: the other files are then not this review's concern. */
  readonly partial: boolean;
}

const REAL_ENGINE = 'A real engine sees its effect: set engine for the project in the settings.';

export async function unpreviewedFiles(
  projects: readonly Covering[],
  scope: CoverageScope,
): Promise<UnpreviewedFile[]> {
  const { layouts, changes } = scope;
  const evaluated = new Set<string>();
  /** An entry here stands even if another project evaluated the file. */
  const hidden = new Map<string, UnpreviewedFile>();
  const unread = new Map<string, UnpreviewedFile>();
  const list = (
    into: Map<string, UnpreviewedFile>,
    paths: readonly string[],
    reason: string,
    remedy = REAL_ENGINE,
  ): void => {
    for (const path of changes.sourcesOf(paths)) if (!into.has(path)) into.set(path, { path, reason, remedy });
  };

  for (const { project, impact, blindSpots, failed } of projects) {
    const { name, reads } = project;
    const read = reads!.files.flatMap((path) => changes.at(path));
    const listed = impact.matches
      .filter(({ pattern }) => pattern.use === 'glob')
      .flatMap(({ paths }) =>
        paths.filter((path) => reads!.listings.includes(parentOf(path)) && changes.cameOrWent(path)),
      );
    // A real plan will show the effect of all that the project reads, and a failure blocks the gate by itself.
    if (project.engine !== 'preview' || failed) {
      const all = [...read, ...impact.certain, ...impact.matches.flatMap(({ paths }) => paths)];
      for (const path of changes.sourcesOf(all)) evaluated.add(path);
      continue;
    }
    const backendFiles = project.backendConfig.flatMap((path) => changes.at(path));
    for (const path of changes.sourcesOf([...read, ...listed, ...backendFiles])) evaluated.add(path);

    for (const [path, why] of blindSpots.unreadable) list(hidden, changes.at(path), `It ${why}.`);
    for (const { path, reason } of blindSpots.gaps)
      list(
        hidden,
        path === undefined ? read : changes.at(path),
        reason,
        'Mend that error first, or use a real engine.',
      );

    const handed = impact.handed.filter(
      (path) => !isDocumentation(path) && !isConfigurationFile(nameOf(path)) && !isVariableFile(path),
    );
    list(
      hidden,
      handed.filter((path) => changes.onlyInMode(path)),
      `Only its mode changes, and ${name} passes it on by its path.`,
    );
    list(unread, handed, `${name} passes it by its path to a provider, a module or a command, which alone reads it.`);
    list(unread, impact.watched, `${name} watches it, and its configuration does not read it.`);
    const remedy = 'Give the variable a value under assume in the settings, or use a real engine.';
    const candidates = unresolvedMatches(project, impact, blindSpots.readsComputedPath);
    list(unread, candidates, `${name} reads a file by a computed path that may be this one.`, remedy);
    list(unread, impact.opened, `${name} reads it only with other inputs than the preview has.`, remedy);
  }

  const others = scope.partial
    ? []
    : changes.files.filter((path) => !evaluated.has(path) && !unread.has(path) && !isDownloaded(path));
  await Promise.all(
    [layouts.base, layouts.head].map(({ revision }) => revision.tree.prefetch(others.filter(needsContent))),
  );
  const unclaimed = others.flatMap((path) => {
    const explanation = explainUnclaimed(path, layouts);
    return explanation ? [{ path, ...explanation }] : [];
  });
  const open = [...unread.values()].filter(({ path }) => !evaluated.has(path) && !hidden.has(path));
  const isIgnored = await ignoredBySettings(unclaimed.length > 0 ? scope.ignore : [], layouts);
  return [...hidden.values(), ...open, ...unclaimed.filter(({ path }) => !isIgnored(path))].sort((a, b) =>
    compareText(a.path, b.path),
  );
}

/** The paths that `ignore` names, and the modules that are called from there. */
async function ignoredBySettings(globs: readonly string[], { head }: Layouts): Promise<(path: string) => boolean> {
  const matches = await globMatcher(globs);
  const modules = head.reachableFrom(globs.length > 0 ? [...head.modules.keys()].filter(matches) : []);
  return (path) => matches(path) || (modules.has(parentOf(path)) && isConfigurationFile(nameOf(path)));
}
