import { warning, type Diagnostic } from '../../language/diagnostics';
import { didYouMean } from '../../language/suggestions';
import { compareText } from '../../language/text';
import { joinPath } from '../../runtime/sources/paths';
import { projectNames, type ProjectSettings, type Settings } from '../settings/settings';
import { besideStack, deploymentProjects } from './deployments';
import { guessedProjects } from './environments/guessed';
import { listedEnvironments } from './environments/listed';
import { assignVariableFiles } from './environments/variable-files';
import { globMatcher } from './globs';
import type { Layouts } from './layout';
import type { Project, ProjectSide } from './project';
import { placeProjects, type Placement } from './roles';

export interface Discovery {
  /** By name. Their `dependsOn` is what the settings say. */
  readonly projects: readonly Project[];
  readonly diagnostics: readonly Diagnostic[];
}

type NamedEntry = ProjectSettings & { readonly name: string };

/** Every project of either revision. `requested` directories count as projects even if they are called or ignored. */
export async function discoverProjects(
  layouts: Layouts,
  settings: Settings,
  requested: readonly string[],
): Promise<Discovery> {
  const entries = new Map<string, NamedEntry[]>();
  projectNames(settings.projects).forEach((name, index) => {
    const entry = { ...settings.projects[index]!, name };
    if (!entries.get(entry.dir)?.push(entry)) entries.set(entry.dir, [entry]);
  });
  const declared = new Set([...entries.keys(), ...requested]);
  const ignores = await globMatcher(settings.ignore);
  const isIgnored = (dir: string | undefined): boolean => dir === undefined || (!declared.has(dir) && ignores(dir));
  const modules = placeProjects(layouts, declared);
  const placements = layouts.units?.place(modules, declared) ?? modules;
  const variableFiles = await assignVariableFiles(
    placements.filter(({ role, isUnit }) => role === 'root' && !isUnit),
    layouts,
  );
  const diagnostics = missingDirectories([...entries.keys()], layouts);

  const listedProjects = async (plain: Project, entry: NamedEntry): Promise<Project[]> => {
    const project = configuredProject(plain, entry, layouts);
    if (entry.environments === undefined) return [project];
    const found = await listedEnvironments(project, entry.environments, entry.workspace, layouts);
    if (found.length === 0) {
      diagnostics.push(
        warning(
          'No environments found',
          `The settings give ${entry.name} the environments "${entry.environments}", which match no file in ${plain.dir}.`,
        ),
      );
    }
    return found;
  };
  const moduleProjects = async (plain: Project, placement: Placement): Promise<Project[]> => {
    const listed = plain.role === 'root' && (entries.get(plain.dir) ?? entries.get(plain.base?.dir ?? plain.dir));
    if (listed) return (await Promise.all(listed.map((entry) => listedProjects(plain, entry)))).flat();
    // A guess is good enough for a preview, but could point a real engine at the wrong state.
    if (plain.role === 'module' || plain.isUnit || plain.engine !== 'preview') return [plain];
    return guessedProjects(plain, variableFiles.get(placement) ?? [], layouts);
  };
  const projects: Project[] = [];
  for (const placement of placements.filter(({ base, head }) => !isIgnored(base) || !isIgnored(head))) {
    const whole = plainProject(placement, layouts, settings);
    const plain = besideStack(whole, layouts);
    projects.push(
      ...deploymentProjects(whole, layouts, settings.projects, (project, entry) =>
        configuredProject(project, entry, layouts),
      ),
      ...(plain ? await moduleProjects(plain, placement) : []),
    );
  }

  const named = withDistinctNames(projects.map(withUsableEngine), new Set(projectNames(settings.projects)));
  return { projects: layouts.units?.relate(named) ?? named, diagnostics };
}

function plainProject({ role, base, head, isUnit }: Placement, layouts: Layouts, settings: Settings): Project {
  const dir = (head ?? base)!;
  return {
    name: dir,
    dir,
    role,
    ...(isUnit && { isUnit }),
    base: base === undefined ? undefined : { dir: base, varFiles: [] },
    head: head === undefined ? undefined : { dir: head, varFiles: [] },
    engine: settings.engine,
    workspace: 'default',
    hasState: base !== undefined && layouts.base.outline(base).backend !== undefined,
    backendConfig: [],
    watch: [],
    assume: {},
    providerSchema: settings.provider_schema && joinPath('.', settings.provider_schema),
    dependsOn: [],
  };
}

function configuredProject(plain: Project, entry: NamedEntry, layouts: Layouts): Project {
  const { var_files = [], backend_config = [], watch = [], provider_schema } = entry;
  const fromDir = (path: string): string => joinPath(plain.dir, path);
  const sideWithFiles = ({ dir }: ProjectSide): ProjectSide => ({
    dir,
    varFiles: var_files.map((path) => joinPath(dir, path)),
  });
  const base = plain.base && sideWithFiles(plain.base);
  return {
    ...plain,
    name: entry.name,
    // The settings may be newer than the base, and name a file that the change adds.
    base: base && {
      ...base,
      varFiles: base.varFiles.filter((path) => layouts.base.revision.tree.tryTrace(path)?.kind),
    },
    head: plain.head && sideWithFiles(plain.head),
    engine: entry.engine ?? plain.engine,
    version: entry.version,
    prepare: entry.prepare,
    workspace: entry.workspace ?? plain.workspace,
    backendConfig: backend_config.map((item) => (item.includes('=') ? item : fromDir(item))),
    // Users write these from either place, and a file that is watched needlessly does no harm.
    watch: watch.flatMap((glob) => [glob, glob.replace(/[^!].*/s, fromDir)]),
    assume: entry.assume ?? {},
    providerSchema: provider_schema === undefined ? plain.providerSchema : fromDir(provider_schema),
    dependsOn: entry.depends_on ?? [],
  };
}

/** A module has no state to plan against, and a deleted project no configuration to plan with. */
function withUsableEngine(project: Project): Project {
  if (project.role === 'module') return { ...project, engine: 'preview', hasState: false };
  const hasState = project.hasState || project.engine !== 'preview';
  return { ...project, hasState, engine: project.head ? project.engine : 'preview' };
}

/** Results are kept by name, so a new directory must not take the name of a project in the settings. */
function withDistinctNames(projects: readonly Project[], reserved: ReadonlySet<string>): Project[] {
  const taken = new Set<string>();
  const isImplicit = ({ name, dir }: Project): number => Number(name === dir && reserved.has(name));
  return projects
    .toSorted((a, b) => isImplicit(a) - isImplicit(b))
    .map((project) => {
      let name = project.name;
      while (taken.has(name)) name = `./${name}`;
      taken.add(name);
      return { ...project, name };
    })
    .sort((a, b) => compareText(a.dir, b.dir) || compareText(a.name, b.name));
}

function missingDirectories(dirs: readonly string[], { base, head, units }: Layouts): Diagnostic[] {
  return dirs
    .filter((dir) => !base.modules.has(dir) && !head.modules.has(dir) && !units?.has(dir))
    .map((dir) => {
      const detail = `The settings list ${dir}, which holds no configuration.${didYouMean(dir, head.modules.keys())}`;
      return warning('Project directory not found', detail);
    });
}
