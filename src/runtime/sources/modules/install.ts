/** Installs modules in the layout of `terraform init`, so that either program can follow the other. */
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { openDirectory } from '../directory-tree';
import { createModuleResolver, moduleError, type ModuleResolver, type PackageFinder } from '../module-resolver';
import { parseModuleSource } from '../module-source';
import type { SourceTree } from '../source-tree';
import { installedPackages, MANIFEST_PATH, MODULES_DIR, type ManifestEntry } from './installed';

export interface ModuleInstaller extends ModuleResolver {
  /** Writes the manifest for the calls resolved so far, and gives its entries but for the root's. */
  finish(): ManifestEntry[];
}

/** A resolver for the root module in `dir` that installs what it resolves. `upgrade` ignores what is installed. */
export function moduleInstaller(dir: string, fetchPackage: PackageFinder, upgrade: boolean): ModuleInstaller {
  const tree = openDirectory(dir);
  const findInstalled = installedPackages(tree, '.');
  const versions = new Map<string, string | undefined>();
  const entries = new Map<string, ManifestEntry>();

  const resolver = createModuleResolver(tree, '.', async (request) => {
    const installed = upgrade ? undefined : findInstalled(request);
    const found = installed ? { kind: 'found' as const, package: installed } : await fetchPackage(request);
    if (found.kind === 'opaque') return moduleError('Failed to download module', found.reason);
    if (found.kind === 'error') return found;
    if (!installed) replaceDirectory(join(dir, MODULES_DIR, request.key), found.package.tree);
    versions.set(request.key, found.package.version);
    return found;
  });

  return {
    root: resolver.root,
    async resolve(request) {
      if (request.callPath.some((name) => /[./\\]|^$/.test(name))) {
        return moduleError('Invalid module instance name', 'A name has only letters, digits, underscores and dashes.');
      }
      const resolution = await resolver.resolve(request);
      const Key = request.callPath.join('.');
      if (resolution.kind === 'found') {
        const Source = recordedSource(request.source);
        entries.set(Key, { Key, Source, Version: versions.get(Key), Dir: resolution.location.dir });
      }
      return resolution;
    },
    finish() {
      if (entries.size === 0) return [];
      const Modules = [{ Key: '', Source: '', Dir: '.' }, ...entries.values()];
      mkdirSync(join(dir, MODULES_DIR), { recursive: true });
      writeFileSync(join(dir, MANIFEST_PATH), JSON.stringify({ Modules }));
      return [...entries.values()];
    },
  };
}

/** Terraform records a registry address with its host. */
function recordedSource(text: string): string {
  const source = parseModuleSource(text);
  if (source.kind !== 'registry') return text;
  return `${source.host}/${source.module}${source.subdir === '.' ? '' : `//${source.subdir}`}`;
}

function replaceDirectory(target: string, tree: SourceTree): void {
  rmSync(target, { recursive: true, force: true });
  copyDirectory(tree, '.', target, false);
}

/** Links are written as what they lead to, so nothing installed points anywhere. One link to a directory is followed. */
function copyDirectory(tree: SourceTree, dir: string, target: string, throughLink: boolean): void {
  mkdirSync(target, { recursive: true });
  for (const { name, kind } of tree.list(dir) ?? []) {
    if (/^(\.\.?|\.git)$|[/\\]/i.test(name)) continue;
    const path = posix.join(dir, name);
    if (kind === 'file') {
      const content = tree.read(path)!;
      const isScript = content[0] === 0x23 && content[1] === 0x21;
      writeFileSync(join(target, name), content, { mode: isScript ? 0o755 : 0o644 });
    } else if (kind === 'directory') {
      const real = tree.realPath(path);
      if (real === path || !throughLink) copyDirectory(tree, real, join(target, name), throughLink || real !== path);
    }
  }
}
