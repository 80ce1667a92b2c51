import { posix } from 'node:path';
import { error } from '../../language/diagnostics';
import { SourceAccessError, type SourceTree } from '../sources/source-tree';
import { assembleModule } from './assemble';
import { configurationFiles, parseBytes, readBytes, type ParsedFile } from './files';
import type { Module } from './module';

/** Remembers results by name and by what they were made from. A name has one for each revision in which it differs. */
class Versions<Input, Result> {
  private readonly byName = new Map<string, { input: Input; result: Result }[]>();

  constructor(private readonly same: (a: Input, b: Input) => boolean) {}

  get(name: string, input: Input, make: () => Result): Result {
    const versions = this.byName.get(name) ?? [];
    const known = versions.find((version) => this.same(version.input, input));
    if (known) return known.result;
    const result = make();
    this.byName.set(name, [...versions, { input, result }]);
    return result;
  }
}

/**
 * Loads the modules of one command or review. Every tree is read for itself, so that one which records its reads sees
 * them all, but equal files are parsed once and equal directories give the same `Module`.
 */
export class ModuleLoader {
  private readonly loads = new WeakMap<SourceTree, Map<string, Promise<Module>>>();
  private readonly files = new Versions<Uint8Array, ParsedFile>((a, b) => Buffer.compare(a, b) === 0);
  private readonly modules = new Versions<readonly ParsedFile[], Module>(
    (a, b) => a.length === b.length && a.every((file, index) => file === b[index]),
  );

  /** Diagnostics name the files as if they were in `shownDir`. */
  load(tree: SourceTree, dir: string, shownDir = dir): Promise<Module> {
    const loads = this.loads.get(tree) ?? new Map<string, Promise<Module>>();
    const key = `${dir}\0${shownDir}`;
    const load = loads.get(key) ?? this.read(tree, dir, shownDir);
    this.loads.set(tree, loads.set(key, load));
    return load;
  }

  private async read(tree: SourceTree, dir: string, shownDir: string): Promise<Module> {
    let names: string[];
    try {
      names = configurationFiles(tree, dir);
    } catch (cause) {
      if (!(cause instanceof SourceAccessError)) throw cause;
      const diagnostic = error('Failed to read module directory', `${shownDir} cannot be read: ${cause.message}`);
      return assembleModule([{ body: undefined, diagnostics: [diagnostic] }]);
    }
    await tree.prefetch(names.map((name) => posix.join(dir, name)));
    const files = names.map((name) => this.parse(tree, posix.join(dir, name), posix.join(shownDir, name)));
    return this.modules.get(shownDir, files, () => assembleModule(files));
  }

  /** For those who look at a file before any module is loaded. */
  parse(tree: SourceTree, path: string, shownName: string): ParsedFile {
    const bytes = readBytes(tree, path, shownName);
    if (!(bytes instanceof Uint8Array)) return { body: undefined, diagnostics: [bytes] };
    return this.files.get(shownName, bytes, () => parseBytes(shownName, bytes));
  }
}
