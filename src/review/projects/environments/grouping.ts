/** Sorts the variable files of one root module into environments, and the files that they share. */
import { addTo, groupBy } from '../../../language/groups';
import { isWithin, nameOf, parentOf } from '../../../runtime/sources/paths';
import { isAutomaticVariableFile, stemOf, type VariableFile } from './variable-files';

export interface Environment {
  readonly name: string;
  /** The files that make it an environment. */
  readonly own: readonly string[];
  /** These come before them. */
  readonly shared: readonly string[];
}

export interface RootModule {
  /** One, or two if it has moved. */
  readonly dirs: readonly string[];
  /** The variables that have no default. */
  readonly required: ReadonlySet<string>;
  readonly readsWorkspace: boolean;
  /** Whether one revision has both files. */
  coexist(a: string, b: string): boolean;
}

const SHARED = /^_?(common|shared|globals?|defaults?|base|all|secrets?)$/;
const SECRETS_OF = /[._-]secrets?$|^secrets?[._-]/;

function overlap(a: VariableFile, b: VariableFile): boolean {
  return [...a.keys].some((key) => b.keys.has(key));
}

export function groupEnvironments(files: readonly VariableFile[], root: RootModule): Environment[] {
  const isInside = (path: string): boolean => root.dirs.some((dir) => isWithin(path, dir));
  const shared = files.filter((file) => isShared(file, files, root));
  const own = files.filter((file) => !shared.includes(file));
  // What lies nearer to the environment wins.
  const paths = (some: readonly VariableFile[]): string[] =>
    some.map(({ path }) => path).sort((a, b) => Number(isInside(a)) - Number(isInside(b)) || depthOf(a) - depthOf(b));
  const environments = Array.from(byName(own, root), ([name, members]) => {
    const applies = ({ path }: VariableFile): boolean =>
      members.some((member) => isWithin(member.path, parentOf(path))) ||
      !own.some((other) => parentOf(other.path) === parentOf(path));
    return { name, own: paths(members), shared: paths(shared.filter(applies)) };
  });
  if (environments.length > 0 || shared.length === 0) return environments;
  return [{ name: stemOf(shared.at(-1)!.path), own: paths(shared), shared: [] }];
}

function depthOf(path: string): number {
  return path.split('/').length;
}

function isShared(file: VariableFile, files: readonly VariableFile[], root: RootModule): boolean {
  const [folder, stem] = [parentOf(file.path), stemOf(file.path)];
  const others = files.filter((other) => other !== file && isWithin(other.path, folder));
  const beside = others.filter(({ path }) => parentOf(path) === folder);
  if (SHARED.test(stem)) {
    // `default` is also a workspace, and `prod/common.tfvars` beside `dev/common.tfvars` may be all that prod has.
    const isAlone =
      others.length === 0 &&
      files.some(
        (other) => other !== file && stemOf(other.path) === stem && depthOf(other.path) === depthOf(file.path),
      );
    return !isAlone && !(stem === 'default' && root.readsWorkspace);
  }
  if (beside.length === 0 && root.dirs.some((dir) => dir !== folder && isWithin(dir, folder))) return true;
  // The others cannot be deployed without it.
  const suppliesRequired = [...file.keys].some((key) => root.required.has(key));
  const areAlternatives = others.length > 1 && others.slice(1).every((other) => overlap(other, others[0]!));
  return suppliesRequired && areAlternatives && !others.some((other) => overlap(other, file));
}

/** Names are as short as they can be while files that are alternatives stay apart. */
function byName(files: readonly VariableFile[], root: RootModule): Map<string, VariableFile[]> {
  const folders = groupBy(files, ({ path }) => parentOf(path));
  const steps = new Map(files.map((file) => [file, stepsOf(file, folders, root)]));
  const isInside = ({ path }: VariableFile): boolean => root.dirs.some((dir) => isWithin(path, dir));
  const areRivals = (a: VariableFile, b: VariableFile): boolean =>
    a !== b &&
    steps.get(a)!.join() !== steps.get(b)!.join() &&
    isInside(a) === isInside(b) &&
    root.coexist(a.path, b.path) &&
    overlap(a, b);
  const named = new Map<string, VariableFile[]>();
  let open = files;
  for (let length = 1; open.length > 0; length++) {
    const groups = groupBy(open, (file) => steps.get(file)!.slice(-length).join('/'));
    open = [];
    for (const [name, members] of groups) {
      if (members.some((a) => members.some((b) => areRivals(a, b)))) open = [...open, ...members];
      else for (const member of members) addTo(named, name, member);
    }
  }
  return named;
}

/** The parts of its path that could name the file's environment, which the last one does best. */
function stepsOf(
  file: VariableFile,
  folders: ReadonlyMap<string, readonly VariableFile[]>,
  { dirs }: RootModule,
): string[] {
  const folder = parentOf(file.path);
  const within = dirs.find((dir) => dir !== '.' && isWithin(folder, dir));
  const rootNames = dirs.map(nameOf);
  const above = folder
    .slice(within?.length ?? 0)
    .split('/')
    .filter((step) => step !== '' && step !== '.');
  const beside = folders.get(folder)!;
  const stem = stemOf(file.path);
  const holdsParts = (members: readonly VariableFile[]): boolean =>
    members.some(({ path }) => stemOf(path) === stem) &&
    !members.some((a) => members.some((b) => a !== b && overlap(a, b)));
  // Folders that each hold the same parts, such as `network.tfvars` and `app.tfvars`, are the environments.
  const twins = [...folders].filter(
    ([other]) => other !== folder && parentOf(other) === parentOf(folder) && !dirs.includes(other),
  );
  const isPart =
    isAutomaticVariableFile(nameOf(file.path)) ||
    rootNames.includes(stem) ||
    (!dirs.includes(folder) && holdsParts(beside) && twins.some(([, members]) => holdsParts(members)));
  const steps = [
    ...above.filter((step) => !rootNames.includes(step)),
    ...(isPart ? [] : [stem.replace(SECRETS_OF, '')]),
  ];
  return steps.length > 0 ? steps : [stem];
}
