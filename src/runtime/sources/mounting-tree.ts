import { posix } from 'node:path';
import type { DirectoryEntry, EntryKind, SourceTree } from './source-tree';

/** A tree in which other trees, the packages of remote modules, appear at chosen directories. */
export class MountingTree implements SourceTree {
  private readonly mounts = new Map<string, SourceTree>();

  constructor(private readonly tree: SourceTree) {}

  mount(dir: string, tree: SourceTree): void {
    this.mounts.set(dir, tree);
  }

  kind(path: string): EntryKind | undefined {
    const [tree, inner] = this.route(path);
    return tree.kind(inner);
  }

  read(path: string): Uint8Array | undefined {
    const [tree, inner] = this.route(path);
    return tree.read(inner);
  }

  list(path: string): readonly DirectoryEntry[] | undefined {
    const [tree, inner] = this.route(path);
    return tree.list(inner);
  }

  realPath(path: string): string {
    const [tree, inner, mountPoint] = this.route(path);
    return posix.join(mountPoint, tree.realPath(inner));
  }

  async prefetch(paths: readonly string[]): Promise<void> {
    const byTree = new Map<SourceTree, string[]>();
    for (const [tree, inner] of paths.map((path) => this.route(path))) {
      if (!byTree.get(tree)?.push(inner)) byTree.set(tree, [inner]);
    }
    await Promise.all(Array.from(byTree, ([tree, inner]) => tree.prefetch(inner)));
  }

  absolute(path: string): string {
    return this.tree.absolute(path);
  }

  private route(path: string): [tree: SourceTree, path: string, mountPoint: string] {
    if (this.mounts.size === 0) return [this.tree, path, '.'];
    const relative = posix.isAbsolute(path) ? posix.relative(this.tree.absolute('.'), path) : posix.normalize(path);
    for (let end = relative.length; end > 0; end = relative.lastIndexOf('/', end - 1)) {
      const mounted = this.mounts.get(relative.slice(0, end));
      if (mounted) return [mounted, relative.slice(end + 1) || '.', relative.slice(0, end)];
    }
    return [this.tree, path, '.'];
  }
}
