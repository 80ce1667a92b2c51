/** Makes a working directory ready: installs its modules, finds its state, and installs the providers of both. */
import { cp, readdir } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { DiagnosticError, hasErrors, type Diagnostic } from '../../language/diagnostics';
import type { Module } from '../config/module';
import type { InputValues } from '../eval/inputs';
import { loadConfiguration } from '../eval/load';
import { readCliConfig, type CliConfig } from '../providers/install/cli-config';
import { installProviders, type ProviderInstallOptions } from '../providers/install/installer';
import { withStaging } from '../providers/install/package-files';
import { openDirectory } from '../sources/directory-tree';
import type { ModuleResolver, PackageFinder } from '../sources/module-resolver';
import { parseModuleSource } from '../sources/module-source';
import { createPackageFetcher } from '../sources/modules/fetcher';
import { moduleInstaller } from '../sources/modules/install';
import { installedModules } from '../sources/modules/installed';
import type { BackendContext } from '../state/backends/backend';
import { fault } from '../state/fault';
import { withState, type StateHandle } from '../state/session';
import { surroundings, type Site } from './project';
import { providersInState } from './show';

export type InitStage = 'modules' | 'providers';

export interface InitOptions extends Omit<ProviderInstallOptions, keyof BackendContext> {
  /** Where the sources and versions of modules need variables. */
  readonly inputs: InputValues;
  /** `-get=false`: make do with the modules that are installed. */
  readonly keepModules?: boolean;
  /** Without a state, the providers that only it still needs are not installed. */
  readonly openState: (root: Module) => Promise<StateHandle | undefined>;
  readonly onStage?: (stage: InitStage) => void;
  readonly log?: (line: string) => void;
}

/** File names in diagnostics are from `site.dir`. Some faults are thrown as `DiagnosticError`. */
export async function initProject(site: Site, options: InitOptions): Promise<Diagnostic[]> {
  const config = await readCliConfig(site);
  const { configuration, diagnostics } = await installModules(site, config, options, (resolver) =>
    loadConfiguration(resolver, surroundings(site, options.inputs)),
  );
  if (hasErrors(diagnostics)) return diagnostics;

  const required = new Map(configuration.providers);
  const handle = await options.openState(configuration.root.module);
  const inState =
    handle && (await withState(handle, { operation: 'init', lock: false }, ({ state }) => providersInState(state)));
  for (const source of inState ?? []) if (!required.has(source)) required.set(source, []);

  options.onStage?.('providers');
  const installing = await installProviders(required, config, { ...site, ...options }, (line) => options.log?.(line));
  return [...diagnostics, ...installing];
}

/** Installs each module that `load` asks its resolver for. */
export async function installModules<Loaded>(
  site: Site,
  config: CliConfig,
  { keepModules, upgrade = false, onStage, log }: Omit<InitOptions, 'inputs' | 'openState'>,
  load: (resolver: ModuleResolver) => Promise<Loaded>,
): Promise<Loaded> {
  if (keepModules) return load(installedModules(openDirectory(site.dir), '.'));
  return withFetcher(site, config, async (fetchPackage) => {
    const installer = moduleInstaller(site.dir, fetchPackage, upgrade);
    const loaded = await load(installer);
    const entries = installer.finish();
    if (entries.length > 0) onStage?.('modules');
    for (const { Key, Version, Dir } of entries) log?.(`${Key}${Version ? ` ${Version}` : ''} in ${Dir}`);
    return loaded;
  });
}

/** What is fetched is installed at once, so the fetcher's own cache need not last. */
function withFetcher<T>(
  { env }: BackendContext,
  { tokens }: CliConfig,
  work: (fetchPackage: PackageFinder, scratch: string) => Promise<T>,
): Promise<T> {
  return withStaging(join(tmpdir(), 'planwright-modules'), (cacheDir) =>
    work(createPackageFetcher({ offline: false, cacheDir, hosts: ['*'], tokens }, env), cacheDir),
  );
}

/** `-from-module`: fills an empty directory with a copy of a module. */
export async function copyModule(context: BackendContext, source: string): Promise<void> {
  const { dir } = context;
  if ((await readdir(dir)).some((name) => !name.startsWith('.'))) {
    throw fault(
      "Can't populate non-empty directory",
      '-from-module needs a directory with nothing but hidden files in it.',
    );
  }
  const copy = (from: string): Promise<void> =>
    cp(from, dir, { recursive: true, dereference: true, filter: (path) => basename(path) !== '.git' });
  if (parseModuleSource(source).kind === 'local') return copy(resolve(dir, source));
  await withFetcher(context, await readCliConfig(context), async (fetchPackage, scratch) => {
    const installer = moduleInstaller(scratch, fetchPackage, true);
    const found = await installer.resolve({ caller: installer.root, source, callPath: ['root'] });
    if (found.kind === 'found') return copy(join(scratch, found.location.dir));
    throw found.kind === 'error'
      ? new DiagnosticError(found.diagnostic)
      : fault('Failed to download module', found.reason);
  });
}
