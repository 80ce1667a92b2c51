import type { ProviderSource } from '../../addresses/provider-address';
import type { HostPolicy } from '../../net/hosts';
import { currentPlatform } from '../../versions';
import { isReleaseName, type Release } from './layout';
import type { Offer, Origin } from './origin';
import { asBase, fetchArchive, fetchDocument, isText, itemsOf, objectOf, type Document } from './remote';

/** The provider network mirror protocol. */
export class NetworkMirror implements Origin {
  constructor(
    private readonly url: URL,
    private readonly policy: HostPolicy,
  ) {}

  async versions(source: ProviderSource): Promise<string[]> {
    const index = await this.fetch(source, 'index');
    return Object.keys(objectOf(index?.data.versions)).filter(isReleaseName);
  }

  async offer({ source, version }: Release): Promise<Offer | undefined> {
    const document = await this.fetch(source, version);
    const { url, hashes } = objectOf(objectOf(document?.data.archives)[currentPlatform()]);
    if (!document || url === undefined) return undefined;
    return {
      kind: 'archive',
      read: () => fetchArchive(document.link(url), this.policy),
      expected: itemsOf(hashes).filter(isText),
    };
  }

  private fetch(source: ProviderSource, name: string): Promise<Document | undefined> {
    return fetchDocument(new URL(`./${source}/${name}.json`, asBase(this.url)), this.policy);
  }
}
