/** The projects of a directory that holds a stack: one for each deployment. */
import { environmentName, type ProjectSettings } from '../settings/settings';
import type { Layout, Layouts } from './layout';
import type { Project, ProjectSide } from './project';

/** `plain` is what the directory would be as a root module. An entry of the settings names its deployment as `workspace`. */
export function deploymentProjects(
  plain: Project,
  layouts: Layouts,
  entries: readonly ProjectSettings[],
  configure: (project: Project, entry: ProjectSettings & { readonly name: string }) => Project,
): Project[] {
  const declared = (side: 'base' | 'head'): string[] =>
    plain[side] ? layouts[side].outline(plain[side].dir).deployments.map(({ name }) => name) : [];
  const [before, after] = [declared('base'), declared('head')];
  const names = [...new Set([...before, ...after])];
  const projects = names.map((workspace): Project => {
    const base = before.includes(workspace) ? plain.base : undefined;
    const project: Project = {
      ...plain,
      name: environmentName(plain.dir, workspace),
      role: 'root',
      isStack: true,
      workspace,
      base,
      head: after.includes(workspace) ? plain.head : undefined,
      hasState: base !== undefined,
    };
    const listed = entries.filter(({ dir }) => dir === plain.dir || dir === plain.base?.dir);
    const own = listed.find((entry) => entry.workspace === workspace);
    const entry = own ?? listed.find((other) => other.workspace === undefined);
    const name = (own || names.length === 1 ? entry?.name : undefined) ?? project.name;
    const configured = entry ? configure(project, { ...entry, name, var_files: [] }) : project;
    // No other engine can run a stack.
    return configured.engine === 'preview' ? configured : { ...configured, engine: 'native' };
  });
  const isOnlyValidated = after.length === 0 && plain.head && layouts.head.holdsStack(plain.dir);
  return isOnlyValidated ? [...projects, { ...plain, role: 'module', isStack: true }] : projects;
}

/** What is left of a directory beside its stack: a root module, unless the stack uses it as a component. */
export function besideStack(plain: Project, layouts: Layouts): Project | undefined {
  const moduleIn = (layout: Layout, side: ProjectSide | undefined): ProjectSide | undefined => {
    if (!side || !layout.holdsStack(side.dir)) return side;
    const isComponent = layout.callsOf(side.dir).dirs.includes(side.dir) && !layout.outline(side.dir).backend;
    return layout.holdsModule(side.dir) && !isComponent ? side : undefined;
  };
  const [base, head] = [moduleIn(layouts.base, plain.base), moduleIn(layouts.head, plain.head)];
  return head || (base && (plain.role === 'root' || !plain.head)) ? { ...plain, base, head } : undefined;
}
