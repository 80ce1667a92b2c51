/** Some data sources read files by path, as `archive_file` does. Editing those files changes what they give. */
import { createHash, type Hash } from 'node:crypto';
import { posix } from 'node:path';
import { valueAt } from '../../../language/values/paths';
import type { Value } from '../../../language/values/value';
import type { ModuleLocation } from '../../../runtime/sources/module-resolver';
import { SourceAccessError, UnavailableError, type SourceTree } from '../../../runtime/sources/source-tree';

const PATH_ARGUMENTS = ['source_dir', 'source_file', 'filename'];

/** Links can lead a walk in circles. */
const DEEPEST_DIRECTORY = 24;

/** A digest of what the path arguments name inside the repository; empty if they name nothing there. */
export function digestLocalInputs({ tree, dir }: ModuleLocation, config: Value): string {
  const digests = PATH_ARGUMENTS.map((name) => {
    const path = valueAt(config, [name]);
    if (path?.kind !== 'string') return '';
    const hash = createHash('sha256');
    addContent(hash, tree, posix.isAbsolute(path.value) ? path.value : posix.join(dir, path.value), new Set(), 0);
    return hash.digest('base64');
  });
  return digests.join('');
}

function addContent(hash: Hash, tree: SourceTree, path: string, visited: Set<string>, depth: number): void {
  try {
    const kind = tree.kind(path);
    if (kind === 'file') hash.update(tree.read(path) ?? '');
    if (kind !== 'directory' || depth > DEEPEST_DIRECTORY || visited.has(tree.realPath(path))) return;
    visited.add(tree.realPath(path));
    for (const { name } of tree.list(path) ?? []) {
      if (name === '.git' || name === '.terraform') continue;
      addContent(hash.update(`\0${name}\0`), tree, posix.join(path, name), visited, depth + 1);
    }
  } catch (cause) {
    if (cause instanceof UnavailableError) hash.update(cause.version);
    // The provider may be allowed to read what a preview is not; that part stays unknown.
    if (!(cause instanceof SourceAccessError)) throw cause;
  }
}
