/**
 * The projects that a root module is deployed as, where the settings do not list them. A guess only adds projects: the
 * module with no variable file stays among them, unless it cannot be deployed so.
 */
import { compareText } from '../../../language/text';
import { isWithin, joinPath } from '../../../runtime/sources/paths';
import { environmentName } from '../../settings/settings';
import type { Layouts } from '../layout';
import type { Project, ProjectSide } from '../project';
import { groupEnvironments, type Environment } from './grouping';
import type { VariableFile } from './variable-files';
import { namedWorkspaces, type NamedWorkspaces } from './workspaces';

type Side = 'base' | 'head';
type Workspaces = Readonly<Record<Side, NamedWorkspaces>> & { readonly names: readonly string[] };

const SIDES = ['base', 'head'] as const;

/** Beyond this many, the names are more likely the keys of something else. */
const MOST_WORKSPACES = 24;

export function guessedProjects(plain: Project, files: readonly VariableFile[], layouts: Layouts): Project[] {
  const workspaces = workspacesOf(plain, layouts);
  const sides = SIDES.flatMap((side) => (plain[side] ? [{ dir: plain[side].dir, layout: layouts[side] }] : []));
  const environments =
    files.length === 0
      ? []
      : groupEnvironments(files, {
          dirs: [...new Set(sides.map(({ dir }) => dir))],
          required: new Set(sides.flatMap(({ dir, layout }) => layout.requiredVariables(dir))),
          readsWorkspace: workspaces !== undefined,
          coexist: (a, b) => SIDES.some((side) => layouts[side].hasFile(a) && layouts[side].hasFile(b)),
        });
  const byFiles = followRenames(
    environments.map((environment) => withFiles(plain, environment, environments, layouts)),
    layouts,
  );
  const keepsPlain = byFiles.length === 0 || mayGoWithoutFiles(plain, byFiles, layouts);
  const isProven = byFiles.length > 1 || byFiles.some((project) => liesInside(project));
  const withoutFiles = keepsPlain ? [{ ...plain, isFallback: isProven || undefined }] : [];

  const projects = workspaces
    ? [
        ...withoutFiles.flatMap((project) => perWorkspace(project, workspaces, byFiles)),
        ...byFiles.map((project) => inOwnWorkspace(project, workspaces, byFiles.length)),
      ]
    : [...withoutFiles, ...byFiles];
  return projects.map((project) => ({
    ...project,
    name: environmentName(plain.dir, project.isGuess && projects.length > 1 ? project.name : undefined),
  }));
}

function workspacesOf(plain: Project, layouts: Layouts): Workspaces | undefined {
  if (!SIDES.some((side) => plain[side] && layouts[side].readsWorkspace(plain[side].dir))) return undefined;
  const none = (): NamedWorkspaces => ({ names: new Set(), listed: new Set() });
  const [base, head] = SIDES.map((side) => (plain[side] ? namedWorkspaces(plain[side].dir, layouts[side]) : none()));
  const names = [...new Set([...base!.names, ...head!.names])].sort(compareText);
  return names.length > MOST_WORKSPACES
    ? { base: none(), head: none(), names: [] }
    : { base: base!, head: head!, names };
}

/** Its name is the environment's alone, for now. */
function withFiles(
  plain: Project,
  { name, own, shared }: Environment,
  all: readonly Environment[],
  layouts: Layouts,
): Project {
  const sideOf = (side: Side): ProjectSide | undefined => {
    const exists = (path: string): boolean => layouts[side].hasFile(path);
    if (own.some(exists)) return plain[side] && { ...plain[side], varFiles: [...shared, ...own].filter(exists) };
    // A side with no environments at all had its values elsewhere, so each environment is compared with it.
    return all.some((other) => other.own.some(exists)) ? undefined : plain[side];
  };
  const project = { ...plain, name, base: sideOf('base'), head: sideOf('head'), isGuess: true };
  return { ...project, hasState: plain.hasState && (!plain.head || liesInside(project)) };
}

function liesInside({ base, head }: Project): boolean {
  return [base, head].some((side) => side?.varFiles.length && isWithin(side.varFiles.at(-1)!, side.dir));
}

/** An environment whose file reappears unchanged under another name is the same one. */
function followRenames(projects: readonly Project[], layouts: Layouts): Project[] {
  const contentOf = (project: Project, side: Side): string | undefined =>
    layouts[side].revision.files.get(project[side]?.varFiles.at(-1) ?? '');
  const gone = new Set(projects.filter(({ base, head }) => base && !head));
  const staying = projects
    .filter(({ head }) => head)
    .map((project) => {
      const old = project.base
        ? undefined
        : [...gone].find((other) => contentOf(other, 'base') === contentOf(project, 'head'));
      return old && gone.delete(old) ? { ...project, base: old.base } : project;
    });
  return [...staying, ...gone];
}

function mayGoWithoutFiles(plain: Project, byFiles: readonly Project[], layouts: Layouts): boolean {
  if (!plain.head) return SIDES.some((side) => plain[side] && layouts[side].automaticFiles(plain[side].dir).length > 0);
  const side = plain.base && byFiles.some(({ base }) => base?.varFiles.length) ? 'base' : 'head';
  const { dir } = plain[side]!;
  const layout = layouts[side];
  if (plain.base && side === 'head') {
    // The base was deployed so. Only if its automatic values have moved into the new files do those take its place.
    const names = layouts.base.automaticFiles(plain.base.dir).map((path) => path.slice(path.lastIndexOf('/') + 1));
    if (names.every((name) => layout.hasFile(joinPath(dir, name)))) return true;
  }
  if (byFiles.length < 2 && !byFiles.some(liesInside)) return true;
  const automatic = new Set(layout.automaticFiles(dir).flatMap((path) => layout.namesSetIn(path)));
  if (!plain.base && automatic.size === 0) return false;
  const supplied = new Set(
    byFiles.flatMap((project) => project[side]?.varFiles ?? []).flatMap((path) => layout.namesSetIn(path)),
  );
  return !layout.requiredVariables(dir).some((name) => supplied.has(name) && !automatic.has(name));
}

/** A variable file is taken to go with the workspace of its name, unless the code would refuse that one. */
function inOwnWorkspace(project: Project, { base, head, names }: Workspaces, count: number): Project {
  const isOpen = base.listed.size === 0 && head.listed.size === 0;
  const fits = names.includes(project.name) || (isOpen && count > 1);
  return fits ? { ...project, workspace: project.name } : { ...project, anyWorkspaceBut: [] };
}

/** One for each workspace that is named and has no variable file, and one for all the others if the code takes any. */
function perWorkspace(plain: Project, { base, head, names }: Workspaces, byFiles: readonly Project[]): Project[] {
  const named = names
    .filter((name) => !byFiles.some((project) => project.name === name))
    .map((name): Project => {
      const isNew = base.listed.size > 0 && !base.names.has(name);
      const isGone = head.listed.size > 0 && !head.names.has(name) && name !== 'default';
      return {
        ...plain,
        name,
        workspace: name,
        base: isNew ? undefined : plain.base,
        head: isGone ? undefined : plain.head,
        hasState: plain.hasState && !isGone,
        isGuess: true,
        // `default` is often only the key of a value to fall back on.
        isFallback:
          plain.isFallback ?? ((name === 'default' && !base.listed.has(name) && names.length > 1) || undefined),
      };
    })
    .filter((project) => project.base ?? project.head);
  if (base.listed.size > 0 || head.listed.size > 0) return named;
  return [
    { ...plain, anyWorkspaceBut: names, isFallback: plain.isFallback ?? (named.length > 0 || undefined) },
    ...named,
  ];
}
