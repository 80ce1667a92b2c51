/** Makes of a unit on each revision the root module and the inputs that Terragrunt would give to Terraform. */
import type { Diagnostic } from '../../../language/diagnostics';
import type { ModuleLoader } from '../../../runtime/config/loader';
import type { PackageFinder } from '../../../runtime/sources/module-resolver';
import { joinPath, nameOf } from '../../../runtime/sources/paths';
import { unitInputs } from '../../../runtime/terragrunt/module/inputs';
import { opaqueDirectory } from '../../../runtime/terragrunt/module/opaque';
import { workingDirectory, type WorkingDirectory } from '../../../runtime/terragrunt/module/working-directory';
import type { OverlayTree } from '../../../runtime/terragrunt/overlay-tree';
import { resolveSource, type SourceResolution } from '../../../runtime/terragrunt/source';
import type { Unit } from '../../../runtime/terragrunt/unit';
import type { Project } from '../../projects/project';
import type { Side } from '../../projects/terragrunt-survey';
import { alwaysFails } from '../base/inherited';
import type { ProjectModules } from '../project-modules';
import type { PreviewSide } from '../request';

export type Sides<T> = Partial<Record<Side, T>>;

export interface EvaluatedUnit {
  readonly unit: Unit;
  /** The revision, with what its stacks generate. */
  readonly tree: OverlayTree;
}

export interface PreparedUnit {
  readonly directory: WorkingDirectory;
  readonly isOpaque: boolean;
  readonly diagnostics: readonly Diagnostic[];
}

export async function mapSides<T, U>(sides: Sides<T>, map: (item: T, side: Side) => U | Promise<U>): Promise<Sides<U>> {
  const mapped: Sides<U> = {};
  for (const side of ['base', 'head'] as const)
    if (sides[side] !== undefined) mapped[side] = await map(sides[side], side);
  return mapped;
}

/** A module that only one revision can have is opaque on both, or all its resources would seem to come or go. */
export async function prepareUnits(
  project: Project,
  units: Sides<EvaluatedUnit>,
  findPackage: PackageFinder,
): Promise<Sides<PreparedUnit>> {
  const sources = await mapSides(units, ({ unit, tree }): Promise<SourceResolution> | SourceResolution => {
    if (unit.opaque) return { kind: 'opaque', ...unit.opaque };
    if (unit.source) return resolveSource(unit.source, tree, unit.dir, findPackage);
    return { kind: 'found', origin: { path: unit.dir } };
  });
  const [reason] = [sources.head, sources.base].flatMap((found) =>
    found?.kind === 'opaque' ? found.reason : found?.kind === 'error' ? found.diagnostic.detail : [],
  );
  const name = project.dir === '.' ? 'unit' : nameOf(project.dir);
  return mapSides(units, ({ unit, tree }, side) => {
    const found = sources[side]!;
    const revision = found.kind === 'opaque' ? found.revision : undefined;
    const directory =
      found.kind === 'found' && reason === undefined
        ? workingDirectory(unit, tree, found.origin)
        : opaqueDirectory(unit, tree, { name, reason: reason!, revision });
    const faults = [
      ...unit.diagnostics,
      ...(found.kind === 'error' ? [found.diagnostic] : []),
      ...directory.diagnostics,
    ];
    // The stack that copies a template gives it parents and neighbours, which it lacks here.
    return {
      directory,
      isOpaque: reason !== undefined,
      diagnostics: unit.isTemplate ? faults.filter(alwaysFails) : faults,
    };
  });
}

/** `plain` is what the side would be without Terragrunt. */
export async function unitSide(
  plain: PreviewSide,
  side: Side,
  unit: Unit,
  { directory, diagnostics }: PreparedUnit,
  { modules, loader }: { readonly modules: ProjectModules; readonly loader: ModuleLoader },
): Promise<PreviewSide> {
  const { tree, dir, name, packageDir, opaqueCalls } = directory;
  for (const path of directory.incomplete)
    modules.files[side].unreadable.set(path, 'is generated in part from what only a real run can tell');
  if (unit.mayAddFiles)
    modules.files[side].unreadable.set(
      joinPath(name, '*.tf'),
      'may be written by a hook, or by an included file that was not read',
    );
  const resolver = modules.resolver(side, dir, tree);
  const root = { ...resolver.root, name, packageDir };
  const fromSettings = plain.varFiles.map(
    (path) => ({ kind: 'file', path: tree.absolute(path), isOptional: true, range: unit.range }) as const,
  );
  const withFiles = {
    ...unit,
    arguments: { ...unit.arguments, variables: [...unit.arguments.variables, ...fromSettings] },
  };
  const given = unitInputs(withFiles, directory, (await loader.load(root.tree, dir, name)).variables);
  return {
    ...plain,
    modules: {
      root,
      resolve(call) {
        const reason = call.callPath.length === 1 ? opaqueCalls.get(call.callPath[0]!) : undefined;
        return reason === undefined ? resolver.resolve(call) : Promise.resolve({ kind: 'opaque', reason });
      },
    },
    given: { inputs: given.inputs, diagnostics: [...diagnostics, ...given.diagnostics] },
  };
}
