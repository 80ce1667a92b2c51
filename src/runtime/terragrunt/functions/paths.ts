/** The functions that tell where things are. Absolute paths start at the tree's made-up root, the same on each side. */
import { posix } from 'node:path';
import { expandBraces, findFiles } from '../../../language/functions/files/glob';
import { FunctionError, QuotingError, quoted, type LanguageFunction } from '../../../language/functions/function';
import { stringList, stringParameter, textFunction } from '../../../language/functions/parameters';
import { STRING, listType } from '../../../language/values/types';
import { stringValue, type StringValue } from '../../../language/values/value';
import { freeTerm } from '../../eval/symbols';
import { joinPath, parentOf } from '../../sources/paths';
import { STACK_DIR, UNIT_FILES } from '../files';
import { isUnavailable, kindOf } from '../overlay-tree';
import { fileNamed, type CallSite, type FunctionMakers } from './call-site';

export const PATH_FUNCTIONS: FunctionMakers = {
  find_in_parent_folders: (site) => withOptions(2, (name, fallback) => findInParents(site, name, fallback)),
  path_relative_to_include: (site) => withOptions(1, (label) => relative(includedDir(site, label), site.dir)),
  path_relative_from_include: (site) => withOptions(1, (label) => relative(site.dir, includedDir(site, label))),
  get_parent_terragrunt_dir: (site) =>
    withOptions(1, (label) => site.evaluation.tree.absolute(includedDir(site, label))),
  get_terragrunt_dir: ({ evaluation, dir }) => textFunction([], () => evaluation.tree.absolute(dir)),
  get_original_terragrunt_dir: ({ evaluation: { tree, originalDir } }) =>
    textFunction([], () => tree.absolute(originalDir)),
  get_repo_root: ({ evaluation }) => textFunction([], () => evaluation.tree.absolute('.')),
  get_path_from_repo_root: ({ dir }) => textFunction([], () => dir),
  get_path_to_repo_root: ({ dir }) => textFunction([], () => relative(dir, '.')),
  get_working_dir: () => ({
    parameters: [],
    returns: STRING,
    run: () => freeTerm('working dir', 'get_working_dir()', STRING),
  }),
  mark_as_read: (site) => textFunction(['path'], (path) => (kindOf(site.evaluation.tree, fileNamed(path, site)), path)),
  mark_glob_as_read: ({ evaluation: { tree }, dir }, environment) => ({
    parameters: [stringParameter('pattern')],
    variadic: stringParameter('pattern'),
    returns: listType(STRING),
    run(args: readonly StringValue[]) {
      const { files, budget } = environment();
      const patterns = expandBraces(args.at(-1)!.value).map((pattern) => posix.resolve(tree.absolute(dir), pattern));
      const found = [...new Set(patterns.flatMap((pattern) => [...findFiles(pattern, files, budget)]))].sort();
      for (const path of found) kindOf(tree, path);
      return stringList(found);
    },
  }),
};

/** A function of up to `most` strings. */
function withOptions(most: number, run: (...texts: (string | undefined)[]) => string): LanguageFunction {
  return {
    parameters: [],
    variadic: stringParameter('name'),
    returns: STRING,
    run(args: readonly StringValue[]) {
      if (args.length > most) throw new FunctionError('there are too many arguments', most);
      return stringValue(run(...args.map(({ value }) => value)));
    },
  };
}

function relative(from: string, to: string): string {
  return posix.relative(`/${from}`, `/${to}`) || '.';
}

function findInParents({ evaluation: { tree }, dir }: CallSite, name?: string, fallback?: string): string {
  let supplied: string | undefined;
  for (let parent = dir; parent !== '.';) {
    parent = parentOf(parent);
    for (const path of (name ? [name] : UNIT_FILES).map((candidate) => joinPath(parent, candidate))) {
      const kind = kindOf(tree, path);
      // Every checkout has `.git`, and no commit does.
      if (path === '.git' || kind === 'file' || kind === 'directory') return tree.absolute(path);
      if (kind && isUnavailable(tree, path) && !path.includes(STACK_DIR)) supplied ??= tree.absolute(path);
    }
  }
  const otherwise = fallback ?? supplied;
  if (otherwise !== undefined) return otherwise;
  throw new QuotingError('no directory above this one has the file', quoted(name ?? UNIT_FILES[0]!));
}

function includedDir({ dir, includedPaths }: CallSite, label: string | undefined): string {
  const paths = includedPaths();
  if (paths.size === 0) return dir;
  const path = paths.size === 1 ? [...paths.values()][0] : label === undefined ? undefined : paths.get(label);
  if (path !== undefined) return parentOf(path);
  throw new FunctionError(`it needs the name of one include block: ${[...paths.keys()].map(quoted).join(' or ')}`);
}
