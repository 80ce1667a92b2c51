/** Tells from a backend's settings which state it means. */
import type { Json } from '../../runtime/plan/json-plan';
import { joinPath } from '../../runtime/sources/paths';

interface Backend {
  readonly type: string;
  readonly settings: Readonly<Record<string, Json>>;
}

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
