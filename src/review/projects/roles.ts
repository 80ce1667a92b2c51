/** Which directories are projects, and which of the base's became which of the head's. */
import type { Layout, Layouts } from './layout';
import type { Project } from './project';
import { stateIdentity } from './state-identity';

/** A directory on each side. The two differ when the project has moved. */
export interface Placement {
  readonly role: Project['role'];
  readonly base?: string;
  readonly head?: string;
}

type Roles = Map<string, Project['role']>;

const UNDER_MODULES = /(^|\/)_?modules(\/|$)/;

/** `declared` directories are projects whatever calls them. */
export function placeProjects(layouts: Layouts, declared: ReadonlySet<string>): Placement[] {
  const { base, head } = layouts;
  const before = rolesIn(base, declared);
  const after = rolesIn(head, declared);
  const looksLikeRoot = (layout: Layout, dir: string): boolean => {
    const { backend, configuresProviders, deployments } = layout.outline(dir);
    return declared.has(dir) || backend !== undefined || configuresProviders || deployments.length > 0;
  };

  const placements: Placement[] = [];
  const added: string[] = [];
  for (const [dir, role] of after) {
    if (role === 'module') placements.push({ role, base: base.modules.has(dir) ? dir : undefined, head: dir });
    else if (before.get(dir) === 'root') placements.push({ role, base: dir, head: dir });
    // A module that lost its last call has not become a project.
    else if (base.modules.has(dir) && !looksLikeRoot(head, dir))
      placements.push({ role: 'module', base: dir, head: dir });
    else added.push(dir);
  }
  // Nor has a project been deleted when a module gains its first call.
  const removed = [...before.keys()].filter(
    (dir) =>
      before.get(dir) === 'root' && after.get(dir) !== 'root' && (!head.modules.has(dir) || looksLikeRoot(base, dir)),
  );
  return [...placements, ...pairMoves(layouts, removed, added)];
}

function rolesIn(layout: Layout, declared: ReadonlySet<string>): Roles {
  const dirs = [...layout.modules.keys()];
  const called = new Set(dirs.flatMap((dir) => layout.callsOf(dir).dirs.filter((other) => other !== dir)));
  const roles: Roles = new Map();
  const uncalledRole = (dir: string): Project['role'] => (UNDER_MODULES.test(dir) ? 'module' : 'root');
  for (const dir of dirs) {
    const { backend, deployments } = layout.outline(dir);
    if (declared.has(dir) || backend || deployments.length > 0) roles.set(dir, 'root');
    else if (!called.has(dir)) roles.set(dir, uncalledRole(dir));
  }
  // Directories that only call each other would otherwise never be looked at. The outermost stands for them.
  const reached = layout.reachableFrom(roles.keys());
  for (const dir of dirs.filter((other) => !reached.has(other)).sort((a, b) => a.length - b.length)) {
    if (reached.has(dir)) continue;
    roles.set(dir, uncalledRole(dir));
    for (const other of layout.reachableFrom([dir])) reached.add(other);
  }
  return roles;
}

/** A project has moved if its state, or failing that its content, is found in exactly one new directory. */
function pairMoves({ base, head }: Layouts, removed: readonly string[], added: readonly string[]): Placement[] {
  const groups = new Map<string, { from: string[]; to: string[] }>();
  const groupOf = (layout: Layout, dir: string): { from: string[]; to: string[] } => {
    const contents = layout.modules.get(dir)!.map((path) => layout.revision.files.get(path));
    const key = stateIdentity(layout.outline(dir).backend) ?? contents.sort().join();
    if (!groups.has(key)) groups.set(key, { from: [], to: [] });
    return groups.get(key)!;
  };
  for (const dir of removed) groupOf(base, dir).from.push(dir);
  for (const dir of added) groupOf(head, dir).to.push(dir);
  return [...groups.values()].flatMap(({ from, to }): Placement[] =>
    from.length === 1 && to.length === 1
      ? [{ role: 'root', base: from[0], head: to[0] }]
      : [
          ...from.map((dir) => ({ role: 'root' as const, base: dir })),
          ...to.map((dir) => ({ role: 'root' as const, head: dir })),
        ],
  );
}
