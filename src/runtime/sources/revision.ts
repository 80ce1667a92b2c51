import type { ConfinedTree } from './confined-tree';
import type { GitRepository } from './git/repository';
import type { GitCall } from './git/run-git';

export interface Checkout {
  /** Absolute. */
  readonly dir: string;
  /** Where the commit was read. Absent for files that were on disk already. */
  readonly repository?: GitRepository;
  dispose(): Promise<void>;
}

/** A whole repository at one moment: a commit, a working tree, or a plain directory. */
export interface Revision {
  readonly tree: ConfinedTree;
  /** Every file, link and submodule, with an id that is equal across revisions when the content is. */
  readonly files: ReadonlyMap<string, string>;
  /** The files whose mode lets them be run, if that is known. */
  readonly executables?: ReadonlySet<string>;
  readonly commit?: string;
  /** How git is run on the repository that has `commit`. */
  readonly git?: GitCall;
  /** Where the files are, if they are on disk. */
  readonly directory?: string;
  /**
   * The files on disk, for a program that needs them there. A commit is written beneath `workDir`. With `user`, a
   * word that becomes part of the path, it is a separate checkout, and a git repository too.
   */
  checkout(workDir: string, user?: string): Promise<Checkout>;
}

/** The paths that were added, changed or removed. */
export function changedPaths(from: Revision, to: Revision): string[] {
  const changed: string[] = [];
  for (const [path, id] of to.files) if (from.files.get(path) !== id) changed.push(path);
  for (const path of from.files.keys()) if (!to.files.has(path)) changed.push(path);
  return changed;
}
