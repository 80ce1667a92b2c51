/** A root module with all the modules that it calls. */
import type { ProviderSource } from '../addresses/provider-address';
import type { Module, ModuleCall } from '../config/module';
import type { ModuleLocation } from '../sources/module-resolver';

export interface OpaqueSource {
  readonly source: string;
  readonly version: string | undefined;
  /** A sentence that says why the module could not be had. */
  readonly reason: string;
}

/** A module at one place in the tree of calls, whatever number of instances it has there. */
export interface ModuleNode {
  /** The names of the calls that lead to it. */
  readonly path: readonly string[];
  /** Declares nothing if the node is hollow. */
  readonly module: Module;
  /** The caller's, if the module was not found. */
  readonly location: ModuleLocation;
  readonly parent: ModuleNode | undefined;
  readonly call: ModuleCall | undefined;
  /** One for each of the module's calls. */
  readonly children: ReadonlyMap<string, ModuleNode>;
  /** What it declares is not known: it is opaque, or an error has been reported. */
  readonly hollow: boolean;
  readonly opaque?: OpaqueSource;
}

export interface Configuration {
  readonly root: ModuleNode;
  /** Callers come first. */
  readonly modules: readonly ModuleNode[];
  /** Each provider that is required or used, with the version constraints on it. */
  readonly providers: ReadonlyMap<ProviderSource, readonly string[]>;
}

/** `module.a.module.b.`, or nothing for the root module. */
export function addressPrefix({ path }: ModuleNode): string {
  return path.map((name) => `module.${name}.`).join('');
}

/** The module that the calls lead to, or the hollow one at which they end. */
export function descend(from: ModuleNode, calls: readonly { readonly name: string }[]): ModuleNode | undefined {
  let place: ModuleNode | undefined = from;
  for (const { name } of calls) if (place && !place.hollow) place = place.children.get(name);
  return place;
}

/** The module itself, then each of its callers. */
export function lineage(place: ModuleNode): ModuleNode[] {
  return place.parent ? [place, ...lineage(place.parent)] : [place];
}
