/** Edits to a backend after which Terraform would look for the state in another place. */
import type { Json } from '../../../runtime/plan/json-plan';
import { withoutSecrets } from '../../plans/credential-text';
import { canonical, member } from '../../plans/values';
import { shellWord } from '../../plans/wording';
import type { Layouts } from '../../projects/layout';
import type { Backend } from '../../projects/outline';
import type { Project } from '../../projects/project';
import { backendOn, namedState, stateAddress } from '../../projects/state-identity';
import type { Hazard } from '../../result';
import type { ProjectFacts } from './facts';

/** The arguments that say where a backend keeps its state, as opposed to how it logs in or locks. */
const STATE_LOCATION = [
  ...['bucket', 'key', 'prefix', 'workspace_key_prefix', 'path', 'workspace_dir', 'address', 'schema_name'],
  ...['storage_account_name', 'container_name', 'secret_suffix', 'namespace', 'hostname', 'organization'],
];

interface SettingChange {
  /** `the backend's key from "a" to "b"`. */
  readonly text: string;
  /** Both sides write the setting. One that is unset may be given on the command line, with any value. */
  readonly isCertain: boolean;
}

/** `all` are the repository's projects, one of which may own the state that this one turns to. */
export function backendsOf(project: Project, all: readonly Project[], layouts: Layouts): ProjectFacts['backends'] {
  if (!project.base || !project.head || project.role !== 'root') return undefined;
  const before = backendOn(project, 'base', layouts.base);
  const base: Backend = { ...before, location: before.location && { ...before.location, revision: 'base' } };
  const head = backendOn(project, 'head', layouts.head);
  if (changesBetween(base, head).length === 0) return undefined;
  const stateOf = (one: Project, side: 'base' | 'head'): string | undefined => {
    const dir = one.role === 'root' ? one[side]?.dir : undefined;
    const address = dir && stateAddress(backendOn(one, side, layouts[side]), dir);
    return namedState(one, side, layouts[side]) ?? (address && JSON.stringify([address, one.workspace]));
  };
  const [from, to] = [stateOf(project, 'base'), stateOf(project, 'head')];
  // Projects that were written alike before are told apart by something that CI supplies.
  const owns = (other: Project): boolean =>
    other.name !== project.name &&
    (from === undefined || stateOf(other, 'base') !== from) &&
    (stateOf(other, 'base') === to || (other.dir !== project.dir && stateOf(other, 'head') === to));
  const occupant = to === undefined ? undefined : all.find(owns)?.name;
  return { base, head, occupant, migration: migrationOf(project) };
}

function migrationOf({ isUnit, engine, base, head }: Project): string {
  if (!isUnit) return `${engine === 'tofu' ? 'tofu' : 'terraform'} init -migrate-state`;
  if (base!.dir === head!.dir) return 'terragrunt init -migrate-state';
  const [from, to] = [shellWord(base!.dir), shellWord(head!.dir)];
  return `# Restore ${from} from the base branch while you run this.\nterragrunt backend migrate ${from} ${to}`;
}

export function backendChanges({ backends }: ProjectFacts): Hazard[] {
  if (!backends) return [];
  const { base, head, occupant, migration } = backends;
  const changes = changesBetween(base, head);
  if (changes.length === 0) return [];
  const summary = `This changes ${changes.map(({ text }) => text).join(', and ')}.`;
  const location = head.location ?? base.location;
  if (!changes.some(({ isCertain }) => isCertain)) {
    const detail =
      `${summary} What is unset may come from -backend-config or the environment, so the repository does not show ` +
      'whether the state stays where it is. Check that the written value is the one that was passed.';
    return [{ kind: 'backend-unconfirmed', title: 'Is this still the same state?', detail, location }];
  }
  const hazard = { kind: 'backend-changed', title: 'The state is now looked for in a different place' } as const;
  if (occupant !== undefined) {
    const detail =
      `${summary} That is where ${occupant} keeps its state. A plan would destroy the objects in it, and copying ` +
      'this state there would overwrite it. Choose a place that is free.';
    return [{ ...hazard, detail, location }];
  }
  const detail =
    `${summary} Unless the state is copied there first, a plan will find none and create everything again. ` +
    'Copy it from a directory that was initialized before this change:';
  return [{ ...hazard, detail, remedies: [{ language: 'shell', code: migration }], location }];
}

function changesBetween(base: Backend, head: Backend): SettingChange[] {
  // Both kinds of block name a workspace of HCP Terraform.
  const kind = ({ type }: Backend): string => (type === 'remote' ? 'cloud' : type);
  if (kind(base) !== kind(head)) return [{ text: `the backend from ${base.type} to ${head.type}`, isCertain: true }];
  const [before, after] = [stateLocation(base), stateLocation(head)];
  return [...before].flatMap(([name, old]) => {
    const value = after.get(name);
    if (canonical(old) === canonical(value)) return [];
    // With no backend block there is nothing for the command line to fill in.
    const isCertain = (old !== undefined || !base.location) && (value !== undefined || !head.location);
    return [{ text: `the backend's ${name} from ${shown(old)} to ${shown(value)}`, isCertain }];
  });
}

function stateLocation({ settings }: Backend): Map<string, Json | undefined> {
  const workspaces = member(settings.workspaces, 0) ?? settings.workspaces;
  const entries = [
    ...STATE_LOCATION.map((name) => [name, settings[name]] as const),
    ...['name', 'prefix'].map((name) => [`workspace ${name}`, member(workspaces, name)] as const),
  ];
  // An empty string is the documented placeholder for a value that comes from the command line.
  return new Map(entries.map(([name, value]) => [name, value === '' ? undefined : value]));
}

function shown(value: Json | undefined): string {
  return value === undefined ? 'unset' : withoutSecrets(canonical(value));
}
