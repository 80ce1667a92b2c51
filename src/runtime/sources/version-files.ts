/** The files in which tfenv, tofuenv, tenv, asdf and mise pin the version of a program. */
import { joinPath, parentOf } from './paths';
import type { SourceTree } from './source-tree';

export type PinnedProgram = 'terraform' | 'tofu' | 'terragrunt';

const TOOL_NAMES = { terraform: 'terraform', tofu: 'opentofu', terragrunt: 'terragrunt' };
const SHARED_FILE = '.tool-versions';

export interface Pin {
  /** As written: a version, a constraint, or a word such as `latest`. */
  readonly text: string;
  /** The file that says so. */
  readonly path: string;
}

/** The nearest pin, from `dir` up to the tree's root. A program's own file comes before `.tool-versions`. */
export function pinnedVersion(tree: SourceTree, dir: string, program: PinnedProgram): Pin | undefined {
  const tool = TOOL_NAMES[program];
  for (let current = dir; ; current = parentOf(current)) {
    const [own, shared] = [joinPath(current, `.${tool}-version`), joinPath(current, SHARED_FILE)];
    const [first] = linesOf(tree, own);
    if (first !== undefined) return { text: first, path: own };
    const entries = linesOf(tree, shared).map((line) => line.split(/\s+/));
    const listed = entries.find(([name]) => name === tool)?.[1];
    if (listed !== undefined) return { text: listed, path: shared };
    if (current === '.') return undefined;
  }
}

function linesOf(tree: SourceTree, path: string): string[] {
  const lines = Buffer.from(tree.read(path) ?? [])
    .toString()
    .split('\n');
  return lines.map((line) => line.replace(/#.*/s, '').trim()).filter((line) => line !== '');
}
