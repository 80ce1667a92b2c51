/** The order in which projects are applied. */
import { error, warning, type Diagnostic } from '../../language/diagnostics';
import { addTo } from '../../language/groups';
import { didYouMean } from '../../language/suggestions';
import type { Layout } from './layout';
import { WILDCARD, type StateReference } from './outline';
import type { Project } from './project';
import { backendOn, stateAddress, type StateAddress } from './state-identity';

export interface Ordered {
  /** Dependencies first. `dependsOn` names only projects among these, and looks through the others. */
  readonly projects: Project[];
  readonly diagnostics: Diagnostic[];
}

export interface Owner {
  readonly project: Project;
  readonly address: StateAddress;
  /** In Azure, containers of one name are found in every storage account. */
  readonly account?: string;
}

/** Orders `chosen` by the settings' `depends_on`, and by the remote states that `all` projects read. */
export function orderProjects(chosen: readonly Project[], all: readonly Project[], layout: Layout): Ordered {
  const diagnostics: Diagnostic[] = [];
  const byName = new Map(all.map((project) => [project.name, project]));
  const declared = new Map(all.map((project) => [project.name, declaredDependencies(project, byName, diagnostics)]));
  diagnostics.push(...declaredCycles(declared));
  if (chosen.length < 2) return { projects: chosen.map((project) => ({ ...project, dependsOn: [] })), diagnostics };

  const edges = new Map(Array.from(declared, ([name, required]) => [name, new Set(required)]));
  const owners = stateOwners(all, layout);
  for (const project of all.filter(({ head, role }) => head && role === 'root')) {
    const references = [...layout.reachableFrom([project.dir])].flatMap((dir) => layout.outline(dir).remoteStates);
    for (const { name } of references.flatMap((reference) => readFrom(reference, project, owners))) {
      // Projects may read each other's state. Then no order is right, and the first edge found is kept.
      if (!reachable(edges, name).has(project.name)) edges.get(project.name)!.add(name);
    }
  }

  const wanted = new Map(chosen.map((project) => [project.name, project]));
  const projects = postOrder(edges, wanted.keys()).flatMap((name) => {
    const project = wanted.get(name);
    const nearest = (): string[] =>
      [...reachable(edges, name, wanted)].filter((other) => other !== name && wanted.has(other));
    return project ? [{ ...project, dependsOn: nearest() }] : [];
  });
  return { projects, diagnostics };
}

function declaredDependencies(
  project: Project,
  byName: ReadonlyMap<string, Project>,
  diagnostics: Diagnostic[],
): string[] {
  return project.dependsOn.flatMap((name) => {
    const found = byName.has(name)
      ? [name]
      : [...byName.values()].filter(({ dir }) => dir === name).map((other) => other.name);
    if (found.length > 0) return found;
    const detail = `${project.name} depends on "${name}", which is not a project.${didYouMean(name, byName.keys())}`;
    diagnostics.push(warning('Unknown project in depends_on', detail));
    return [];
  });
}

function declaredCycles(edges: ReadonlyMap<string, readonly string[]>): Diagnostic[] {
  const position = new Map(postOrder(edges, edges.keys()).map((name, index) => [name, index]));
  for (const [name, required] of edges) {
    const back = required.find((other) => position.get(other)! >= position.get(name)!);
    if (back === undefined) continue;
    const members = [...reachable(edges, back)].filter((other) => reachable(edges, other).has(back));
    return [error('Cycle in depends_on', `These projects wait for each other: ${members.join(', ')}.`)];
  }
  return [];
}

type Edges = ReadonlyMap<string, Iterable<string>>;

/** From `start`, itself included, and not past the names in `stops`. */
function reachable(edges: Edges, start: string, stops?: ReadonlyMap<string, unknown>): Set<string> {
  const found = new Set([start]);
  for (const name of found) {
    if (name === start || !stops?.has(name)) for (const next of edges.get(name)!) found.add(next);
  }
  return found;
}

function postOrder(edges: Edges, starts: Iterable<string>): string[] {
  const seen = new Set<string>();
  const order: string[] = [];
  const visit = (name: string): void => {
    if (seen.has(name)) return;
    seen.add(name);
    for (const next of edges.get(name)!) visit(next);
    order.push(name);
  };
  for (const name of starts) visit(name);
  return order;
}

/** By the key of their state. */
export function stateOwners(projects: readonly Project[], layout: Layout): Map<string, Owner[]> {
  const owners = new Map<string, Owner[]>();
  for (const project of projects) {
    if (!project.head || project.role !== 'root' || project.isStack) continue;
    const backend = backendOn(project, 'head', layout);
    const address = stateAddress(backend, project.dir);
    if (address) addTo(owners, address.key, { project, address, account: accountOf(backend) });
  }
  return owners;
}

function accountOf({
  settings: { storage_account_name: account },
}: Pick<StateReference, 'settings'>): string | undefined {
  return typeof account === 'string' ? account : undefined;
}

/** The projects whose state the reference may mean. */
export function readFrom(reference: StateReference, reader: Project, owners: ReadonlyMap<string, Owner[]>): Project[] {
  const wanted = stateAddress(reference, reader.dir);
  if (!wanted || /^[\0/]*$/.test(wanted.key)) return [];
  const keys = wanted.key.includes(WILDCARD) ? [...owners.keys()].filter((key) => fits(key, wanted.key)) : [wanted.key];
  const found = keys
    .flatMap((key) => owners.get(key) ?? [])
    .filter(({ address }) => address.type === wanted.type && fits(address.container, wanted.container))
    .filter(({ account }) => fits(account, accountOf(reference)))
    .map(({ project }) => project)
    .filter((project) => project.name !== reader.name);
  const workspace = reference.workspace.includes(WILDCARD) ? reader.workspace : reference.workspace;
  const inWorkspace = found.filter((project) => project.workspace === workspace);
  return inWorkspace.length > 0 ? inWorkspace : found;
}

/** What is not known fits anything. */
function fits(text: string | undefined, sketch: string | undefined): boolean {
  if (text === undefined || sketch === undefined) return true;
  const parts = sketch.split(WILDCARD);
  if (parts.length === 1) return text === sketch;
  return text.startsWith(parts[0]!) && text.endsWith(parts.at(-1)!) && parts.every((part) => text.includes(part));
}
