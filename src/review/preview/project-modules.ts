/** The modules of one project on both revisions. */
import { posix } from 'node:path';
import { SubmoduleError } from '../../runtime/sources/confined-tree';
import { openConfinedDirectory } from '../../runtime/sources/directory-tree';
import { createModuleResolver, type ModuleResolver, type PackageFinder } from '../../runtime/sources/module-resolver';
import { installedPackages, MANIFEST_PATH, MODULES_DIR } from '../../runtime/sources/modules/installed';
import { joinPath } from '../../runtime/sources/paths';
import { recordingTree, type Reads } from '../../runtime/sources/recording-tree';
import type { ReviewContext, ReviewRequest } from '../context';
import type { Project } from '../projects/project';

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

  constructor(
    private readonly project: Project,
    private readonly request: ReviewRequest,
    private readonly context: ReviewContext,
    private readonly fetchPackage: PackageFinder,
  ) {}

  /**
   * Whether a module was opened on one side and opaque on the other, so that all its resources seemed to come or go.
   * Resolvers made from now on treat it as opaque on both.
   */
  get lopsided(): boolean {
    return [...this.opaque.keys()].some((key) => this.opened.has(key));
  }

  /** Whether the head asked for a path that its tree refuses. A submodule is reported as an opaque module instead. */
  get wasRefused(): boolean {
    const { files, listings } = this.reads.head;
    return [...files, ...listings].some((path) => {
      try {
        this.request.head.tree.kind(path);
        return false;
      } catch (cause) {
        return !(cause instanceof SubmoduleError);
      }
    });
  }

  resolver(side: Side): ModuleResolver {
    const resolver = createModuleResolver(
      recordingTree(this.request[side].tree, this.reads[side]),
      this.project[side]!.dir,
      this.finder(side),
    );
    const known = new Map(this.opaque);
    return {
      root: resolver.root,
      resolve: async (call) => {
        const key = call.callPath.join('.');
        const resolution = await resolver.resolve(call);
        if (resolution.kind === 'opaque') this.opaque.set(key, resolution.reason);
        // The head's own files are always looked at, whatever they replace.
        if (resolution.kind !== 'found' || (side === 'head' && !resolution.location.packageDir)) return resolution;
        if (known.has(key)) return { kind: 'opaque', reason: known.get(key)! };
        this.opened.add(key);
        return resolution;
      },
    };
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
  private finder(side: Side): PackageFinder {
    const { base, head } = this.request;
    const { dir } = this.project[side]!;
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
