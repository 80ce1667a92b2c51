/** Installs an official release of Terraform or OpenTofu, once its signature and checksum have been verified. */
import { existsSync } from 'node:fs';
import { readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { DiagnosticError, error } from '../../../language/diagnostics';
import { download, LARGE_DOWNLOAD } from '../../../runtime/net/download';
import { HostPolicy, Unavailable } from '../../../runtime/net/hosts';
import { isSignedByOwner, signerOf } from '../../../runtime/providers/install/openpgp/signature';
import { sha256, unpack, withStaging } from '../../../runtime/providers/install/package-files';
import type { Environment } from '../../../runtime/sources/git/run-git';
import { currentPlatform } from '../../../runtime/versions';
import { fileNameOf } from '../binary/program';
import type { Publisher } from './publishers';

export interface Release {
  readonly program: 'terraform' | 'tofu';
  readonly version: string;
  readonly publisher: Publisher;
}

export interface InstallOptions {
  readonly env: Environment;
  readonly offline: boolean;
  readonly signal: AbortSignal;
}

/** Leaves the program in `dir`, which appears whole or not at all. Throws `DiagnosticError`. */
export async function installRelease(release: Release, dir: string, options: InstallOptions): Promise<void> {
  const { program, version, publisher } = release;
  try {
    const archive = await fetchVerified(release, options);
    await withStaging(dir, async (staging) => {
      await unpack(archive, staging);
      if (!existsSync(join(staging, fileNameOf(program)))) throw new Unavailable(`Its archive holds no ${program}.`);
      await rename(staging, dir).catch((cause: unknown) => {
        if (!existsSync(join(dir, fileNameOf(program)))) throw cause; // Otherwise another run was first.
      });
    });
  } catch (cause) {
    if (!(cause instanceof Unavailable)) throw cause;
    const detail = `${cause.message} Put that version on PATH, or name a mirror in ${publisher.variables}_MIRROR.`;
    throw new DiagnosticError(error(`${publisher.title} ${version} could not be installed`, detail));
  }
}

async function fetchVerified({ program, version, publisher }: Release, options: InstallOptions): Promise<Buffer> {
  const { env, offline, signal } = options;
  if (offline) throw new Unavailable('Nothing is downloaded when offline.');
  const site = env[`${publisher.variables}_MIRROR`] || publisher.site;
  if (!/^https?:/.test(site) || !URL.canParse(site)) {
    throw new Unavailable(`${publisher.variables}_MIRROR is not an http or https URL.`);
  }
  // The signature vouches for a release, whichever host serves it.
  const policy = new HostPolicy(['*', new URL(site).origin], new Map(), env);
  const get = async (url: string, limits = {}): Promise<Buffer> =>
    (await download(new URL(url), policy, { ...limits, signal })).body;
  const folder = `${site.replace(/\/+$/, '')}/${publisher.folder(version)}`;

  const listUrl = `${folder}/${program}_${version}_SHA256SUMS`;
  const list = await get(listUrl);
  const signature = await get(listUrl + publisher.signatureSuffix);
  const keyFile = env[`${publisher.variables}_KEY`];
  const key = await (keyFile ? readKey(keyFile, publisher) : get(publisher.keyUrl));
  if (!isGenuine(list, signature, key, keyFile ? undefined : publisher.fingerprint)) {
    throw new Unavailable(`Its checksums are not signed by ${keyFile ? 'the given' : `${publisher.title}'s`} key.`);
  }

  const name = `${program}_${version}_${currentPlatform()}.zip`;
  const entries = list.toString().split('\n');
  const checksum = entries.map((line) => line.trim().split(/ +\*?/)).find(([, file]) => file === name)?.[0];
  if (checksum === undefined) throw new Unavailable(`Its signed checksums do not list ${name}.`);
  const archive = await get(`${folder}/${name}`, LARGE_DOWNLOAD);
  if (sha256(archive) !== checksum) throw new Unavailable(`${name} does not have its signed checksum.`);
  return archive;
}

function readKey(path: string, { variables }: Publisher): Promise<Buffer> {
  return readFile(path).catch(() => Promise.reject(new Unavailable(`The file in ${variables}_KEY cannot be read.`)));
}

/** Without a fingerprint, the key is trusted as it is. */
function isGenuine(list: Buffer, signature: Buffer, key: Buffer, fingerprint: string | undefined): boolean {
  try {
    if (fingerprint !== undefined) return isSignedByOwner(list, signature, key, fingerprint);
    return signerOf(list, signature, [key.toString()]) !== undefined;
  } catch {
    return false; // One of them is not OpenPGP data.
  }
}
