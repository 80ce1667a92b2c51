/** Which projects a change touches. It errs only towards `possible`, which a preview then settles. */
import { isConfigurationFile, readSourceFile } from '../../runtime/config/files';
import { isWithin, joinPath, nameOf, parentOf } from '../../runtime/sources/paths';
import { isStackFile } from '../../runtime/stacks/files';
import type { Changes } from './changes';
import { isAutomaticVariableFile } from './environments/variable-files';
import { globMatcher } from './globs';
import { InputFinder, type Inputs, type PathPattern } from './inputs';
import { isVariableFile, type Layouts } from './layout';
import type { Project } from './project';

export interface Impact {
  /** Changed paths that the project is known to read. */
  readonly certain: readonly string[];
  /** Changed paths that a computed path may name. */
  readonly matches: readonly { readonly pattern: PathPattern; readonly paths: readonly string[] }[];
  /** Of `certain`: those that it names in strings, for others to read. */
  readonly handed: readonly string[];
  /** Of `certain`: those that a function names, and those that the settings watch. */
  readonly opened: readonly string[];
  readonly watched: readonly string[];
  /** Whether the project could reach a changed path in a way that only evaluating it would show. */
  readonly possible: boolean;
}

const DOCUMENTATION = /\.(md|rst|adoc)$|^\.github\/|(^|\/)(LICENSE|CODEOWNERS|\.gitignore)$/;
const DATA_FILE = /\.(json|ya?ml|toml|csv|xml|txt|tpl|tftpl|tmpl|pem|pub|crt)$/;
const APPLICATION_FILE =
  /(^|\/)(\.|src\/|(package|composer|tsconfig|renovate|requirements|pyproject|Cargo|pnpm|docker-compose|mkdocs)[^/]*$)/;
