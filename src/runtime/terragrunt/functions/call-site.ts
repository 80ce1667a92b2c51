import type { FunctionEnvironment } from '../../../language/functions/environment';
import type { LanguageFunction } from '../../../language/functions/function';
import type { SourceRange } from '../../../language/source';
import type { Value } from '../../../language/values/value';
import type { Evaluation } from '../config/evaluation';
import { kindOf, pathInTree } from '../overlay-tree';

/** What Terragrunt's functions know of the file that calls them. */
export interface CallSite {
  readonly evaluation: Evaluation;
  /** What `get_terragrunt_dir` gives: in an included file, the directory of the file that includes it. */
  readonly dir: string;
  /** The directory of the calling file itself, from which Terraform's functions read. */
  readonly fileDir: string;
  /** By label. An included file has only itself. */
  readonly includedPaths: () => ReadonlyMap<string, string>;
  /** `undefined` if there is no such file. */
  readonly readConfig: (path: string, call: SourceRange | undefined) => Value | undefined;
}

/** Functions are made on demand, since a repository has many files and each calls few. */
export type FunctionMakers = Readonly<
  Record<string, (site: CallSite, environment: () => FunctionEnvironment) => LanguageFunction>
>;

/** The file that one of Terragrunt's own functions means by a path, which may be relative to either directory. */
export function fileNamed(written: string, { evaluation: { tree }, dir, fileDir }: CallSite): string {
  const [first, second] = [pathInTree(tree, dir, written), pathInTree(tree, fileDir, written)];
  return first === second || kindOf(tree, first) === 'file' || kindOf(tree, second) !== 'file' ? first : second;
}
