import { posix } from 'node:path';
import { error, type Diagnostic } from '../../language/diagnostics';
import { parseModuleSource, type RemoteSource } from './module-source';
import { MountingTree } from './mounting-tree';
import { SourceAccessError, UnavailableError, type SourceTree } from './source-tree';
import { parseConstraints } from './versions';

export interface ModuleLocation {
  /** The same for every module of one configuration, so that paths can be passed between modules. */
  readonly tree: SourceTree;
  /** Within `tree`. A remote module is at `<root>/.terraform/modules/<call path>`, where Terraform puts it. */
  readonly dir: string;
  /** What diagnostics show for the directory: `dir`, or for a remote module its address and version. */
  readonly name: string;
  /** For a module outside the repository, the directory of its package. */
  readonly packageDir?: string;
}

export interface ModuleRequest {
  readonly caller: ModuleLocation;
  readonly source: string;
  readonly version?: string;
  /** The names of the calls from the root module down to this one. */
  readonly callPath: readonly string[];
}

export type ModuleResolution =
  | { readonly kind: 'found'; readonly location: ModuleLocation }
  /** The call may be valid, but the module cannot be had. `reason` is a sentence, and `revision` a submodule's commit. */
  | { readonly kind: 'opaque'; readonly reason: string; readonly revision?: string }
  /** The diagnostic has no range: `argument` says at which one of the call it belongs. */
  | { readonly kind: 'error'; readonly diagnostic: Diagnostic; readonly argument: 'source' | 'version' };

/** Finds the modules of one configuration. */
export interface ModuleResolver {
  readonly root: ModuleLocation;
  resolve(request: ModuleRequest): Promise<ModuleResolution>;
}

export interface PackageRequest {
  readonly source: RemoteSource;
  /** The source as it was written. */
  readonly text: string;
  readonly version?: string;
  /** The call path joined by dots, as in Terraform's module manifest. */
  readonly key: string;
}

export interface ModulePackage {
  readonly tree: SourceTree;
  /** The module's directory in `tree`. */
  readonly subdir: string;
  /** The package's address with its version or ref, and no credentials. */
  readonly name: string;
  /** The version that a registry chose. */
  readonly version?: string;
}

export type PackageResolution =
  { readonly kind: 'found'; readonly package: ModulePackage } | Exclude<ModuleResolution, { kind: 'found' }>;

export type PackageFinder = (request: PackageRequest) => Promise<PackageResolution>;

export function moduleError(
  title: string,
  detail: string,
  argument: 'source' | 'version' = 'source',
): Extract<ModuleResolution, { kind: 'error' }> {
  return { kind: 'error', diagnostic: error(title, detail), argument };
}

/** Resolves local calls in `tree`, and the others through `findPackage`. */
export function createModuleResolver(tree: SourceTree, rootDir: string, findPackage: PackageFinder): ModuleResolver {
  const mounting = new MountingTree(tree);
  return {
    root: { tree: mounting, dir: rootDir, name: rootDir },
    async resolve({ caller, source: text, version, callPath }) {
      const source = parseModuleSource(text);
      if (source.kind === 'invalid')
        return moduleError(`Invalid ${version === undefined ? '' : 'registry '}module source address`, source.reason);
      const fault = version === undefined ? undefined : versionFault(version, source.kind === 'registry');
      if (fault) return fault;
      if (source.kind === 'local') return resolveLocal(caller, source.path);

      const key = callPath.join('.');
      const found = await findPackage({ source, text, version, key });
      if (found.kind !== 'found') return found;
      const packageDir = posix.join(rootDir, '.terraform/modules', key);
      mounting.mount(packageDir, found.package.tree);
      const top = { tree: mounting, dir: packageDir, name: found.package.name, packageDir };
      return resolveLocal(top, found.package.subdir);
    },
  };
}

function versionFault(version: string, fromRegistry: boolean): ModuleResolution | undefined {
  if (!parseConstraints(version)) {
    return moduleError('Invalid version constraint', `"${version}" is not a constraint such as "~> 1.2".`, 'version');
  }
  if (fromRegistry) return undefined;
  return moduleError('Invalid registry module source address', 'Only a module from a registry can have a version.');
}

function resolveLocal(caller: ModuleLocation, path: string): ModuleResolution {
  const { tree, packageDir } = caller;
  const written = posix.join(caller.dir, path, '.');
  const nameOf = (dir: string): string => (packageDir ? posix.join(caller.name, posix.relative(caller.dir, dir)) : dir);
  if (packageDir && !`${written}/`.startsWith(`${packageDir}/`)) {
    return moduleError('Local module path escapes module package', `"${path}" leads out of ${caller.name}.`);
  }
  try {
    if (tree.kind(written) !== 'directory') {
      return moduleError('Unreadable module directory', `There is no directory ${nameOf(written)}.`);
    }
    const dir = tree.realPath(written);
    return { kind: 'found', location: { ...caller, dir, name: nameOf(dir) } };
  } catch (cause) {
    if (cause instanceof UnavailableError)
      return { kind: 'opaque', reason: cause.message, revision: cause.version || undefined };
    if (cause instanceof SourceAccessError) return moduleError('Unreadable module directory', cause.message);
    throw cause;
  }
}
