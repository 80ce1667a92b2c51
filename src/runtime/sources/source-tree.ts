export type EntryKind = 'file' | 'directory' | 'other';

export interface DirectoryEntry {
  readonly name: string;
  /** For a symbolic link, the kind of what it leads to; `other` if it leads nowhere or out of a confined tree. */
  readonly kind: EntryKind;
}

/** A path that exists, or might, but may not be read: it leaves a confined tree, is too large, or is forbidden. */
export class SourceAccessError extends Error {}

/** A path that a real plan can read, and whose content is not to be had from the repository. */
export class UnavailableError extends SourceAccessError {
  constructor(
    message: string,
    /** Changes whenever the content may have. */
    readonly version: string,
    /** Called when a term takes the content's place. `isSecret` says that the path was made from a sensitive value. */
    readonly onUse?: (isSecret: boolean) => void,
  ) {
    super(message);
  }
}

/**
 * All that the runtime reads goes through this: a directory, or a git commit without a checkout.
 * Paths use forward slashes and are relative to the tree's root, which is ".". Links are followed.
 * Reads are synchronous because expressions are, and throw `SourceAccessError` for a refused path.
 */
export interface SourceTree {
  /** `undefined` if nothing is there. */
  kind(path: string): EntryKind | undefined;
  /** `undefined` if no file is there. */
  read(path: string): Uint8Array | undefined;
  /** Sorted by name; `undefined` if no directory is there. */
  list(path: string): readonly DirectoryEntry[] | undefined;
  /** The path of an existing entry with its symbolic links resolved. */
  realPath(path: string): string;
  /** A hint that these files will be read soon, for trees that read faster in bulk. */
  prefetch(paths: readonly string[]): Promise<void>;
  /** What `abspath` and `path.cwd` give. A confined tree answers with a fixed, made-up root that it also accepts. */
  absolute(path: string): string;
}
