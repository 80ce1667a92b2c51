/** The configuration files that a plan was made from, so that an apply uses those and not what is on disk by then. */
import { posix } from 'node:path';
import { compareText } from '../../../language/text';
import { isConfigurationFile } from '../../config/files';
import type { SourceTree } from '../../sources/source-tree';

export interface Snapshot {
  /** By path in the tree. */
  readonly files: Map<string, Uint8Array>;
  readonly directories: Set<string>;
}

export interface PackedSnapshot {
  /** Contents are in base64. */
  readonly files: readonly (readonly [string, string])[];
  readonly directories: readonly string[];
}

export function packSnapshot({ files, directories }: Snapshot): PackedSnapshot {
  return {
    files: Array.from(files, ([path, bytes]) => [path, Buffer.from(bytes).toString('base64')]),
    directories: [...directories],
  };
}

export function unpackSnapshot({ files, directories }: PackedSnapshot): Snapshot {
  return {
    files: new Map(files.map(([path, content]) => [path, Buffer.from(content, 'base64')])),
    directories: new Set(directories),
  };
}

function forwarding(tree: SourceTree): SourceTree {
  return {
    kind: (path) => tree.kind(path),
    read: (path) => tree.read(path),
    list: (path) => tree.list(path),
    realPath: (path) => tree.realPath(path),
    prefetch: (paths) => tree.prefetch(paths),
    absolute: (path) => tree.absolute(path),
  };
}

/** Keeps what is read through the returned tree, until `finish` is called. */
export function snapshotting(tree: SourceTree): { tree: SourceTree; finish(): Snapshot } {
  const snapshot: Snapshot = { files: new Map(), directories: new Set() };
  let open = true;
  const recording: SourceTree = {
    ...forwarding(tree),
    read(path) {
      const bytes = tree.read(path);
      if (open && bytes) snapshot.files.set(posix.normalize(path), bytes);
      return bytes;
    },
    list(path) {
      const entries = tree.list(path);
      if (open && entries) snapshot.directories.add(posix.normalize(path));
      return entries;
    },
  };
  return { tree: recording, finish: () => ((open = false), snapshot) };
}

/** A tree whose configuration files are the snapshot's. Templates and other files are still read from `tree`. */
export function withSnapshot(
  tree: SourceTree,
  { files, directories }: Snapshot,
  isKept = isConfigurationFile,
): SourceTree {
  const names = new Map<string, string[]>();
  for (const path of files.keys()) {
    const [dir, name] = [posix.dirname(path), posix.basename(path)];
    if (isKept(name) && !names.get(dir)?.push(name)) names.set(dir, [name]);
  }
  const keptKind = (path: string): 'file' | 'directory' | undefined =>
    files.has(posix.normalize(path)) ? 'file' : directories.has(posix.normalize(path)) ? 'directory' : undefined;
  return {
    ...forwarding(tree),
    kind: (path) => keptKind(path) ?? tree.kind(path),
    read: (path) => files.get(posix.normalize(path)) ?? tree.read(path),
    realPath: (path) => (keptKind(path) && !tree.kind(path) ? posix.normalize(path) : tree.realPath(path)),
    list(path) {
      if (keptKind(path) !== 'directory') return tree.list(path);
      const others = (tree.list(path) ?? []).filter(({ name, kind }) => kind === 'directory' || !isKept(name));
      const kept = (names.get(posix.normalize(path)) ?? []).map((name) => ({ name, kind: 'file' as const }));
      return [...others, ...kept].sort((a, b) => compareText(a.name, b.name));
    },
  };
}
