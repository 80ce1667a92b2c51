/** Which root modules a variable file is for, by where it lies and by which of them declare its variables. */
import { addTo } from '../../../language/groups';
import { compareText } from '../../../language/text';
import { isWithin, nameOf, parentOf } from '../../../runtime/sources/paths';
import type { Layouts } from '../layout';
import type { Placement } from '../roles';

/** As either revision has it, so that an edit does not move a file from one project to another. */
export interface VariableFile {
  readonly path: string;
  /** The names that it sets. None are known of an encrypted file. */
  readonly keys: ReadonlySet<string>;
}

const AUTOMATIC = /^terraform\.tfvars(\.json)?$|\.auto\.tfvars(\.json)?$/;
const SAMPLE = /(^|[._-])(examples?|samples?|template|dist)$|^(example|sample)[._-]/;
const SAMPLE_FOLDER = /(^|\/)(examples?|samples?|tests|testdata)\//;

const LOCATING_KEYS = ['key', 'prefix', 'path', 'address', 'conn_str', 'container_name', 'workspace_key_prefix'];
const BACKEND_KEYS = new Set([
  ...LOCATING_KEYS,
  ...'bucket region profile encrypt acl kms_key_id role_arn dynamodb_table use_lockfile endpoint endpoints'.split(' '),
  ...'resource_group_name storage_account_name subscription_id tenant_id use_azuread_auth use_oidc'.split(' '),
  ...'credentials impersonate_service_account organization hostname schema_name lock_address unlock_address'.split(' '),
]);

export function isAutomaticVariableFile(name: string): boolean {
  return AUTOMATIC.test(name);
}

export function stemOf(path: string): string {
  return nameOf(path).replace(/\.tfvars(\.json)?$/, '');
}

/** Whether it shows how to write a variable file, or serves a test. `dir` is the module that it lies beneath. */
export function isSample(path: string, dir: string): boolean {
  return SAMPLE.test(stemOf(path)) || SAMPLE_FOLDER.test(dir === '.' ? path : path.slice(dir.length));
}

/** Whether it is meant for `-backend-config`, and not for `-var-file`. */
export function setsBackend({ path, keys }: VariableFile, declares: (name: string) => boolean = () => false): boolean {
  const names = [...keys];
  if (names.length === 0 || names.filter((name) => BACKEND_KEYS.has(name)).length < names.length * 0.7) return false;
  const [isNamed, locates] = [/backend/i.test(path), names.some((name) => LOCATING_KEYS.includes(name))];
  return names.every(declares) ? isNamed && locates : isNamed || locates;
}

export function variableFileAt(path: string, { base, head }: Layouts): VariableFile {
  return { path, keys: new Set([...base.namesSetIn(path), ...head.namesSetIn(path)]) };
}

/** The nearest directory above the path that holds configuration on either side, or else the repository's root. */
export function moduleAround(path: string, { base, head }: Layouts): string {
  let dir = parentOf(path);
  while (dir !== '.' && !base.modules.has(dir) && !head.modules.has(dir)) dir = parentOf(dir);
  return dir;
}

/** The files that may be passed with `-var-file`, in order, for each root that has some. */
export async function assignVariableFiles(
  roots: readonly Placement[],
  layouts: Layouts,
): Promise<Map<Placement, VariableFile[]>> {
  const { base, head } = layouts;
  const isLoadedAnyway = (path: string): boolean =>
    AUTOMATIC.test(nameOf(path)) &&
    [base, head].some((layout) => layout.modules.has(parentOf(path)) || layout.isLinkTarget(path));
  const paths = [...new Set([...base.variableFiles, ...head.variableFiles])]
    .filter((path) => !layouts.units?.takesValuesFrom(path))
    .filter((path) => !isLoadedAnyway(path) && !isSample(path, moduleAround(path, layouts)))
    .sort(compareText);
  await Promise.all([base, head].map(({ revision }) => revision.tree.prefetch(paths)));
  const assigned = new Map<Placement, VariableFile[]>();
  for (const path of paths) {
    const file = variableFileAt(path, layouts);
    for (const root of readersOf(file, roots, layouts)) addTo(assigned, root, file);
  }
  return assigned;
}

function readersOf(file: VariableFile, roots: readonly Placement[], layouts: Layouts): Placement[] {
  const keys = [...file.keys];
  const declares = (root: Placement, name: string): boolean =>
    (['base', 'head'] as const).some(
      (side) => root[side] !== undefined && layouts[side].variablesOf(root[side]).has(name),
    );
  const covered = (some: readonly Placement[]): string[] =>
    keys.filter((key) => some.some((root) => declares(root, key)));
  const coversHalf = (some: readonly Placement[]): boolean => covered(some).length * 2 >= keys.length;
  const dirOf = (root: Placement): string => (root.head ?? root.base)!;
  const fitting = (dir: string): Placement[] =>
    roots.filter((root) => isWithin(dirOf(root), dir) && covered([root]).length > 0);

  const around = moduleAround(file.path, layouts);
  const owner = roots.find(({ base, head }) => base === around || head === around);
  if (setsBackend(file, (name) => owner !== undefined && declares(owner, name))) return [];
  if (owner && (keys.length === 0 || covered([owner]).length > 0)) {
    const spare = keys.filter((key) => !declares(owner, key));
    const nested = spare.length > 0 ? fitting(around).filter((root) => spare.some((key) => declares(root, key))) : [];
    return [owner, ...nested];
  }
  // A root or module that has resources of its own keeps no values for others, unless it is the whole repository.
  if (
    keys.length === 0 ||
    (around !== '.' && [layouts.base, layouts.head].some((layout) => layout.declaresObjects(around)))
  )
    return [];

  for (let dir = parentOf(file.path); ; dir = parentOf(dir)) {
    const near = fitting(dir);
    const words = [
      ...parentOf(file.path)
        .slice(dir === '.' ? 0 : dir.length)
        .split('/'),
      stemOf(file.path),
    ];
    const named = near.filter((root) => words.includes(nameOf(dirOf(root))));
    if (named.length > 0 && covered(named).length === covered(near).length) return named;
    if (near.length > 0 && coversHalf(near)) return near;
    if (dir === '.') return [];
  }
}
