/** Terragrunt copies directories over each other and writes files among them. This shows the result without copying. */
import { posix } from 'node:path';
import { compareText } from '../../language/text';
import type { ModulePackage } from '../sources/module-resolver';
import { joinPath, nameOf, parentOf } from '../sources/paths';
import {
  SourceAccessError,
  UnavailableError,
  type DirectoryEntry,
  type EntryKind,
  type SourceTree,
} from '../sources/source-tree';

/** Where something really is: in a downloaded package, or else in the tree beneath the overlays. */
export interface Origin {
  readonly package?: Pick<ModulePackage, 'tree' | 'name'>;
  readonly path: string;
}

interface Copy extends Origin {
  /** Given a path within the copied directory. */
  readonly admits?: (path: string) => boolean;
  /** The destination is one that only Terragrunt makes, so nothing is looked for beneath the copy. */
  readonly isWhole?: boolean;
}

/** `other` for a path that may not be read, such as one outside the repository. */
export function kindOf(tree: SourceTree, path: string): EntryKind | undefined {
  try {
    return tree.kind(path);
  } catch (cause) {
    if (cause instanceof SourceAccessError) return 'other';
    throw cause;
  }
}

/** Whether a real run may have a file there that the repository lacks, such as one that git ignores. */
export function isUnavailable(tree: SourceTree, path: string): boolean {
  try {
    tree.kind(path);
    return false;
  } catch (cause) {
    if (cause instanceof SourceAccessError) return cause instanceof UnavailableError;
    throw cause;
  }
}

export function originName({ package: from, path }: Origin): string {
  return from ? joinPath(from.name, path) : path;
}

/** From the tree's root and normalised. It begins with `..` if it leads outside. */
export function pathInTree(tree: SourceTree, dir: string, path: string): string {
  if (!posix.isAbsolute(path)) return joinPath(dir, path);
  const root = tree.absolute('.');
  return path.startsWith(`${root}/`) && !path.includes('..')
    ? joinPath('.', path.slice(root.length + 1))
    : posix.relative(root, path) || '.';
}

/** What lies over a tree. It is kept apart from the tree, so that each reader can have its own reads recorded. */
export class Overlays {
  /** By destination, the latest first. */
  readonly copies = new Map<string, Copy[]>();
  /** `null` for a file that is removed. */
  readonly files = new Map<string, Uint8Array | null>();
  /** The names that copies and files add to each directory. */
  readonly children = new Map<string, Set<string>>();

  copy(destination: string, copy: Copy): void {
    this.copies.set(destination, [copy, ...(this.copies.get(destination) ?? [])]);
    this.enter(destination);
  }

  write(path: string, content: Uint8Array | null): void {
    this.files.set(path, content);
    this.enter(path);
  }

  private enter(path: string): void {
    for (; path !== '.'; path = parentOf(path)) {
      this.children.set(parentOf(path), (this.children.get(parentOf(path)) ?? new Set<string>()).add(nameOf(path)));
    }
  }
}

export class OverlayTree implements SourceTree {
  constructor(
    private readonly beneath: SourceTree,
    private readonly overlays: Overlays,
  ) {}

  kind(path: string): EntryKind | undefined {
    if (this.overlays.children.size === 0 && this.overlays.copies.size === 0) return this.beneath.kind(path);
    const inTree = this.normal(path);
    const written = this.overlays.files.get(inTree);
    if (written !== undefined) return written ? 'file' : undefined;
    if (this.overlays.children.has(inTree)) return 'directory';
    const origin = this.find(inTree);
    return this.treeOf(origin).kind(origin.path);
  }

  read(path: string): Uint8Array | undefined {
    const inTree = this.normal(path);
    const written = this.overlays.files.get(inTree);
    if (written !== undefined) return written ?? undefined;
    const origin = this.find(inTree);
    return this.treeOf(origin).read(origin.path);
  }

  list(path: string): readonly DirectoryEntry[] | undefined {
    const dir = this.normal(path);
    const layers = this.layersAt(dir).reverse();
    const added = this.overlays.children.get(dir);
    if (layers.length === 1 && !added) return this.treeOf(layers[0]!).list(layers[0]!.path);
    const listings = layers.map((layer) => {
      const tree = this.treeOf(layer);
      const listing = kindOf(tree, layer.path) === 'other' ? undefined : tree.list(layer.path);
      return listing?.filter(({ name }) => layer.admits?.(name) ?? true);
    });
    if (!added && listings.every((listing) => !listing)) return undefined;
    const kinds = new Map(listings.flatMap((listing) => listing ?? []).map(({ name, kind }) => [name, kind]));
    for (const name of added ?? [])
      kinds.set(name, this.overlays.files.has(joinPath(dir, name)) ? 'file' : 'directory');
    return Array.from(kinds, ([name, kind]) => ({ name, kind }))
      .filter(({ name }) => this.overlays.files.get(joinPath(dir, name)) !== null)
      .sort((a, b) => compareText(a.name, b.name));
  }

  realPath(path: string): string {
    const inTree = this.normal(path);
    return this.find(inTree).path === inTree && !this.overlays.children.has(inTree)
      ? this.beneath.realPath(inTree)
      : inTree;
  }

  async prefetch(paths: readonly string[]): Promise<void> {
    const byTree = new Map<SourceTree, string[]>();
    for (const path of paths.map((path) => this.normal(path))) {
      for (const origin of this.layersAt(path)) {
        if (!byTree.get(this.treeOf(origin))?.push(origin.path)) byTree.set(this.treeOf(origin), [origin.path]);
      }
    }
    await Promise.all(Array.from(byTree, ([tree, wanted]) => tree.prefetch(wanted)));
  }

  absolute(path: string): string {
    return this.beneath.absolute(path);
  }

  /** Where the entry was copied from, through every tree beneath. */
  originOf(path: string): Origin {
    const origin = this.find(this.normal(path));
    return !origin.package && this.beneath instanceof OverlayTree ? this.beneath.originOf(origin.path) : origin;
  }

  private normal(path: string): string {
    const inTree = pathInTree(this.beneath, '.', path);
    return inTree.startsWith('..') ? path : inTree;
  }

  private treeOf(origin: Origin): SourceTree {
    return origin.package?.tree ?? this.beneath;
  }

  private find(path: string): Origin {
    const layers = this.layersAt(path);
    const last = layers.pop()!;
    const kindIn = (layer: Origin): EntryKind | undefined => kindOf(this.treeOf(layer), layer.path);
    const found = layers.find((layer) => (kindIn(layer) ?? 'other') !== 'other');
    return !found || (kindIn(found) === 'directory' && kindIn(last) === 'directory') ? last : found;
  }

  /** The places from which `path` may come, the one that wins first. */
  private layersAt(path: string): Copy[] {
    const found: Copy[] = [];
    if (this.overlays.copies.size === 0 || /^(\/|\.\.(\/|$))/.test(path)) return [{ path }];
    for (let dir = path; ; dir = parentOf(dir)) {
      const rest = dir === path ? '.' : dir === '.' ? path : path.slice(dir.length + 1);
      for (const { package: from, path: start, admits, isWhole } of this.overlays.copies.get(dir) ?? []) {
        if (rest !== '.' && admits && !admits(rest)) continue;
        const inner = admits && ((name: string): boolean => admits(joinPath(rest, name)));
        found.push({ package: from, path: joinPath(start, rest), admits: inner });
        if (isWhole) return found;
      }
      if (dir === '.') return [...found, { path }];
    }
  }
}
