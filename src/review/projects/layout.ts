import type { AnyBody } from '../../language/syntax/body-schema';
import { isConfigurationFile, parseSource, readSourceFile } from '../../runtime/config/files';
import { parseModuleSource } from '../../runtime/sources/module-source';
import { joinPath, nameOf, parentOf } from '../../runtime/sources/paths';
import type { Revision } from '../../runtime/sources/revision';
import { isStackFile } from '../../runtime/stacks/files';
import { mergeOutlines, OUTLINE_HINT, outlineOf, WILDCARD, type Outline } from './outline';
import type { Project } from './project';

const DOWNLOADED = /(^|\/)(\.terraform|\.terragrunt-cache|node_modules)\//;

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
}

export async function scanRevisions(base: Revision, head: Revision): Promise<Layouts> {
  const scanned = new Map<string, ScannedFile | undefined>();
  const layouts = { base: new Layout(base, scanned), head: new Layout(head, scanned) };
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
  private readonly calls = new Map<string, ModuleCalls>();

  constructor(
    readonly revision: Revision,
    private readonly scanned: Map<string, ScannedFile | undefined>,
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
    return [...this.reachableFrom([root])].some(
      (dir) => this.filesMatching(dir, /\bterraform\.workspace\b/).length > 0,
    );
  }

  private scan(path: string): ScannedFile | undefined {
    const { tree, files } = this.revision;
    const id = files.get(path)!;
    const key = `${path} ${id.startsWith('link') ? files.get(tree.tryTrace(path)?.path ?? path) : id}`;
    if (!this.scanned.has(key)) {
      const { file } = readSourceFile(tree, path, path);
      let body: AnyBody | undefined;
      this.scanned.set(key, file && { text: file.text, body: () => (body ??= parseSource(file).body) });
    }
    return this.scanned.get(key);
  }
}
