/** Where Terraform keeps providers. A working directory, a plugin cache and an unpacked mirror are laid out alike. */
import { join } from 'node:path';
import type { ProviderSource } from '../../addresses/provider-address';
import type { BackendContext } from '../../state/backends/backend';
import { dataDirectory } from '../../state/workspace';
import { currentPlatform } from '../../versions';

export const LOCK_FILE = '.terraform.lock.hcl';

export interface Release {
  readonly source: ProviderSource;
  readonly version: string;
}

/** A version becomes part of a path. */
export function isReleaseName(text: unknown): text is string {
  return typeof text === 'string' && /^\d+\.\d+\.\d+(?:-[0-9A-Za-z.-]+)?(?:\+[0-9A-Za-z.-]+)?$/.test(text);
}

export function providersDirectory({ dir, env }: Pick<BackendContext, 'dir' | 'env'>): string {
  return join(dataDirectory(dir, env), 'providers');
}

export function packageDirectory(root: string, { source, version }: Release): string {
  return join(root, source, version, currentPlatform());
}

/** What the names of a provider's program and of its archives begin with. */
export function programName(source: ProviderSource): string {
  return `terraform-provider-${source.slice(source.lastIndexOf('/') + 1)}`;
}

/** Without the default registry's host. */
export function shortName(source: ProviderSource): string {
  return source.replace(/^registry\.terraform\.io\//, '');
}
