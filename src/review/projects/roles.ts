/** Which directories are projects, and which of the base's became which of the head's. */
import { posix } from 'node:path';
import type { Layout, Layouts } from './layout';
import type { Project } from './project';
import { stateIdentity } from './state-identity';

/** A directory on each side. The two differ when the project has moved. */
export interface Placement {
  readonly role: Project['role'];
  readonly base?: string;
  readonly head?: string;
  readonly isUnit?: boolean;
}

type Roles = Map<string, Project['role']>;

const UNDER_MODULES = /(^|\/)(_|(tf|terraform)[_-])?modules(\/|$)/;
const UNDER_TESTS = /(^|\/)(tests|testdata|fixtures|test(?=\/(fixtures?|setup|unit|integration)\b))(\/|$)/;
const UNDER_EXAMPLES = /(^|\/)(examples?|test)(\/|$)/;

/** `declared` directories are projects whatever calls them. */
export function placeProjects(layouts: Layouts, declared: ReadonlySet<string>): Placement[] {
  const { base, head } = layouts;
  const isSupport = (dir: string): boolean =>
    !declared.has(dir) && [base, head].every((layout) => !layout.modules.has(dir) || onlySupportsOthers(dir, layout));
  const before = rolesIn(base, declared, isSupport);
  const after = rolesIn(head, declared, isSupport);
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
  for (const [dir, role] of before)
    if (role === 'module' && !head.modules.has(dir)) placements.push({ role, base: dir });
  return [...placements, ...pairMoves(layouts, removed, added)];
}

/** A directory of files that projects link to, or of declarations that they copy, is deployed only as part of them. */
function onlySupportsOthers(dir: string, layout: Layout): boolean {
  if (layout.modules.size === 1 || layout.automaticFiles(dir).some((path) => !layout.isLinkTarget(path))) return false;
  const files = layout.modules.get(dir)!;
  const backendFile = layout.outline(dir).backend?.location?.path;
  if (backendFile !== undefined && !layout.isLinkTarget(backendFile)) return false;
  const isBare = !layout.declaresObjects(dir) && layout.filesMatching(dir, /^(variable|locals|provider)\b/m).length > 0;
  return (
    (isBare && !UNDER_MODULES.test(dir)) || files.filter((path) => layout.isLinkTarget(path)).length * 2 > files.length
  );
}

/** A test's call leaves a directory what it was. So does an example's, if the directory has values of its own. */
function makesModule(caller: string, callee: string, layout: Layout): boolean {
  const lies = (pattern: RegExp): boolean =>
    pattern.test(posix.relative(`/${callee}`, `/${caller}`)) && !pattern.test(callee);
  if (caller === callee || (lies(UNDER_TESTS) && !layout.outline(caller).backend)) return false;
  return !lies(UNDER_EXAMPLES) || layout.automaticFiles(callee).length === 0;
}

function rolesIn(layout: Layout, declared: ReadonlySet<string>, isSupport: (dir: string) => boolean): Roles {
  const dirs = [...layout.modules.keys()].filter((dir) => !isSupport(dir));
  const called = new Set(
    dirs.flatMap((dir) => layout.callsOf(dir).dirs.filter((other) => makesModule(dir, other, layout))),
  );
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
