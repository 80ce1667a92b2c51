/** The modules that `init` left in `.terraform/modules`. */
import { posix } from 'node:path';
import {
  createModuleResolver,
  moduleError,
  type ModulePackage,
  type ModuleResolver,
  type PackageRequest,
} from '../module-resolver';
import { parseModuleSource } from '../module-source';
import type { SourceTree } from '../source-tree';
import { parseConstraints, parseVersion, satisfies } from '../versions';
import { packageName } from './package-name';

export const MODULES_DIR = '.terraform/modules';
export const MANIFEST_PATH = `${MODULES_DIR}/modules.json`;

/** An entry of the manifest, in Terraform's format. */
export interface ManifestEntry {
  readonly Key: string;
  readonly Source: string;
  readonly Version?: string;
  /** From the root module. */
  readonly Dir: string;
}

/** For commands that fetch nothing: a remote module must have been installed. */
export function installedModules(tree: SourceTree, rootDir: string): ModuleResolver {
  const find = installedPackages(tree, rootDir);
  return createModuleResolver(tree, rootDir, (request) => {
    const found = find(request);
    const detail = 'This module is not installed, or not at this source and version. Run "planwright init".';
    return Promise.resolve(found ? { kind: 'found', package: found } : moduleError('Module not installed', detail));
  });
}

/** Finds an installed package only if it is the one that the call asks for. */
export function installedPackages(
  tree: SourceTree,
  rootDir: string,
): (request: PackageRequest) => ModulePackage | undefined {
  let manifest: Map<string, ManifestEntry> | undefined;
  return (request) => {
    manifest ??= readManifest(tree, rootDir);
    const entry = manifest.get(request.key);
    if (!entry || !isCurrent(entry, request) || tree.kind(posix.join(rootDir, entry.Dir)) !== 'directory') return;
    const packageDir = posix.join(MODULES_DIR, request.key);
    const top = `${entry.Dir}/`.startsWith(`${packageDir}/`) ? packageDir : entry.Dir;
    return {
      tree: subtree(tree, posix.join(rootDir, top)),
      subdir: posix.relative(top, entry.Dir) || '.',
      name: packageName(request.source, entry.Version),
      version: entry.Version,
    };
  };
}

/** A damaged manifest counts as empty, as it does for Terraform: `init` writes it anew. */
function readManifest(tree: SourceTree, rootDir: string): Map<string, ManifestEntry> {
  try {
    const text = Buffer.from(tree.read(posix.join(rootDir, MANIFEST_PATH)) ?? []).toString();
    const entries = (JSON.parse(text) as { Modules: ManifestEntry[] }).Modules;
    const sound = entries.filter(({ Source, Dir }) => typeof Source === 'string' && typeof Dir === 'string');
    return new Map(sound.map((entry) => [entry.Key, entry]));
  } catch {
    return new Map();
  }
}

function isCurrent(entry: ManifestEntry, { source, text, version }: PackageRequest): boolean {
  const sameSource =
    entry.Source === text ||
    (source.kind !== 'unsupported' && JSON.stringify(parseModuleSource(entry.Source)) === JSON.stringify(source));
  if (!sameSource || version === undefined) return sameSource;
  const installed = parseVersion(entry.Version ?? '');
  return installed !== undefined && satisfies(installed, parseConstraints(version) ?? []);
}

function subtree(tree: SourceTree, dir: string): SourceTree {
  const outer = (path: string): string => posix.join(dir, path);
  return {
    kind: (path) => tree.kind(outer(path)),
    read: (path) => tree.read(outer(path)),
    list: (path) => tree.list(outer(path)),
    realPath: (path) => posix.relative(tree.realPath(dir), tree.realPath(outer(path))) || '.',
    prefetch: (paths) => tree.prefetch(paths.map(outer)),
    absolute: (path) => tree.absolute(outer(path)),
  };
}
