/** The files that a real plan has and the repository does not: what CI builds, clones, decrypts or downloads. */
import { hash } from 'node:crypto';
import { posix } from 'node:path';
import { membersOf, valueAt } from '../../../language/values/paths';
import { fingerprint } from '../../../language/values/term';
import type { Value } from '../../../language/values/value';
import { isConfigurationFile } from '../../../runtime/config/files';
import type { DesiredInstance } from '../../../runtime/eval/glue';
import { joinPath, nameOf } from '../../../runtime/sources/paths';
import type { Revision } from '../../../runtime/sources/revision';
import {
  UnavailableError,
  type DirectoryEntry,
  type EntryKind,
  type SourceTree,
} from '../../../runtime/sources/source-tree';
import { isVariableFile } from '../../projects/layout';
import { visibleVariableNames, whyUnreadable } from '../../projects/unreadable-content';
import { isIgnored } from './ignored-paths';

/** The arguments by which data sources, such as `archive_file`, say where they write. */
const OUTPUT_ARGUMENTS = ['output_path', 'output_file'];

/** Terraform looks for these by itself, and does without them. */
function isOptional(path: string): boolean {
  return isConfigurationFile(nameOf(path)) || isVariableFile(path) || nameOf(path) === '.terraform.lock.hcl';
}

/**
 * One side of a preview reads through this. Asking for a supplied file throws `UnavailableError`, of which a function
 * makes a term and a module call an opaque module. A configuration or variable file that cannot be read seems empty.
 */
export class SuppliedFiles implements SourceTree {
  /** By path: what completes "The file ...", for each file that is there and could not be read. */
  readonly unreadable = new Map<string, string>();
  /** The same for each path that became a term. */
  readonly standIns = new Map<string, string>();
  /** Files that were asked for, and that are neither there nor ignored. */
  readonly missing = new Set<string>();
  /** The variables that encrypted files set. `undefined` stands for a file that hides even the names. */
  readonly encryptedVariables = new Set<string | undefined>();
  /** The files that were read and that differ from the base's. */
  readonly edited = new Set<string>();
  /** The arguments of each instance that was planned, and of each opaque module. */
  private readonly given: Value[] = [];
  readsComputedPath = false;
  /** By path: a text that changes when what a data source writes there may. */
  private readonly written = new Map<string, string>();

  /** `tree` shows `revision`. `base` is the same revision for the base side. */
  constructor(
    private readonly tree: SourceTree,
    private readonly revision: Revision,
    private readonly base: Revision,
  ) {}

  kind(path: string): EntryKind | undefined {
    this.refuseSupplied(path);
    return this.tree.kind(path);
  }

  read(path: string): Uint8Array | undefined {
    const file = this.fromRoot(path);
    if (this.isLinkToSupplied(file)) return this.asEmpty(file, 'links to a file that is not in the repository');
    this.refuseSupplied(path);
    const bytes = this.tree.read(path);
    if (!bytes) return void this.missing.add(file);
    if (this.revision.files.get(file) !== this.base.files.get(file)) this.edited.add(file);
    const why = whyUnreadable(bytes);
    if (why === undefined) return bytes;
    if (isVariableFile(file))
      for (const name of visibleVariableNames(bytes) ?? [undefined]) this.encryptedVariables.add(name);
    if (isOptional(file)) return this.asEmpty(file, why);
    if (why.includes('encrypted')) this.unreadable.set(file, why);
    throw this.unavailable(file, why, hash('sha256', bytes));
  }

  list(path: string): readonly DirectoryEntry[] | undefined {
    this.refuseSupplied(path);
    return this.tree.list(path);
  }

  realPath(path: string): string {
    return this.tree.realPath(path);
  }

  prefetch(paths: readonly string[]): Promise<void> {
    return this.tree.prefetch(paths);
  }

  absolute(path: string): string {
    return this.tree.absolute(path);
  }

  /** A data source runs before the functions that read what it writes. `result` is its value. */
  noteOutputs({ address, config }: DesiredInstance, result: Value, rootDir: string): void {
    if (address.mode !== 'data') return;
    for (const path of OUTPUT_ARGUMENTS.map((name) => valueAt(config, [name]))) {
      if (path?.kind !== 'string') continue;
      const file = this.fromRoot(posix.isAbsolute(path.value) ? path.value : posix.join(rootDir, path.value));
      this.written.set(file, fingerprint(result));
    }
  }

  noteArguments(config: Value): void {
    this.given.push(config);
  }

  /** Each known string among those arguments, taken as a path from the root module. */
  pathsInArguments(rootDir: string): string[] {
    const paths = new Set<string>();
    const values = new Set(this.given);
    for (const value of values) {
      for (const [, member] of membersOf(value)) values.add(member);
      if (value.kind !== 'string' || !/^\S+$/.test(value.value)) continue;
      paths.add(this.fromRoot(posix.isAbsolute(value.value) ? value.value : posix.join(rootDir, value.value)));
    }
    return [...paths];
  }

  /** Before a plan, no data source has written anything. */
  forgetOutputs(): void {
    this.written.clear();
  }

  private fromRoot(path: string): string {
    return joinPath('.', posix.isAbsolute(path) ? posix.relative(this.absolute('.'), path) : path);
  }

  private refuseSupplied(path: string): void {
    if (/^~(\/|$)/.test(path)) throw this.unavailable(path, 'is in the home directory');
    const file = this.fromRoot(path);
    if (this.written.has(file))
      throw new UnavailableError(`${file} is written by a data source.`, this.written.get(file)!);
    const trace = this.revision.tree.tryTrace(file);
    if (!trace || trace.kind || isOptional(file) || !isIgnored(this.revision, trace.path)) return;
    // A file that was committed in spite of the rules is not one that CI makes.
    if (this.base.files.has(trace.path) && isIgnored(this.base, trace.path)) return;
    throw this.unavailable(file, 'is ignored by git');
  }

  private isLinkToSupplied(file: string): boolean {
    if (!isOptional(file) || !this.revision.files.get(file)?.startsWith('link')) return false;
    const trace = this.revision.tree.tryTrace(file);
    if (trace?.kind) return false;
    const wasSo = this.base.files.get(file) === this.revision.files.get(file) && !this.base.tree.tryTrace(file)?.kind;
    return wasSo || (trace !== undefined && isIgnored(this.revision, trace.path));
  }

  private asEmpty(file: string, why: string): Uint8Array {
    this.unreadable.set(file, why);
    return Buffer.from(file.endsWith('.json') ? '{}' : '');
  }

  private unavailable(file: string, why: string, version = ''): UnavailableError {
    return new UnavailableError(`${file} ${why}.`, version, (isSecret) =>
      this.standIns.set(isSecret ? 'A file with a sensitive path' : file, why),
    );
  }
}
