/** A provider registry on loopback. Every version is the signed package in `release`. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { currentPlatform } from '../../../src/runtime/versions';
import { runInProcess } from '../../support/cli';
import { scratchDir } from '../../support/files';
import { startModuleHost } from '../../support/module-host';

export const releaseFile = (name: string) => readFileSync(join(import.meta.dirname, 'release', name));

export const ARCHIVE_CHECKSUM = releaseFile('SHA256SUMS').toString().slice(0, 64);

/** What a registry serves for these versions of `tests/widget`, by path. `changes` alter each download's description. */
export function registryFiles(versions: string[], changes = {}) {
  const download = {
    protocols: ['5.0'],
    os: currentPlatform().split('_')[0],
    arch: currentPlatform().split('_')[1],
    filename: 'widget.zip',
    shasum: ARCHIVE_CHECKSUM,
    download_url: '/files/widget.zip',
    shasums_url: '/files/SHA256SUMS',
    shasums_signature_url: '/files/rsa.sig',
    signing_keys: { gpg_public_keys: [{ ascii_armor: releaseFile('rsa.asc').toString() }] },
    ...changes,
  };
  const files = new Map<string, string | Buffer>();
  files.set('/providers/tests/widget/versions', JSON.stringify({ versions: versions.map((version) => ({ version })) }));
  for (const version of versions) {
    files.set(`/providers/tests/widget/${version}/download/${download.os}/${download.arch}`, JSON.stringify(download));
  }
  for (const name of ['widget.zip', 'SHA256SUMS', 'rsa.sig', 'dsa.sig']) files.set(`/files/${name}`, releaseFile(name));
  return files;
}

export function requireWidget(source: string, version = '>= 1.0') {
  return `terraform {\n  required_providers {\n    widget = { source = "${source}", version = "${version}" }\n  }\n}\n`;
}

/** The provider's address has the stand-in's own host, so that nothing else can be asked for it. */
export async function startRegistry(versions = ['1.0.0', '1.2.0', '2.0.0-beta'], moreConfig = '') {
  const server = await startModuleHost();
  const publish = (listed: string[], changes = {}) => {
    for (const [path, body] of registryFiles(listed, changes)) server.routes.set(path, { body });
  };
  publish(versions);
  const source = `${server.host}/tests/widget`;
  const config = `host "${server.host}" {\n  services = {\n    "providers.v1" = "${server.origin}/providers/"\n  }\n}\n`;
  const home = scratchDir({ '.terraformrc': config + moreConfig.replaceAll('HOST', server.host) });
  const env = { HOME: home, TF_CLI_CONFIG_FILE: '' };
  const project = (files: Record<string, string | Uint8Array> = {}) => {
    const cwd = scratchDir({ 'main.tf': requireWidget(source), ...files });
    return {
      cwd,
      init: (...args: string[]) => runInProcess(['init', ...args], { cwd, env }),
      lock: () => readFileSync(join(cwd, '.terraform.lock.hcl'), 'utf8'),
      installed: (version: string) => join(cwd, '.terraform/providers', source, version, currentPlatform()),
    };
  };
  return { ...server, source, env, publish, project };
}
