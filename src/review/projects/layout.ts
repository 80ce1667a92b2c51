import { readSchemaless, splitBody } from '../../language/syntax/body';
import { bodySchema, type AnyBlock, type AnyBody } from '../../language/syntax/body-schema';
import { isConfigurationFile, readSourceFile } from '../../runtime/config/files';
import { ModuleLoader } from '../../runtime/config/loader';
import { autoVariableFiles, readVariableFile, type VariableFile } from '../../runtime/config/variable-files';
import { parseModuleSource } from '../../runtime/sources/module-source';
import { joinPath, nameOf, parentOf } from '../../runtime/sources/paths';
import type { Revision } from '../../runtime/sources/revision';
import { isStackFile } from '../../runtime/stacks/files';
import { mergeOutlines, OUTLINE_HINT, outlineOf, WILDCARD, type Outline } from './outline';
import type { Project } from './project';
import type { TerragruntUnits } from './terragrunt-units';

const DOWNLOADED = /(^|\/)(\.terraform|\.terragrunt-cache|node_modules)\//;

export const READS_WORKSPACE = /\b(terraform|tofu)\.workspace\b/;

const VARIABLE_BLOCKS = bodySchema({ blocks: { variable: ['name'] } });
const VARIABLE_HEADER = /^[ \t]*variable\s+"?([\w-]+)/gm;
const OBJECT_HEADER =
  /^[ \t]*(resource|module|data|ephemeral|output|import|removed|check)\b\s*["{\w]|"(resource|module|data|output)"\s*:/m;

export function isDownloaded(path: string): boolean {
  return DOWNLOADED.test(path);
}

export function isVariableFile(path: string): boolean {
  return /\.tfvars(\.json)?$/.test(path);
}

/** A configuration file, decoded once and parsed only on demand. Revisions share those that did not change. */
interface ScannedFile {
  readonly text: string;
  readonly body: () => AnyBody;
  outline?: Outline;
}

export interface ModuleCalls {
  /** The directories that are called, with links resolved. */
  readonly dirs: readonly string[];
  /** The same as they were written. */
  readonly written: readonly string[];
  readonly remote: boolean;
  /** Whether a source depends on variables, and so could be any directory. */
  readonly computed: boolean;
}

export interface Layouts {
  readonly base: Layout;
  readonly head: Layout;
  /** Set by `withUnits`, where either revision uses Terragrunt. */
  readonly units?: TerragruntUnits;
}

/** What it parses, `loader` need not parse again. */
export async function scanRevisions(base: Revision, head: Revision, loader = new ModuleLoader()): Promise<Layouts> {
  const scanned = new Map<string, ScannedFile | undefined>();
  const layouts = { base: new Layout(base, scanned, loader), head: new Layout(head, scanned, loader) };
  await Promise.all(
    Object.values(layouts).map(({ revision, modules }) => revision.tree.prefetch([...modules.values()].flat())),
  );
  return layouts;
}

/** Where a revision's modules are, and how they call each other. */
export class Layout {
  /** The configuration files in each directory that has any, a stack's too, with override files last. */
  readonly modules = new Map<string, string[]>();
  readonly variableFiles: string[] = [];
  private readonly outlines = new Map<string, Outline>();
  private readonly variables = new Map<string, ReadonlySet<string>>();
  private linkTargets: ReadonlySet<string> | undefined;
  private readonly calls = new Map<string, ModuleCalls>();

  constructor(
    readonly revision: Revision,
    private readonly scanned: Map<string, ScannedFile | undefined>,
    private readonly loader: ModuleLoader,
  ) {
    for (const path of revision.files.keys()) {
      if (!/\.t(f|ofu)/.test(path) || DOWNLOADED.test(path)) continue;
      if (isVariableFile(path)) this.variableFiles.push(path);
      if (!isConfigurationFile(nameOf(path)) && !isStackFile(path)) continue;
      if (!this.modules.get(parentOf(path))?.push(path)) this.modules.set(parentOf(path), [path]);
    }
    const isOverride = (path: string): number => Number(/(^|[/_])override\.[^/]*$/.test(path));
    for (const paths of this.modules.values()) paths.sort((a, b) => isOverride(a) - isOverride(b));
  }

  outline(dir: string): Outline {
    let outline = this.outlines.get(dir);
    if (!outline) {
      const files = this.filesMatching(dir, OUTLINE_HINT);
      outline = mergeOutlines(files.map((file) => (file.outline ??= outlineOf(file.body()))));
      this.outlines.set(dir, outline);
    }
    return outline;
  }

  /** The files of a module whose text matches `hint`. */
  filesMatching(dir: string, hint: RegExp): ScannedFile[] {
    return (this.modules.get(dir) ?? []).flatMap((path) => {
      const file = this.scan(path);
      return file && hint.test(file.text) ? [file] : [];
    });
  }

  hasFile(path: string | undefined): boolean {
    return path !== undefined && this.revision.tree.tryTrace(path)?.kind === 'file';
  }

  /** Whether a symbolic link leads to this file. */
  isLinkTarget(path: string): boolean {
    const { files, tree } = this.revision;
    this.linkTargets ??= new Set(
      [...files].flatMap(([link, id]) => (id.startsWith('link') ? (tree.tryTrace(link)?.path ?? []) : [])),
    );
    return this.linkTargets.has(path);
  }

  /** Whether the directory has anything to plan, and not only variables, locals and settings. */
  declaresObjects(dir: string): boolean {
    return this.holdsStack(dir) || this.filesMatching(dir, OBJECT_HEADER).length > 0;
  }

  /** The names of a module's variables. Discovery asks this of many, so native files are searched and not parsed. */
  variablesOf(dir: string): ReadonlySet<string> {
    if (!this.variables.has(dir)) {
      const names = this.filesMatching(dir, /variable/).flatMap((file) =>
        /^\s*[{[]/.test(file.text)
          ? variableBlocks(file).map(({ labels }) => labels[0]!.text)
          : Array.from(file.text.matchAll(VARIABLE_HEADER), ([, name]) => name!),
      );
      this.variables.set(dir, new Set(names));
    }
    return this.variables.get(dir)!;
  }

  requiredVariables(dir: string): string[] {
    return this.filesMatching(dir, /variable/)
      .flatMap(variableBlocks)
      .filter(({ body }) => !readSchemaless(body, []).attributes.has('default'))
      .map(({ labels }) => labels[0]!.text);
  }

  /** The variable files in `dir` that Terraform loads by itself. */
  automaticFiles(dir: string): string[] {
    return this.modules.has(dir) ? autoVariableFiles(this.revision.tree, dir).map((name) => joinPath(dir, name)) : [];
  }

  /** Empty for a file that is missing or malformed. */
  valuesIn(path: string): VariableFile['values'] {
    return readVariableFile(this.revision.tree, path).values;
  }

  /** As the keys of `valuesIn`, but in the usual layout of a file they are found without parsing it. */
  namesSetIn(path: string): string[] {
    const text = readSourceFile(this.revision.tree, path, path).file?.text ?? '';
    const names = Array.from(text.matchAll(/^([A-Za-z_][\w-]*)[ \t]*=/gm), ([, name]) => name!);
    return (names.length > 0 || text === '' ? names : [...this.valuesIn(path).keys()]).filter(
      (name) => name !== 'sops',
    );
  }

  holdsStack(dir: string): boolean {
    return this.modules.get(dir)?.some(isStackFile) === true;
  }

  holdsModule(dir: string): boolean {
    return this.modules.get(dir)?.some((path) => !isStackFile(path)) === true;
  }

  /** The backend that a project declares in `dir`. */
  backendOf({ isStack, workspace }: Pick<Project, 'isStack' | 'workspace'>, dir: string): Outline['backend'] {
    const { backend, deployments } = this.outline(dir);
    return isStack ? deployments.find(({ name }) => name === workspace)?.backend : backend;
  }

  callsOf(dir: string): ModuleCalls {
    let calls = this.calls.get(dir);
    if (!calls) {
      const texts = [...new Set(this.outline(dir).calls)];
      const sources = texts.filter((text) => !text.includes(WILDCARD)).map(parseModuleSource);
      const written = sources.flatMap((source) => (source.kind === 'local' ? [joinPath(dir, source.path)] : []));
      calls = {
        dirs: written.flatMap((path) => this.revision.tree.tryTrace(path)?.path ?? []),
        written,
        remote: written.length < texts.length,
        computed: texts.some((text) => text.includes(WILDCARD) && /^[.\0]/.test(text)),
      };
      this.calls.set(dir, calls);
    }
    return calls;
  }

  /** These directories and all that they call, however indirectly. */
  reachableFrom(dirs: Iterable<string>): Set<string> {
    const found = new Set(dirs);
    for (const dir of found) for (const called of this.callsOf(dir).dirs) found.add(called);
    return found;
  }

  readsWorkspace(root: string): boolean {
    return [...this.reachableFrom([root])].some((dir) => this.filesMatching(dir, READS_WORKSPACE).length > 0);
  }

  private scan(path: string): ScannedFile | undefined {
    const { tree, files } = this.revision;
    const id = files.get(path)!;
    const key = `${path} ${id.startsWith('link') ? files.get(tree.tryTrace(path)?.path ?? path) : id}`;
    if (!this.scanned.has(key)) {
      const { file } = readSourceFile(tree, path, path);
      this.scanned.set(key, file && { text: file.text, body: () => this.loader.parse(tree, path, path).body! });
    }
    return this.scanned.get(key);
  }
}

function variableBlocks(file: ScannedFile): readonly AnyBlock[] {
  return splitBody(file.body(), VARIABLE_BLOCKS, []).blocks;
}
