/** Evaluates the Terragrunt files of every unit on both revisions, with terms for the outputs of dependencies. */
import { hasErrors } from '../../language/diagnostics';
import { membersOf } from '../../language/values/paths';
import { fingerprint } from '../../language/values/term';
import type { Value } from '../../language/values/value';
import { isConfigurationFile } from '../../runtime/config/files';
import type { PackageFinder } from '../../runtime/sources/module-resolver';
import { isWithin, joinPath, parentOf } from '../../runtime/sources/paths';
import { recordingTree } from '../../runtime/sources/recording-tree';
import type { Revision } from '../../runtime/sources/revision';
import { Catalog, type Entry, type UnitRequest } from '../../runtime/terragrunt/catalog';
import { ConfigFiles } from '../../runtime/terragrunt/config/declarations';
import type { AssumedEnvironment } from '../../runtime/terragrunt/config/evaluation';
import { declaresUnits, UNIT_FILES } from '../../runtime/terragrunt/files';
import { pathInTree, type OverlayTree } from '../../runtime/terragrunt/overlay-tree';
import { localPath, resolveSource } from '../../runtime/terragrunt/source';
import type { Unit } from '../../runtime/terragrunt/unit';
import { Changes } from './changes';
import type { Layout, Layouts } from './layout';

export type Side = 'base' | 'head';

/** A unit on one revision. Paths are from the repository's root. */
export interface UnitOutline {
  readonly entry: Entry;
  readonly unit: Unit;
  /** Where its own files are: for a generated unit, the directory that was copied. Absent if that is remote. */
  readonly filesDir?: string;
  /** Where its module is, if that is in the repository. */
  readonly moduleDir?: string;
  /** Whether `exclude` or `skip` keeps it from running, whatever the environment holds. */
  readonly isExcluded: boolean;
  /** What its Terragrunt files read or looked for. */
  readonly files: readonly string[];
  /** Where the variable files that they name may be. */
  readonly variableFiles: readonly string[];
  readonly listings: readonly string[];
  /** The files and directories whose absolute paths it passes to its module or its hooks. */
  readonly passedPaths: readonly string[];
}

const DEFAULT_ENVIRONMENT: AssumedEnvironment = { values: new Map(), usesDefaults: true };
const ANY_ENVIRONMENT: AssumedEnvironment = { values: new Map(), usesDefaults: false };

/** What Terragrunt files read, if it lies in the directory of a unit or above one. */
const LIKELY_READ = /\.(json|ya?ml|tfvars|tpl|tftpl)$/;

export class UnitSurvey {
  /** By directory. With what is only included by others, and with stacks. */
  readonly outlines: Readonly<Record<Side, Map<string, UnitOutline>>> = { base: new Map(), head: new Map() };
  private readonly files = new ConfigFiles();
  private readonly catalogs = new Map<string, Promise<Catalog>>();

  private constructor(
    readonly layouts: Layouts,
    readonly changes: Changes,
    private readonly findPackage: PackageFinder,
    private readonly now: () => number,
  ) {}

  static async of(layouts: Layouts, findPackage: PackageFinder, now: () => number): Promise<UnitSurvey> {
    const changes = new Changes(layouts.base.revision, layouts.head.revision);
    const survey = new UnitSurvey(layouts, changes, findPackage, now);
    await Promise.all([prefetch(layouts.base.revision), prefetch(layouts.head.revision)]);
    const [base, head] = [await survey.catalog('base'), await survey.catalog('head')];
    for (const entry of head.entries.values())
      survey.outlines.head.set(entry.dir, await outline(entry, head, layouts.head));
    for (const entry of base.entries.values()) {
      const later = survey.outlines.head.get(entry.dir);
      const isSame =
        later &&
        !entry.generated &&
        !later.entry.generated &&
        isUntouched(later, changes, layouts.base, { base, head });
      survey.outlines.base.set(entry.dir, isSame ? { ...later, entry } : await outline(entry, base, layouts.base));
    }
    return survey;
  }

  /** Stacks may read the environment, so each one that is assumed has a catalog of its own. */
  catalog(side: Side, environment = DEFAULT_ENVIRONMENT): Promise<Catalog> {
    const key = `${side} ${environmentKey(environment)}`;
    const { tree, files } = this.layouts[side].revision;
    const { findPackage, now } = this;
    const catalog =
      this.catalogs.get(key) ??
      Catalog.open({ tree, paths: files.keys(), files: this.files, environment, findPackage, now });
    this.catalogs.set(key, catalog);
    return catalog;
  }

