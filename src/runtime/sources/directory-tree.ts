import { lstatSync, readdirSync, readFileSync, readlinkSync, realpathSync, statSync, type Stats } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { compareText } from '../../language/text';
import { checkFileSize, ConfinedTree, type FileStore, type NodeKind } from './confined-tree';
import { SourceAccessError, type EntryKind, type SourceTree } from './source-tree';

const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE']);

/** `undefined` if the path is absent. Other failures, such as a lack of permission, are refusals. */
function attempt<T>(path: string, access: () => T): T | undefined {
  try {
    return access();
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === undefined) throw cause;
    if (ABSENT.has(code)) return undefined;
    throw new SourceAccessError(`${path} cannot be read (${code}).`);
  }
}

function kindOf(stats: Pick<Stats, 'isFile' | 'isDirectory'> | undefined): EntryKind | undefined {
  if (!stats) return undefined;
  return stats.isFile() ? 'file' : stats.isDirectory() ? 'directory' : 'other';
}

/** The file system as seen from `root`, as Terraform sees it: absolute paths, `..` and links may lead anywhere. */
export function openDirectory(root: string): SourceTree {
  const stat = (path: string): Stats | undefined =>
    attempt(path, () => statSync(resolve(root, path), { throwIfNoEntry: false }));
  // A link that cannot be followed is listed as a file, so that a `fileset` never drops it in silence.
  const kindBehindLink = (path: string): EntryKind | undefined => {
    try {
      return kindOf(stat(path));
    } catch (cause) {
      if (cause instanceof SourceAccessError) return 'file';
      throw cause;
    }
  };
  return {
    kind: (path) => kindOf(stat(path)),
    read(path) {
      const stats = stat(path);
      if (!stats?.isFile()) return undefined;
      checkFileSize(path, stats.size);
      return attempt(path, () => readFileSync(resolve(root, path)));
    },
    list: (path) =>
      attempt(path, () => readdirSync(resolve(root, path), { withFileTypes: true }))
        ?.map((entry) => ({
          name: entry.name,
          kind: (entry.isSymbolicLink() ? kindBehindLink(join(path, entry.name)) : kindOf(entry)) ?? 'other',
        }))
        .sort((a, b) => compareText(a.name, b.name)),
    realPath: (path) => relative(realpathSync(root), realpathSync(resolve(root, path))).replaceAll(sep, '/') || '.',
    prefetch: () => Promise.resolve(),
    absolute: (path) => resolve(root, path).replaceAll(sep, '/'),
  };
}

/** The files beneath `root` and nothing else. */
export function openConfinedDirectory(root: string): ConfinedTree {
  return new ConfinedTree(diskStore(root));
}

export function diskStore(root: string): FileStore {
  const known = new Map<string, Stats | undefined>();
  const stat = (path: string): Stats | undefined => {
    if (known.has(path)) return known.get(path);
    const stats = attempt(path, () => lstatSync(join(root, path), { throwIfNoEntry: false }));
    known.set(path, stats);
    return stats;
  };
  return {
    kind: (path): NodeKind | undefined => (stat(path)?.isSymbolicLink() ? 'link' : kindOf(stat(path))),
    children: (dir) => attempt(dir, () => readdirSync(join(root, dir))) ?? [],
    size: (path) => stat(path)?.size ?? 0,
    content(path) {
      const bytes = attempt(path, () =>
        stat(path)?.isSymbolicLink() ? readlinkSync(join(root, path), 'buffer') : readFileSync(join(root, path)),
      );
      if (!bytes) throw new SourceAccessError(`${path} was removed while it was being read.`);
      return bytes;
    },
    prefetch: () => Promise.resolve(),
  };
}
