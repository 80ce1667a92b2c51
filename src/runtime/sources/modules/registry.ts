/** The module registry protocol. */
import { download, jsonField } from '../../net/download';
import { Unavailable, type HostPolicy } from '../../net/hosts';
import type { RegistrySource } from '../module-source';
import { newestMatching, parseConstraints } from '../versions';
import type { ModuleCache } from './cache';
import { ModuleMissing } from './errors';
import { namedSource } from './named-source';

export class Registries {
  constructor(
    private readonly policy: HostPolicy,
    private readonly cache: ModuleCache,
  ) {}

  /** The newest version that meets the constraint. */
  async chooseVersion(source: RegistrySource, constraint: string | undefined): Promise<string> {
    const listed = await this.cache.text('versions', `${source.host}/${source.module}`, false, async () => {
      const { body } = await download(new URL(`${source.module}/versions`, await this.base(source.host)), this.policy);
      const versions = (jsonField(body, 'modules') as { versions?: unknown }[] | undefined)?.[0]?.versions;
      if (!Array.isArray(versions)) throw new Unavailable(`${source.host} did not list the module's versions.`);
      return (versions as ({ version?: string } | null)[]).map((entry) => entry?.version).join('\n');
    });
    const version = newestMatching(listed.split('\n'), parseConstraints(constraint ?? '>= 0')!);
    if (version !== undefined) return version;
    this.cache.requireNetwork();
    throw new ModuleMissing(`No version of ${source.module} at ${source.host} matches "${constraint ?? '>= 0'}".`);
  }

  /** The source of one version's package. It is not kept as final, since it may be a signed URL that expires. */
  locate({ host, module }: RegistrySource, version: string): Promise<string> {
    return this.cache.text('locations', `${host}/${module}/${version}`, false, async () =>
      namedSource(await download(new URL(`${module}/${version}/download`, await this.base(host)), this.policy)),
    );
  }

  private base(host: string): Promise<URL> {
    return this.cache.once(`discovery ${host}`, async () => {
      const { url, body } = await download(
        new URL('/.well-known/terraform.json', this.policy.originOf(host)),
        this.policy,
      );
      const path = jsonField(body, 'modules.v1');
      if (typeof path !== 'string' || !URL.canParse(path, url.href)) {
        throw new Unavailable(`${host} is not a module registry.`);
      }
      return new URL(path.endsWith('/') ? path : `${path}/`, url);
    });
  }
}
