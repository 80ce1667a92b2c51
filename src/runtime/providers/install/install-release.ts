/** Puts one release into a working directory. No package reaches its place before its checksum has been accepted. */
import { currentPlatform } from '../../versions';
import type { CliConfig } from './cli-config';
import { LOCK_FILE, packageDirectory, programName, shortName, type Release } from './layout';
import type { Offer, Origin } from './origin';
import { findProgram, hashDirectory, linkPackage, movePackage, sha256, unpack, withStaging } from './package-files';

export interface Placement extends Pick<CliConfig, 'cacheDir' | 'trustsCache'> {
  /** `.terraform/providers`. */
  readonly root: string;
  readonly log: (line: string) => void;
}

export interface Installed {
  /** For the lock file. */
  readonly hashes: readonly string[];
  /** Whether they cover the other platforms too. */
  readonly signed?: boolean;
}

/** `locked` are the checksums of which the package must have one, if there are any. */
export async function installRelease(
  release: Release,
  locked: readonly string[],
  origins: readonly Origin[],
  placement: Placement,
): Promise<Installed> {
  const { root, cacheDir, trustsCache, log } = placement;
  const name = `${shortName(release.source)} v${release.version}`;
  const target = packageDirectory(root, release);
  if (locked.length > 0 && locked.includes((await hashDirectory(target)) ?? '')) {
    log(`Using previously-installed ${name}`);
    return { hashes: locked };
  }
  const cached = cacheDir && packageDirectory(cacheDir, release);
  const mayUseCache = cached && (locked.length > 0 || trustsCache);
  const cachedHash = mayUseCache ? await hashDirectory(cached) : undefined;
  if (cached && cachedHash && (locked.length === 0 || locked.includes(cachedHash))) {
    await linkPackage(cached, target, cachedHash);
    log(`Using ${name} from the shared cache directory`);
    return { hashes: [cachedHash] };
  }

  log(`Installing ${name}...`);
  const offer = await firstOffer(origins, release);
  const hash = await place(offer, release, locked, cached ?? target);
  if (cached) await linkPackage(cached, target, hash);
  const signed = offer.kind === 'archive' ? offer.signed : undefined;
  const vouched = signed?.keyId ? `signed, key ID ${signed.keyId}` : 'not signed: the registry has no key for it';
  log(`Installed ${name} (${signed ? vouched : 'unauthenticated'})`);
  return { hashes: [hash, ...(signed?.hashes ?? [])], signed: signed !== undefined };
}

async function firstOffer(origins: readonly Origin[], release: Release): Promise<Offer> {
  for (const origin of origins) {
    const offer = await origin.offer(release);
    if (offer) return offer;
  }
  throw new Error(`No package of it was found for ${currentPlatform()}`);
}

/** Gives the package's `h1:` checksum. */
async function place(offer: Offer, { source }: Release, locked: readonly string[], target: string): Promise<string> {
  const accept = async (dir: string, expected: readonly string[] = [], archiveHash?: string): Promise<string> => {
    const hash = (await hashDirectory(dir))!;
    const fits = (allowed: readonly string[]): boolean =>
      allowed.length === 0 || allowed.some((one) => one === hash || one === archiveHash);
    if (!fits(expected)) throw new Error('The package does not have the checksum that was published for it');
    if (!fits(locked)) throw new Error(`The package has none of the checksums that ${LOCK_FILE} lists for it`);
    if (!(await findProgram(dir, source))) throw new Error(`The package has no program named ${programName(source)}`);
    return hash;
  };
  if (offer.kind === 'directory') {
    const hash = await accept(offer.path);
    await linkPackage(offer.path, target, hash);
    return hash;
  }
  const archive = await offer.read();
  return withStaging(target, async (staging) => {
    await unpack(archive, staging);
    const hash = await accept(staging, offer.expected, `zh:${sha256(archive)}`);
    await movePackage(staging, target, hash);
    return hash;
  });
}
