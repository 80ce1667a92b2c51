import type { Json } from '../../../runtime/plan/json-plan';
import { SENSITIVE } from '../../plans/secret-text';
import { canonical, member } from '../../plans/values';
import type { Hazard } from '../../result';
import type { Backend } from '../../projects/outline';
import type { ProjectFacts } from './facts';

/** The arguments that say where a backend keeps its state, as opposed to how it logs in or locks. */
const STATE_LOCATION = [
  ...['bucket', 'key', 'prefix', 'workspace_key_prefix', 'path', 'workspace_dir', 'address', 'schema_name'],
  ...['storage_account_name', 'container_name', 'secret_suffix', 'namespace', 'hostname', 'organization'],
];

const NO_BACKEND: Backend = { type: 'local', settings: {} };

export function backendChanges({ backends }: ProjectFacts): Hazard[] {
  if (!backends) return [];
  const [base, head] = [backends.base ?? NO_BACKEND, backends.head ?? NO_BACKEND];
  const changes =
    base.type === head.type ? changedSettings(base, head) : [`the backend from ${base.type} to ${head.type}`];
  if (changes.length === 0) return [];
  return [
    {
      kind: 'backend-changed',
      title: 'The state is now looked for in a different place',
      detail:
        `This changes ${changes.join(', and ')}. Unless the state is copied there first, a plan will find none and ` +
        'create everything again. Copy it from a directory that was initialized before this change:',
      remedies: [{ language: 'shell', code: 'terraform init -migrate-state' }],
      location: head.location ?? base.location,
    },
  ];
}

function changedSettings(base: Backend, head: Backend): string[] {
  const [before, after] = [stateLocation(base), stateLocation(head)];
  return [...before].flatMap(([name, old]) => {
    const value = after.get(name);
    return canonical(old) === canonical(value) ? [] : [`the backend's ${name} from ${shown(old)} to ${shown(value)}`];
  });
}

function stateLocation({ settings }: Backend): Map<string, Json | undefined> {
  const workspaces = member(settings.workspaces, 0) ?? settings.workspaces;
  return new Map([
    ...STATE_LOCATION.map((name) => [name, settings[name]] as const),
    ...['name', 'prefix'].map((name) => [`workspace ${name}`, member(workspaces, name)] as const),
  ]);
}

/** An address may carry credentials before its host or in its query. */
function shown(value: Json | undefined): string {
  return value === undefined ? 'unset' : canonical(value).replace(/(?<=:\/\/)[^/]*(?=@)|(?<=\?)[^"]+/g, SENSITIVE);
}
