/** Tells from a backend's settings which state it means. */
import { readVariableFile } from '../../runtime/config/variable-files';
import type { Json } from '../../runtime/plan/json-plan';
import { joinPath } from '../../runtime/sources/paths';
import type { Layout } from './layout';
import { sketchContent, WILDCARD, type Backend } from './outline';
import type { Project } from './project';

export interface StateAddress {
  readonly type: string;
  /** What tells this state from the others in its container. */
  readonly key: string;
  /** A bucket or the like; often left to `-backend-config`. */
  readonly container?: string;
}

const LOCATING_SETTINGS = new Map<string, readonly [key: string, container?: string]>([
  ['s3', ['key', 'bucket']],
  ['gcs', ['prefix', 'bucket']],
  ['azurerm', ['key', 'container_name']],
  ['oss', ['prefix', 'bucket']],
  ['cos', ['prefix', 'bucket']],
  ['oci', ['key', 'bucket']],
  ['http', ['address']],
  ['consul', ['path']],
  ['pg', ['schema_name']],
  ['kubernetes', ['secret_suffix', 'namespace']],
  ['local', ['path']],
]);

function text(value: Json | undefined): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

/** For a backend declared or read in `dir`. `undefined` if the settings do not say. */
export function stateAddress({ type, settings }: Backend, dir: string): StateAddress | undefined {
  if (type === 'cloud' || type === 'remote') {
    const key = text((settings.workspaces as Record<string, Json> | undefined)?.name);
    return key === undefined ? undefined : { type: 'cloud', key, container: text(settings.organization) };
  }
  const [keyName, containerName] = LOCATING_SETTINGS.get(type) ?? [];
  const key = keyName && text(settings[keyName]);
  if (type === 'local') return { type, key: key?.startsWith('/') ? key : joinPath(dir, key ?? 'terraform.tfstate') };
  return key ? { type, key, container: containerName && text(settings[containerName]) } : undefined;
}

/** Equal for two backends that name one state, in whichever directories they are declared. */
export function stateIdentity(backend: Backend | undefined): string | undefined {
  const address = backend && stateAddress(backend, '.');
  return address && (address.type !== 'local' || address.key.startsWith('/')) ? JSON.stringify(address) : undefined;
}

/** What one entry of `backend_config` sets. */
export function backendSettings(item: string, layout: Layout): [string, Json][] {
  const equals = item.indexOf('=');
  if (equals >= 0) return [[item.slice(0, equals), item.slice(equals + 1)]];
  return Object.entries(sketchContent({ attributes: readVariableFile(layout.revision.tree, item).values, blocks: [] }));
}

/** The backend that the project has in `dir`, with its `backend_config` applied. */
export function configuredBackend(project: Project, dir: string, layout: Layout): Backend {
  const declared = layout.backendOf(project, dir) ?? { type: 'local', settings: {} };
  const overrides = project.backendConfig.flatMap((item) => backendSettings(item, layout));
  return { ...declared, settings: { ...declared.settings, ...Object.fromEntries(overrides) } };
}

/** The backend of a side that the project has. */
export function backendOn(project: Project, side: 'base' | 'head', layout: Layout): Backend {
  const { dir, backend } = project[side]!;
  return backend ?? configuredBackend(project, dir, layout);
}

/** By backend: the settings that must all be written to name a state, then those that count if they are. */
const FULL_ADDRESS = new Map<string, readonly [required: readonly string[], optional?: readonly string[]]>([
  [
    's3',
    [
      ['bucket', 'key'],
      ['endpoint', 'endpoints'],
    ],
  ],
  ['gcs', [['bucket', 'prefix']]],
  ['azurerm', [['storage_account_name', 'container_name', 'key']]],
  ['oss', [['bucket', 'prefix'], ['key']]],
  ['cos', [['bucket', 'prefix'], ['key']]],
  ['oci', [['namespace', 'bucket', 'key']]],
  ['http', [['address']]],
  ['consul', [['address', 'path'], ['datacenter']]],
  ['pg', [['conn_str'], ['schema_name']]],
]);

/** An address or a connection string without its credentials, which do not change what it means. */
function withoutLogin(value: Json | undefined): Json {
  if (typeof value !== 'string') return value ?? null;
  return value.replace(/(?<=:\/\/)[^/]*@/, '').replace(/\b(?:user|password)=(?:'[^']*'|[^\s&]*)[\s&]*/g, '');
}

/** `undefined` unless the settings leave nothing to the command line or the environment. */
function fullAddress(backend: Backend, dir: string, workspace: string): Json[] | undefined {
  const { type, settings } = backend;
  if (type === 'local') {
    const states = text(settings.workspace_dir) ?? 'terraform.tfstate.d';
    const path = workspace === 'default' ? settings.path : `${states}/${workspace}/terraform.tfstate`;
    return [type, stateAddress({ type, settings: { path: path ?? null } }, dir)!.key];
  }
  if (type === 'cloud' || type === 'remote') {
    const { key, container } = stateAddress(backend, dir) ?? {};
    return key && container ? ['cloud', text(settings.hostname) ?? 'app.terraform.io', container, key] : undefined;
  }
  const [required, optional = []] = FULL_ADDRESS.get(type) ?? [];
  if (!required?.every((name) => text(settings[name]))) return undefined;
  const prefix = workspace === 'default' ? null : (settings.workspace_key_prefix ?? 'env:');
  return [type, ...[...required, ...optional].map((name) => withoutLogin(settings[name])), prefix, workspace];
}

/** As `projectState`, and also for a state in the repository's own directories. */
export function namedState(project: Project, side: 'base' | 'head', layout: Layout): string | undefined {
  const dir = project[side]?.dir;
  if (dir === undefined || project.role !== 'root') return undefined;
  const address = fullAddress(backendOn(project, side, layout), dir, project.workspace);
  const hasGaps = address?.some((part) => typeof part === 'string' && part.includes(WILDCARD));
  return address && !hasGaps ? JSON.stringify(address) : undefined;
}

/**
 * Equal exactly for projects whose settings name one state. `undefined` if the repository does not say which, or if the
 * state lies in a checkout. Lock refs are named after a hash of this text, so it must not change between releases.
 */
export function projectState(project: Project, side: 'base' | 'head', layout: Layout): string | undefined {
  const state = project.isGuess ? undefined : namedState(project, side, layout);
  return state === undefined || /^\["local","[^/]/.test(state) ? undefined : state;
}
