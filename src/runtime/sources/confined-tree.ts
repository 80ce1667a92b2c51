import { posix } from 'node:path';
import { LIMITS, limitDiagnostic } from '../../language/limits';
import { compareText } from '../../language/text';
import {
  SourceAccessError,
  UnavailableError,
  type DirectoryEntry,
  type EntryKind,
  type SourceTree,
} from './source-tree';

export type NodeKind = EntryKind | 'link' | 'submodule';

/** Raw access to files. Its paths are normalised, and only their last part can be a link. */
export interface FileStore {
  kind(path: string): NodeKind | undefined;
  children(dir: string): readonly string[];
  size(path: string): number;
  /** A file's bytes, the target of a link, or the commit of a submodule. */
  content(path: string): Uint8Array;
  prefetch(paths: readonly string[]): Promise<void>;
}

/** A path into a git submodule, whose files are in another repository. */
export class SubmoduleError extends UnavailableError {
  constructor(path: string, commit: string) {
    super(`${path} is a git submodule, which is not read.`, commit);
  }
}

export interface Trace {
  /** Where the path leads. Nothing need be there. */
  readonly path: string;
  readonly kind: EntryKind | undefined;
  /** The symbolic links on the way. */
  readonly links: readonly string[];
}

const VIRTUAL_ROOT = '/repository';
const MAX_LINKS = 40;

export function checkFileSize(path: string, size: number): void {
  if (size > LIMITS.fileSize.max) throw new SourceAccessError(`${path}: ${limitDiagnostic('fileSize').detail}`);
}

/** A tree that nothing leaves. It follows links itself, so no path that it has not checked reaches its store. */
export class ConfinedTree implements SourceTree {
  constructor(private readonly store: FileStore) {}

  kind(path: string): EntryKind | undefined {
    return this.trace(path).kind;
  }

  read(path: string): Uint8Array | undefined {
    const found = this.trace(path);
    if (found.kind !== 'file') return undefined;
    checkFileSize(path, this.store.size(found.path));
    return this.store.content(found.path);
  }

  list(path: string): readonly DirectoryEntry[] | undefined {
    const found = this.trace(path);
    if (found.kind !== 'directory') return undefined;
    return this.store
      .children(found.path)
      .toSorted(compareText)
      .map((name) => ({ name, kind: this.entryKind(found.path === '.' ? name : `${found.path}/${name}`) }));
  }

  realPath(path: string): string {
    return this.trace(path).path;
  }

  prefetch(paths: readonly string[]): Promise<void> {
    const files = paths.map((path) => this.tryTrace(path)).filter((found) => found?.kind === 'file');
    return this.store.prefetch(files.map((found) => found!.path));
  }

  absolute(path: string): string {
    return posix.resolve(VIRTUAL_ROOT, path);
  }

  /** Like `trace`, but `undefined` for a path that is refused. */
  tryTrace(path: string): Trace | undefined {
    try {
      return this.trace(path);
    } catch (cause) {
      if (cause instanceof SourceAccessError) return undefined;
      throw cause;
    }
  }

  private entryKind(path: string): EntryKind {
    const kind = this.store.kind(path);
    if (kind === 'link') return this.tryTrace(path)?.kind ?? 'other';
    return kind === undefined || kind === 'submodule' ? 'other' : kind;
  }

  private trace(path: string): Trace {
    const pending = relativeParts(path).reverse();
    const links: string[] = [];
    let current = '.';
    let kind: EntryKind | undefined = 'directory';
    for (let part; (part = pending.pop()) !== undefined;) {
      if (part === '' || part === '.') continue;
      if (part === '..' && current === '.') throw outside(path);
      const next: string = part === '..' ? posix.dirname(current) : current === '.' ? part : `${current}/${part}`;
      const node: NodeKind | undefined =
        kind !== 'directory' ? undefined : part === '..' ? kind : this.store.kind(next);
      if (node === 'submodule') throw new SubmoduleError(next, Buffer.from(this.store.content(next)).toString());
      if (node !== 'link') {
        [current, kind] = [next, node];
        continue;
      }
      if (links.push(next) > MAX_LINKS) throw new SourceAccessError(`${path} is a loop of symbolic links.`);
      const target = Buffer.from(this.store.content(next)).toString();
      if (posix.isAbsolute(target)) throw outside(path);
      pending.push(...target.split('/').reverse());
    }
    return { path: current, kind, links };
  }
}

function relativeParts(path: string): string[] {
  if (/^~(\/|$)/.test(path) || path.includes('\0')) throw outside(path);
  const relative = posix.isAbsolute(path) ? posix.relative(VIRTUAL_ROOT, path) : posix.normalize(path);
  // On Windows a backslash would separate parts that were never checked.
  return relative.split(process.platform === 'win32' ? /[/\\]/ : '/');
}

function outside(path: string): SourceAccessError {
  return new SourceAccessError(`${path} leads outside the repository, and a preview reads nothing there.`);
}