const READS_FILES = /\b(templatefile|file\w*)\s*\(/;

const VERSION_FILES = ['.terraform-version', '.opentofu-version', '.terragrunt-version', '.tool-versions'];
export const NO_IMPACT: Impact = { certain: [], matches: [], handed: [], opened: [], watched: [], possible: false };

export function isDocumentation(path: string): boolean {
  return DOCUMENTATION.test(path);
}

function isDeclaring(path: string): boolean {
  return isConfigurationFile(nameOf(path)) || isStackFile(path);
}

function isConfiguration(path: string): boolean {
  return isDeclaring(path) || isVariableFile(path);
}

function matchesPattern(path: string, { prefix, suffix, use }: PathPattern): boolean {
  if (!path.startsWith(prefix) || !path.endsWith(suffix)) return false;
  return use === 'glob' || suffix !== '' || !(isConfiguration(path) || DOCUMENTATION.test(path));
}

/** In the order of `projects`. */
export async function assessImpacts(
  projects: readonly Project[],
  layouts: Layouts,
  changes: Changes,
): Promise<Impact[]> {
  if (changes.paths.length === 0) return projects.map(() => NO_IMPACT);
  const data = changes.paths.filter((path) => !isConfiguration(path));
  const base = new InputFinder(layouts.base, data.length === 0);
  const head = new InputFinder(layouts.head, data.length === 0);
  const inputs = projects.map((project) => [
    ...(project.base ? [base.inputsOf(project.base)] : []),
    ...(project.head ? [head.inputsOf(project.head)] : []),
  ]);
  const readable = data.filter((path) => !DOCUMENTATION.test(path));
  const readers = await templatesThatReadFiles(readable.length > 0 ? inputs.flat() : [], layouts);

  // Documentation is seldom an input, so it counts only where the project has its name somewhere.
  const documents = data.filter(isDocumentation);
  const namedDocuments = ({ head: side }: Project, { moduleDirs, patterns }: Inputs): string[] => {
    if (!side || documents.length === 0 || patterns.length === 0) return [];
    const valueFiles = [...layouts.head.automaticFiles(side.dir), ...side.varFiles];
    const texts = [
      ...moduleDirs.flatMap((dir) => layouts.head.filesMatching(dir, /./).map(({ text }) => text)),
      ...valueFiles.map((path) => readSourceFile(layouts.head.revision.tree, path, path).file?.text ?? ''),
    ];
    return documents.filter((path) => texts.some((text) => text.includes(nameOf(path))));
  };

  return Promise.all(
    projects.map(async (project, index): Promise<Impact> => {
      const sides = inputs[index]!;
      const changedIn = (kind: 'handed' | 'opened'): string[] =>
        sides.flatMap((side) => side[kind]).flatMap((path) => changes.within(path));
      const [named, opened] = [changedIn('handed'), changedIn('opened')];
      const watched = project.watch.length > 0 ? changes.paths.filter(await globMatcher(project.watch)) : [];
      const certain = [
        ...sides.flatMap((side) => certainChanges(side, changes)),
        ...settingsChanges(project, changes),
        ...named,
        ...opened,
        ...watched,
      ];
      const matches = sides
        .flatMap(({ patterns }) => patterns)
        .map((pattern) => ({ pattern, paths: changes.paths.filter((path) => matchesPattern(path, pattern)) }))
        .filter(({ paths }) => paths.length > 0);
      const possible =
        matches.length > 0 ||
        sides.some((side) => mayReach(side, [...readable, ...namedDocuments(project, side)], readers));
      return { certain: [...new Set(certain)], matches, handed: named, opened, watched, possible };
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

function settingsChanges({ dir, engine, backendConfig, providerSchema }: Project, changes: Changes): string[] {
  const files = [...backendConfig, ...(providerSchema === undefined ? [] : [providerSchema])];
  const choosesProgram = (path: string): boolean =>
    VERSION_FILES.includes(nameOf(path)) && isWithin(dir, parentOf(path));
  return [
    ...files.flatMap((path) => changes.at(path)),
    ...(engine === 'preview' ? [] : changes.paths.filter(choosesProgram)),
  ];
}

function mayReach(inputs: Inputs, data: readonly string[], readers: ReadonlySet<string>): boolean {
  if (inputs.hasComputedSources) return true;
  // The computed part of a path can hold `..`, and so leave its prefix.
  const unbounded =
    inputs.patterns.some(({ use }) => use !== 'glob') || inputs.templates.some((path) => readers.has(path));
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
 * The changed files that the project may read by a path that its preview did not resolve. A path with no literal part
 * could be any file, and is taken to be one in the project's directory, or data that is not an application's.
 */
export function unresolvedMatches({ dir, reads }: Project, { matches }: Impact, readsComputedPath: boolean): string[] {
  return matches.flatMap(({ pattern, paths }) => {
    if (pattern.use === 'text' || pattern.use === 'glob') return [];
    const isResolved = reads!.files.some((path) => !isConfiguration(path) && matchesPattern(path, pattern));
    const isBounded = pattern.suffix !== '' || (pattern.prefix !== '' && !isWithin(dir, joinPath(pattern.prefix, '.')));
    if (isBounded) return isResolved && !readsComputedPath ? [] : paths;
    const isPlausible = (path: string): boolean =>
      DATA_FILE.test(path) ? !APPLICATION_FILE.test(path) : dir !== '.' && isWithin(path, dir);
    return readsComputedPath ? paths.filter(isPlausible) : [];
  });
}

/**
 * Adds to `handed` the changed files that a glob or a computed string may name. `evaluated` gives the strings that the
 * preview found in arguments: where some fit a pattern, they say which files it stands for.
 */
export function withHandedMatches(impact: Impact, evaluated: () => readonly string[]): Impact {
  // A string that is computed from its first character on could be any path at all.
  const matches = impact.matches.filter(({ pattern }) => pattern.use === 'text' && pattern.prefix !== '');
  const strings = matches.length > 0 ? evaluated() : [];
  const handed = matches.flatMap(({ pattern, paths }) => {
    const named = strings.filter((path) => matchesPattern(path, pattern));
    const isResolved = named.length > 0 && !named.some((path) => /[*?[{]/.test(path));
    return isResolved ? paths.filter((path) => named.some((other) => isWithin(path, other))) : paths;
  });
  return { ...impact, handed: [...impact.handed, ...handed] };
}

/** Settles a possible impact once the project has been previewed. A real engine may have variables that the preview lacks. */
export function isConfirmed(project: Project, impact: Impact, changes: Changes, readsComputedPath: boolean): boolean {
  if (project.engine !== 'preview' && impact.matches.length > 0) return true;
  return [changedReads(project, changes), impact.handed, unresolvedMatches(project, impact, readsComputedPath)].some(
    (paths) => paths.length > 0,
  );
}
