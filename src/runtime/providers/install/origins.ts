/** Decides where each provider may come from. */
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { ProviderSource } from '../../addresses/provider-address';
import { HostPolicy } from '../../net/hosts';
import type { BackendContext, Environment } from '../../state/backends/backend';
import { fault } from '../../state/fault';
import { userDirectory, type CliConfig, type InstallationMethod } from './cli-config';
import { FilesystemMirror } from './filesystem-mirror';
import { NetworkMirror } from './network-mirror';
import type { Origin } from './origin';
import { Registries } from './registry';

/** In the order in which they are to be asked for a package. */
export type OriginsOf = (source: ProviderSource) => readonly Origin[];

/** `pluginDirs`, if there are any, take the place of everything else. */
export function chooseOrigins(
  { dir, env }: BackendContext,
  config: CliConfig,
  pluginDirs: readonly string[],
): OriginsOf {
  if (pluginDirs.length > 0) return () => pluginDirs.map((path) => new FilesystemMirror(resolve(dir, path)));
  // Plain HTTP is allowed only to a registry whose address the user has written out.
  const written = [...config.registries.values()].filter((url) => URL.canParse(url)).map((url) => new URL(url).origin);
  const policy = new HostPolicy(['*', ...written], config.tokens, env);
  const registries = new Registries(policy, config.registries, env.OPENTOFU_ENFORCE_GPG_VALIDATION === 'true');
  if (!config.methods) {
    return (source) => {
      const mirrors = impliedMirrors(dir, env).filter((root) => existsSync(join(root, source)));
      return mirrors.length > 0 ? mirrors.map((root) => new FilesystemMirror(root)) : [registries];
    };
  }
  const open = ({ kind, location }: InstallationMethod): Origin => {
    if (kind === 'direct') return registries;
    if (kind === 'filesystem_mirror') return new FilesystemMirror(resolve(dir, location));
    if (location.startsWith('https://') && URL.canParse(location)) return new NetworkMirror(new URL(location), policy);
    throw fault(
      'Invalid URL for provider installation source',
      'The url of a network_mirror must begin with "https://".',
    );
  };
  const methods = config.methods.map((method) => ({ ...method, origin: open(method) }));
  return (source) => methods.filter((method) => serves(method, source)).map(({ origin }) => origin);
}

function serves({ include, exclude }: InstallationMethod, source: ProviderSource): boolean {
  const parts = source.split('/');
  const matches = (pattern: string): boolean => {
    const wanted = pattern.toLowerCase().split('/');
    if (wanted.length === 2) wanted.unshift('registry.terraform.io');
    if (wanted.length === 3) return wanted.every((part, at) => part === '*' || part === parts[at]);
    throw fault(
      'Invalid provider source inclusion patterns',
      `"${pattern}" does not have the form [HOST/]NAMESPACE/TYPE.`,
    );
  };
  return (include.length === 0 || include.some(matches)) && !exclude.some(matches);
}

/** The directories that count as mirrors without any configuration. */
function impliedMirrors(dir: string, env: Environment): string[] {
  const folders = [join(dir, 'terraform.d'), userDirectory(env), ...systemFolders(env)];
  return folders.flatMap((folder) => (folder ? join(folder, 'plugins') : []));
}

function systemFolders({ HOME, APPDATA, XDG_DATA_HOME, XDG_DATA_DIRS }: Environment): (string | undefined)[] {
  if (process.platform === 'win32') return [APPDATA && join(APPDATA, 'HashiCorp', 'Terraform')];
  if (process.platform === 'darwin')
    return [HOME, '/'].map((root) => root && join(root, 'Library/Application Support/io.terraform'));
  const shared = (XDG_DATA_DIRS || '/usr/local/share:/usr/share').split(':');
  return [XDG_DATA_HOME || (HOME && join(HOME, '.local/share')), ...shared].map(
    (root) => root && join(root, 'terraform'),
  );
}
