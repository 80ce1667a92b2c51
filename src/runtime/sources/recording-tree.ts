import type { SourceTree } from './source-tree';

/** What was asked of a tree, whether or not it was there. Paths are as they were given. */
export interface Reads {
  readonly files: Set<string>;
  readonly listings: Set<string>;
}

export function recordingTree(tree: SourceTree, reads: Reads): SourceTree {
  return {
    kind(path) {
      reads.files.add(path);
      return tree.kind(path);
    },
    read(path) {
      reads.files.add(path);
      return tree.read(path);
    },
    list(path) {
      reads.listings.add(path);
      return tree.list(path);
    },
    realPath: (path) => tree.realPath(path),
    prefetch: (paths) => tree.prefetch(paths),
    absolute: (path) => tree.absolute(path),
  };
}
