import { existsSync } from 'node:fs';
import { readFile, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { ProviderSource } from '../../addresses/provider-address';
import { unlessMissing } from '../../state/files';
import { currentPlatform } from '../../versions';
import { isReleaseName, packageDirectory, programName, type Release } from './layout';
import type { Offer, Origin } from './origin';

/** A directory of packages, each either unpacked or as the archive that a registry serves. */
export class FilesystemMirror implements Origin {
  constructor(private readonly root: string) {}

  async versions(source: ProviderSource): Promise<string[]> {
    const names = (await unlessMissing(readdir(join(this.root, source)))) ?? [];
    return names
      .map((name) => (name.startsWith(`${programName(source)}_`) ? name.split('_')[1] : name))
      .filter(isReleaseName);
  }

  offer(release: Release): Promise<Offer | undefined> {
    const { source, version } = release;
    const path = packageDirectory(this.root, release);
    if (existsSync(path)) return Promise.resolve({ kind: 'directory', path });
    const archive = join(this.root, source, `${programName(source)}_${version}_${currentPlatform()}.zip`);
    return Promise.resolve(existsSync(archive) ? { kind: 'archive', read: () => readFile(archive) } : undefined);
  }
}
