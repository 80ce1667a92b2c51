/** Helpers for normalised paths from a tree's root, which is ".". */
import { posix } from 'node:path';

/** Normalised, with no slash at the end. */
export function joinPath(dir: string, path: string): string {
  return posix.join(dir, path).replace(/(.)\/$/, '$1');
}

export function parentOf(path: string): string {
  const slash = path.lastIndexOf('/');
  return slash < 0 ? '.' : path.slice(0, slash);
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** Whether `path` is `dir` or lies beneath it. */
export function isWithin(path: string, dir: string): boolean {
  return dir === '.' || (path.startsWith(dir) && (path.length === dir.length || path[dir.length] === '/'));
}

/** The names in each directory that the paths imply. */
export function directoryIndex(paths: Iterable<string>): Map<string, string[]> {
  const directories = new Map<string, string[]>([['.', []]]);
  for (let path of paths) {
    while (!directories.get(parentOf(path))?.push(nameOf(path))) {
      directories.set(parentOf(path), [nameOf(path)]);
      path = parentOf(path);
    }
  }
  return directories;
}
