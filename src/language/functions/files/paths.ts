/** Paths as text, always with forward slashes. */
import { posix } from 'node:path';
import type { FileAccess } from '../environment';
import { FunctionError } from '../function';

export function cleanPath(path: string): string {
  const normal = posix.normalize(path);
  return normal.length > 1 && normal.endsWith('/') ? normal.slice(0, -1) : normal;
}

export function baseName(path: string): string {
  return path === '' ? '.' : posix.basename(path) || '/';
}

export function directoryName(path: string): string {
  return cleanPath(path.slice(0, path.lastIndexOf('/') + 1));
}

export function expandHome(path: string, { home }: FileAccess): string {
  if (!path.startsWith('~')) return path;
  if (!/^~(?:$|[/\\])/.test(path)) throw new FunctionError("another user's home directory cannot be expanded", 0);
  return cleanPath(`${home ?? '~'}/${path.slice(1)}`);
}
