import { joinPath, parentOf } from '../../runtime/sources/paths';
import { changedPaths, type Revision } from '../../runtime/sources/revision';

/** Links may lead into linked directories; real layouts go no deeper than this. */
const LINK_ROUNDS = 4;

/** The paths that differ between two revisions, and those that lead to one of them through a symbolic link. */
export class Changes {
  /** Those that differ themselves, in content or in mode. */
  readonly files: readonly string[];
  readonly paths: readonly string[];
  private readonly known: ReadonlySet<string>;
  private readonly beneath = new Map<string, string[]>();

  /** `readers` are further revisions whose links count. */
  constructor(
    private readonly from: Revision,
    private readonly to: Revision,
    readers: readonly Revision[] = [],
  ) {
    const modes = [...(from.executables ?? []), ...(to.executables ?? [])].filter((path) => this.onlyInMode(path));
    this.files = [...changedPaths(from, to), ...modes];
    this.known = withAliases(this.files, [from, to, ...readers]);
    this.paths = [...this.known];
    for (const path of this.paths) {
      for (const dir of ancestors(path)) if (!this.beneath.get(dir)?.push(path)) this.beneath.set(dir, [path]);
    }
  }

  /** The change to `path` itself, or to a link or submodule through which it is reached. */
  at(path: string): string[] {
    return [path, ...ancestors(path)].filter((step) => this.known.has(step));
  }

  /** As `at`, and all changes beneath `path`. */
  within(path: string): string[] {
    return [...this.at(path), ...(this.beneath.get(path) ?? [])];
  }

  directlyIn(dir: string): string[] {
    return (this.beneath.get(dir) ?? []).filter((path) => parentOf(path) === dir);
  }

  /** The files that came or went, which changes what a listing of `dir` gives. */
  toListing(dir: string): string[] {
    return this.directlyIn(dir).filter((path) => this.cameOrWent(path));
  }

  cameOrWent(path: string): boolean {
    return !this.from.files.has(path) || !this.to.files.has(path);
  }

  onlyInMode(path: string): boolean {
    const { from, to } = this;
    if (!from.executables || !to.executables || from.files.get(path) !== to.files.get(path)) return false;
    return from.executables.has(path) !== to.executables.has(path);
  }

  /** The changed files that these paths are, or lead to or through by symbolic links. */
  sourcesOf(paths: readonly string[]): string[] {
    const traces = paths.flatMap((path) => [this.from, this.to].flatMap(({ tree }) => tree.tryTrace(path) ?? []));
    const reached = new Set([...paths, ...traces.flatMap(({ path, links }) => [path, ...links])]);
    return reached.size === 0 ? [] : this.files.filter((path) => reached.has(path));
  }
}

function ancestors(path: string): string[] {
  const found: string[] = [];
  for (let dir = path; dir !== '.' && dir !== '';) found.push((dir = parentOf(dir)));
  return found;
}

function withAliases(changed: readonly string[], revisions: readonly Revision[]): Set<string> {
  const linksTo = new Map<string, Set<string>>();
  for (const { files, tree } of changed.length > 0 ? revisions : []) {
    for (const [link, id] of files) {
      const trace = id.startsWith('link') ? tree.tryTrace(link) : undefined;
      for (const target of trace ? [trace.path, ...trace.links.slice(1)] : []) {
        linksTo.set(target, (linksTo.get(target) ?? new Set<string>()).add(link));
      }
    }
  }
  const all = new Set(changed);
  let fresh = changed;
  for (let round = 0; round < LINK_ROUNDS && linksTo.size > 0; round++) {
    const aliases = fresh.flatMap((path) =>
      [path, ...ancestors(path)].flatMap((target) => {
        const rest = target === '.' ? path : path.slice(target.length);
        // A link to a directory above itself would give ever longer aliases for the same file.
        const links = [...(linksTo.get(target) ?? [])].filter(
          (link) => round === 0 || !ancestors(link).includes(target),
        );
        return links.map((link) => joinPath(link, rest));
      }),
    );
    fresh = aliases.filter((alias) => !all.has(alias) && all.add(alias));
  }
  return all;
}
