/** The modules of one project on both revisions. */
import { posix } from 'node:path';
import { SubmoduleError } from '../../runtime/sources/confined-tree';
import { openConfinedDirectory } from '../../runtime/sources/directory-tree';
import {
  createModuleResolver,
  type ModuleRequest,
  type ModuleResolution,
  type ModuleResolver,
  type PackageFinder,
} from '../../runtime/sources/module-resolver';
import { parseModuleSource } from '../../runtime/sources/module-source';
import { installedPackages, MANIFEST_PATH, MODULES_DIR } from '../../runtime/sources/modules/installed';
import { joinPath } from '../../runtime/sources/paths';
import { recordingTree, type Reads } from '../../runtime/sources/recording-tree';
import type { SourceTree } from '../../runtime/sources/source-tree';
import type { ReviewContext, ReviewRequest } from '../context';
import type { Layouts } from '../projects/layout';
import type { Project } from '../projects/project';
import { isClonedModule } from './inputs/cloned-modules';
import { SuppliedFiles } from './inputs/supplied-files';

type Side = 'base' | 'head';

/** One for a whole review. The code that fetches is loaded when the first remote module is met. */
export function lazyFetcher({ settings }: ReviewRequest, { modules, env }: ReviewContext): PackageFinder {
  const hosts = [...modules.hosts, ...(modules.fixedHosts ? [] : settings.settings.modules.hosts)];
  let fetcher: Promise<PackageFinder> | undefined;
  return async (request) => {
    fetcher ??= import('../../runtime/sources/modules/fetcher').then(({ createPackageFetcher }) =>
      createPackageFetcher({ ...modules, hosts }, env),
    );
    return (await fetcher)(request);
  };
}

export class ProjectModules {
  private readonly reads: Readonly<Record<Side, Reads>> = {
    base: { files: new Set(), listings: new Set() },
    head: { files: new Set(), listings: new Set() },
  };
  /** Why a call is opaque, by its path. */
  private readonly opaque = new Map<string, string>();
  private readonly opened = new Set<string>();
  /** The module directories that CI provides. */
  private readonly cloned = new Set<string>();
  readonly files: Readonly<Record<Side, SuppliedFiles>>;

  constructor(
    private readonly project: Project,
    private readonly request: ReviewRequest,
    private readonly context: ReviewContext,
    private readonly fetchPackage: PackageFinder,
    private readonly layouts: Layouts,
  ) {
    const filesOf = (side: Side): SuppliedFiles =>
      new SuppliedFiles(recordingTree(request[side].tree, this.reads[side]), request[side], request.base);
    this.files = { base: filesOf('base'), head: filesOf('head') };
  }

  /**
   * Whether a module was opened on one side and opaque on the other, so that all its resources seemed to come or go.
   * From now on the resolvers treat it as opaque on both.
   */
  get lopsided(): boolean {
    return [...this.opaque.keys()].some((key) => this.opened.has(key));
  }

  /** Whether the head asked for a path that its tree refuses. A submodule is reported as an opaque module instead. */
  get wasRefused(): boolean {
    const { files, listings } = this.reads.head;
    return [...files, ...listings]
      .filter((path) => !this.cloned.has(path))
      .some((path) => {
        try {
          this.request.head.tree.kind(path);
          return false;
        } catch (cause) {
          return !(cause instanceof SubmoduleError);
        }
      });
  }

  resolver(side: Side, dir = this.project[side]!.dir, tree: SourceTree = this.files[side]): ModuleResolver {
    const resolver = createModuleResolver(tree, dir, this.finder(side, dir));
    return {
      root: resolver.root,
      resolve: async (call) => {
        const key = call.callPath.join('.');
        const found = await resolver.resolve(call);
        const resolution = (found.kind === 'error' && this.clonedByCi(call)) || found;
        if (resolution.kind === 'opaque') this.opaque.set(key, resolution.reason);
        // The head's own files are always looked at, whatever they replace.
        if (resolution.kind !== 'found' || (side === 'head' && !resolution.location.packageDir)) return resolution;
        if (this.opaque.has(key)) return { kind: 'opaque', reason: this.opaque.get(key)! };
        this.opened.add(key);
        return resolution;
      },
    };
  }

  private clonedByCi({ caller, source: text }: ModuleRequest): ModuleResolution | undefined {
    const source = parseModuleSource(text);
    if (source.kind !== 'local' || caller.packageDir !== undefined) return undefined;
    const dir = joinPath(caller.dir, source.path);
    if (!isClonedModule(dir, this.project.base?.dir ?? this.project.dir, this.layouts)) return undefined;
    this.cloned.add(dir);
    return { kind: 'opaque', reason: `${dir} is not in the repository.` };
  }

  /** What the resolvers' trees were asked for, from the repository's root. */
  recordedReads(): NonNullable<Project['reads']> {
    const { tree } = this.request.head;
    const fromRoot = (path: string): string => joinPath('.', posix.relative(tree.absolute('.'), tree.absolute(path)));
    const inside = (kind: keyof Reads): string[] => {
      const paths = [...this.reads.base[kind], ...this.reads.head[kind]].map(fromRoot);
      return [...new Set(paths)].filter((path) => !path.startsWith('../'));
    };
    const isFile = (path: string): boolean => tree.tryTrace(path)?.kind !== 'directory';
    return { files: inside('files').filter(isFile), listings: inside('listings') };
  }

  /** Prefers what `init` has installed. A module folder that was committed speaks only for its own revision. */
  private finder(side: Side, dir: string): PackageFinder {
    const { base, head } = this.request;
    const committed = ['.terraform', MODULES_DIR, MANIFEST_PATH].some((path) =>
      [base, head].some(({ files }) => files.has(joinPath(dir, path))),
    );
    const onDisk = [this.request[side].directory, head.directory, this.context.workingTree];
    const trees = committed
      ? [this.request[side].tree]
      : onDisk.flatMap((root) => (root ? openConfinedDirectory(root) : []));
    const finders = trees.map((tree) => installedPackages(tree, dir));
    return (wanted) => {
      const found = finders.map((find) => find(wanted)).find(Boolean);
      return found ? Promise.resolve({ kind: 'found', package: found }) : this.fetchPackage(wanted);
    };
  }
}
