/** Environments that a directory has a variable file for, where the settings do not list them. */
import { compareText } from '../../language/text';
import { nameOf, parentOf } from '../../runtime/sources/paths';
import type { Layout } from './layout';

export interface Environments {
  /** Variable files by the environment's name, in rising precedence. */
  readonly files: Map<string, string[]>;
  /** Whether there are also files that Terraform loads by itself. */
  hasAutomaticFiles: boolean;
}

interface Assignment {
  readonly dir: string;
  readonly environment: string;
}

const AUTOMATIC = /^terraform\.tfvars(\.json)?$|\.auto\.tfvars(\.json)?$/;
const FOLDER = /^_?(envs?|environments?|(tf-?)?vars|variables|configs?|workspaces?|stages?)\//;
const SHARED = /^(common|shared|globals?|defaults?|base)$/;
const NOT_AN_ENVIRONMENT = /(^|[/._-])(backends?|examples?|samples?|templates?|secrets?|fixtures?)($|[/._-])/;

export function isAutomaticVariableFile(name: string): boolean {
  return AUTOMATIC.test(name);
}

/** Whether a variable file's path shows that it does not hold an environment's values. */
export function isAuxiliaryVariableFile(path: string): boolean {
  return NOT_AN_ENVIRONMENT.test(path) || /(^|\/)tests\//.test(path);
}

/** By the module's directory. */
export function findEnvironments(layout: Layout): Map<string, Environments> {
  const paths = layout.variableFiles.toSorted(compareText);
  const isShared = (path: string): boolean => SHARED.test(stemOf(nameOf(path)));
  const shared = new Map<string, string[]>();
  for (const path of paths.filter(isShared)) shared.set(parentOf(path), [...(shared.get(parentOf(path)) ?? []), path]);
  const found = new Map<string, Environments>();
  const environmentsOf = (dir: string): Environments =>
    found.get(dir) ?? found.set(dir, { files: new Map(), hasAutomaticFiles: false }).get(dir)!;

  const roots = rootsByName(layout);
  for (const path of paths.filter((other) => !isShared(other))) {
    const folder = parentOf(path);
    if (AUTOMATIC.test(nameOf(path)) && layout.modules.has(folder)) environmentsOf(folder).hasAutomaticFiles = true;
    const assignment = byName(path, roots, layout) ?? byPlace(path, layout);
    if (!assignment || NOT_AN_ENVIRONMENT.test(assignment.environment)) continue;
    const { dir, environment } = assignment;
    const above = new Set(folder === dir ? [dir] : [dir, parentOf(folder), folder]);
    const { files } = environmentsOf(dir);
    files.set(environment, [
      ...(files.get(environment) ?? [...above].flatMap((place) => shared.get(place) ?? [])),
      path,
    ]);
  }
  return found;
}

function stemOf(path: string): string {
  return path.replace(/\.tfvars(\.json)?$/, '');
}

/** Beneath its module, `prod.tfvars`, `envs/prod.tfvars` and `envs/prod/terraform.tfvars` are all `prod`. */
function byPlace(path: string, layout: Layout): Assignment | undefined {
  let dir = parentOf(path);
  while (dir !== '.' && !layout.modules.has(dir)) dir = parentOf(dir);
  const relative = dir === '.' ? path : path.slice(dir.length + 1);
  const inner = relative.replace(FOLDER, '');
  const folder = parentOf(inner);
  if (!AUTOMATIC.test(nameOf(inner))) {
    return folder === '.' || inner !== relative ? { dir, environment: stemOf(inner) } : undefined;
  }
  return folder === '.' || (inner === relative && folder.includes('/')) ? undefined : { dir, environment: folder };
}

/** In a folder of variable files that serves many projects, `prod/db.tfvars` and `db/prod.tfvars` are both for `db`. */
function byName(path: string, roots: ReadonlyMap<string, string | undefined>, layout: Layout): Assignment | undefined {
  const folder = parentOf(path);
  if (folder === '.' || layout.modules.has(folder) || AUTOMATIC.test(nameOf(path))) return undefined;
  const [stem, folderName] = [stemOf(nameOf(path)), nameOf(folder)];
  const dir = roots.get(stem) ?? roots.get(folderName);
  if (dir === undefined || FOLDER.test(`${folderName}/`)) return undefined;
  return { dir, environment: roots.get(stem) === undefined ? stem : folderName };
}

/** The directories that have a backend, by their last part; `undefined` for a name that several have. */
function rootsByName(layout: Layout): Map<string, string | undefined> {
  const roots = new Map<string, string | undefined>();
  for (const dir of layout.modules.keys()) {
    if (layout.outline(dir).backend) roots.set(nameOf(dir), roots.has(nameOf(dir)) ? undefined : dir);
  }
  return roots;
}