  /** The units that Terragrunt would run, and the stacks that fail or cannot be had. */
  deployed(side: Side): Map<string, UnitOutline> {
    const all = [...this.outlines[side].values()];
    const included = new Set(all.flatMap(({ unit }) => [...unit.included]));
    const above = new Set(all.flatMap(({ unit }) => ancestorsOf(unit.dir)));
    const isDeployed = ({ entry, unit, filesDir }: UnitOutline): boolean => {
      if (unit.opaque) return true;
      if (entry.kind === 'stack') return hasErrors(unit.diagnostics);
      if (filesDir === undefined || this.layouts[side].holdsModule(filesDir)) return true;
      if (UNIT_FILES.some((name) => included.has(joinPath(unit.dir, name)))) return false;
      if (unit.source) return true;
      return (
        !above.has(unit.dir) &&
        (hasErrors(unit.diagnostics) || unit.generated.some(({ path }) => isConfigurationFile(path)))
      );
    };
    return new Map(all.filter(isDeployed).map((found) => [found.unit.dir, found]));
  }
}

export function environmentKey({ values, usesDefaults }: AssumedEnvironment): string {
  return JSON.stringify([usesDefaults, ...Array.from(values, ([name, value]) => [name, fingerprint(value)])]);
}

export function ancestorsOf(dir: string): string[] {
  return dir === '.' ? [] : [parentOf(dir), ...ancestorsOf(parentOf(dir))];
}

/** Without this, git would be started for each directory. */
function prefetch({ tree, files }: Revision): Promise<void> {
  const paths = [...files.keys()];
  const near = new Set(paths.filter(declaresUnits).flatMap(ancestorsOf));
  const isWanted = (path: string): boolean =>
    path.endsWith('.hcl') ? !path.endsWith('.lock.hcl') : LIKELY_READ.test(path) && near.has(parentOf(path));
  return tree.prefetch(paths.filter(isWanted));
}

/** The changed paths among those that a unit's Terragrunt files read. */
export function changedFiles({ files, listings }: UnitOutline, changes: Changes): string[] {
  return [...files.flatMap((path) => changes.at(path)), ...listings.flatMap((dir) => changes.toListing(dir))];
}

/** Whether the head's outline is the base's too. */
function isUntouched(found: UnitOutline, changes: Changes, base: Layout, catalogs: Record<Side, Catalog>): boolean {
  const { unit, moduleDir } = found;
  return (
    unit.dependencies.every(({ dir }) => catalogs.base.entries.has(dir) === catalogs.head.entries.has(dir)) &&
    (moduleDir === undefined ? !unit.source || localPath(unit.source) === undefined : base.modules.has(moduleDir)) &&
    changedFiles(found, changes).length === 0
  );
}

async function outline(entry: Entry, catalog: Catalog, { revision }: Layout): Promise<UnitOutline> {
  const reads = { files: new Set<string>(), listings: new Set<string>() };
  const recorded = recordingTree(revision.tree, reads);
  const request: UnitRequest = { tree: recorded, outputsOf: (identity) => ({ identity }) };
  const unit = await catalog.evaluate(entry.dir, request);
  const tree = catalog.withStacks(recorded);
  const inRepository = (path: string): string | undefined => {
    const origin = tree.originOf(path);
    return origin.package ? undefined : origin.path;
  };
  const filesDir = unit.opaque || entry.kind === 'stack' ? undefined : inRepository(unit.dir);
  const found = unit.source && !unit.opaque ? await resolveSource(unit.source, tree, unit.dir) : undefined;
  const sourceDir = found?.kind === 'found' && !found.origin.package ? inRepository(found.origin.path) : undefined;
  const moduleDir = unit.source ? sourceDir : filesDir;
  const variableFiles = unit.arguments.variables.flatMap((argument) =>
    argument.kind === 'file'
      ? [filesDir, moduleDir].map((dir) => pathInTree(tree, dir ?? unit.dir, argument.path))
      : [],
  );
  const backendFiles = unit.arguments.backendConfig.filter((item) => !item.includes('='));
  const inside = (paths: Iterable<string>): string[] =>
    [...new Set(Array.from(paths, (path) => pathInTree(tree, '.', path)))].filter(
      (path) => !/^(\.\.|~)(\/|$)/.test(path),
    );
  return {
    entry,
    unit,
    filesDir,
    moduleDir,
    isExcluded:
      (unit.excludedAt && unit.defaulted.size > 0
        ? await catalog.evaluate(entry.dir, { ...request, environment: ANY_ENVIRONMENT })
        : unit
      ).excludedAt !== undefined,
    files: inside([...reads.files, ...backendFiles.map((path) => pathInTree(tree, unit.dir, path))]),
    variableFiles: inside(variableFiles),
    listings: inside(reads.listings),
    passedPaths: inside(
      [unit.inputs, ...Array.from(unit.sideEffects.values(), ({ value }) => value)].flatMap((value) =>
        absolutePathsIn(value, tree),
      ),
    ).filter((path) => !isWithin(unit.dir, path)),
  };
}

function absolutePathsIn(value: Value, tree: OverlayTree): string[] {
  if (value.kind === 'string') return value.value.startsWith(`${tree.absolute('.')}/`) ? [value.value] : [];
  return Array.from(membersOf(value), ([, member]) => absolutePathsIn(member, tree)).flat();
}
