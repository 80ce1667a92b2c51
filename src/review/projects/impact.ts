/** Which projects a change touches. It errs only towards `possible`, which a preview then settles. */
import { isConfigurationFile, readSourceFile } from '../../runtime/config/files';
import { isWithin, nameOf } from '../../runtime/sources/paths';
import { isStackFile } from '../../runtime/stacks/files';
import type { Changes } from './changes';
import { isAutomaticVariableFile } from './environments';
import { globMatcher } from './globs';
import { InputFinder, type Inputs, type PathPattern } from './inputs';
import { isVariableFile, type Layouts } from './layout';
import type { Project } from './project';

export interface Impact {
  /** Changed paths that the project is known to read. */
  readonly certain: readonly string[];
  /** Changed paths that a computed path may name. */
  readonly matches: readonly { readonly pattern: PathPattern; readonly paths: readonly string[] }[];
  /** Whether the project could reach a changed path in a way that only evaluating it would show. */
  readonly possible: boolean;
}

const DOCUMENTATION = /\.(md|rst|adoc)$|^\.github\/|(^|\/)(LICENSE|CODEOWNERS|\.gitignore)$/;
const READS_FILES = /\b(templatefile|file\w*)\s*\(/;

function isDeclaring(path: string): boolean {
  return isConfigurationFile(nameOf(path)) || isStackFile(path);
}

function isConfiguration(path: string): boolean {
  return isDeclaring(path) || isVariableFile(path);
}

function matchesPattern(path: string, { prefix, suffix, isGlob }: PathPattern): boolean {
  if (!path.startsWith(prefix) || !path.endsWith(suffix)) return false;
  return isGlob || suffix !== '' || !(isConfiguration(path) || DOCUMENTATION.test(path));
}

/** In the order of `projects`. */
export async function assessImpacts(
  projects: readonly Project[],
  layouts: Layouts,
  changes: Changes,
): Promise<Impact[]> {
  if (changes.paths.length === 0) return projects.map(() => ({ certain: [], matches: [], possible: false }));
  const data = changes.paths.filter((path) => !isConfiguration(path));
  const base = new InputFinder(layouts.base, data.length === 0);
  const head = new InputFinder(layouts.head, data.length === 0);
  const inputs = projects.map((project) => [
    ...(project.base ? [base.inputsOf(project.base)] : []),
    ...(project.head ? [head.inputsOf(project.head)] : []),
  ]);
  const readable = data.filter((path) => !DOCUMENTATION.test(path));
  const readers = await templatesThatReadFiles(readable.length > 0 ? inputs.flat() : [], layouts);

  return Promise.all(
    projects.map(async (project, index): Promise<Impact> => {
      const sides = inputs[index]!;
      const certain = [
        ...sides.flatMap((side) => certainChanges(side, changes)),
        ...(await settingsChanges(project, changes)),
      ];
      const matches = sides
        .flatMap(({ patterns }) => patterns)
        .map((pattern) => ({ pattern, paths: changes.paths.filter((path) => matchesPattern(path, pattern)) }))
        .filter(({ paths }) => paths.length > 0);
      const possible = matches.length > 0 || sides.some((side) => mayReach(side, readable, readers));
      return { certain: [...new Set(certain)], matches, possible };
    }),
  );
}

function certainChanges({ rootDir, moduleDirs, callPaths, paths }: Inputs, changes: Changes): string[] {
  return [
    ...moduleDirs.flatMap((dir) => changes.directlyIn(dir).filter(isDeclaring)),
    ...changes.directlyIn(rootDir).filter((path) => isAutomaticVariableFile(nameOf(path))),
    ...callPaths.flatMap((path) => changes.at(path)),
    ...paths.flatMap((path) => changes.within(path)),
  ];
}

async function settingsChanges({ backendConfig, providerSchema, watch }: Project, changes: Changes): Promise<string[]> {
  const files = [...backendConfig, ...(providerSchema === undefined ? [] : [providerSchema])];
  const watched = watch.length > 0 ? changes.paths.filter(await globMatcher(watch)) : [];
  return [...files.flatMap((path) => changes.at(path)), ...watched];
}

function mayReach(inputs: Inputs, data: readonly string[], readers: ReadonlySet<string>): boolean {
  if (inputs.hasComputedSources) return true;
  // The computed part of a path can hold `..`, and so leave its prefix.
  const unbounded = inputs.patterns.some(({ isGlob }) => !isGlob) || inputs.templates.some((path) => readers.has(path));
  if (unbounded) return data.length > 0;
  return inputs.callsRemoteModules && data.some((path) => isWithin(path, inputs.rootDir));
}

async function templatesThatReadFiles(inputs: readonly Inputs[], { head }: Layouts): Promise<Set<string>> {
  const { tree } = head.revision;
  const templates = [...new Set(inputs.flatMap((side) => side.templates))];
  await tree.prefetch(templates);
  return new Set(templates.filter((path) => READS_FILES.test(readSourceFile(tree, path, path).file?.text ?? '')));
}

/** The changed paths among those that the project's preview read. */
export function changedReads({ reads }: Project, changes: Changes): string[] {
  if (!reads) return [];
  return [
    ...reads.files.flatMap((path) => changes.at(path)),
    ...reads.listings.flatMap((dir) => changes.toListing(dir)),
  ];
}

/**
 * Settles a possible impact once the project has been previewed. A computed path that the preview did not resolve
 * could be any match, and a real engine may have variables that the preview lacks.
 */
export function isConfirmed(project: Project, { matches }: Impact, changes: Changes): boolean {
  const resolved = (pattern: PathPattern): boolean =>
    project.engine === 'preview' && project.reads!.files.some((path) => matchesPattern(path, pattern));
  return changedReads(project, changes).length > 0 || matches.some(({ pattern }) => !resolved(pattern));
}
