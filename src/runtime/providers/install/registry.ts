import type { Json } from '../../../language/values/json-text';
import type { ProviderSource } from '../../addresses/provider-address';
import type { HostPolicy } from '../../net/hosts';
import { download } from '../../net/download';
import { currentPlatform } from '../../versions';
import { isReleaseName, type Release } from './layout';
import { signerOf } from './openpgp/signature';
import type { Offer, Origin } from './origin';
import { asBase, fetchArchive, fetchDocument, isText, itemsOf, objectOf, type Document } from './remote';

/** The provider registry protocol, spoken to the host that each provider's address names. */
export class Registries implements Origin {
  private readonly bases = new Map<string, Promise<URL>>();

  constructor(
    private readonly policy: HostPolicy,
    /** By host, the service URLs that need no discovery. */
    private readonly configured: ReadonlyMap<string, string>,
    /** Refuses even a provider of OpenTofu's registry for which it has no key. */
    private readonly requiresKeys = false,
  ) {}

  async versions(source: ProviderSource): Promise<string[]> {
    const listing = await this.fetch(source, 'versions');
    return itemsOf(listing?.data.versions)
      .map((entry) => objectOf(entry).version)
      .filter(isReleaseName);
  }

  async offer({ source, version }: Release): Promise<Offer | undefined> {
    const document = await this.fetch(source, `${version}/download/${currentPlatform().replace('_', '/')}`);
    if (!document) return undefined;
    const { data, link } = document;
    checkProtocols(data.protocols);
    const { keyId, checksums } = await this.signedChecksums(document, source);
    const checksum = isText(data.filename) ? checksums.get(data.filename) : undefined;
    if (!checksum || checksum !== data.shasum) throw new Error("The package's checksum is not among the signed ones");
    return {
      kind: 'archive',
      read: () => fetchArchive(link(data.download_url), this.policy),
      expected: [`zh:${checksum}`],
      signed: { keyId, hashes: Array.from(checksums.values(), (sum) => `zh:${sum}`) },
    };
  }

  /** By file name. OpenTofu's registry lists providers whose authors gave it no key, and OpenTofu installs those unsigned. */
  private async signedChecksums(
    { data, link }: Document,
    source: ProviderSource,
  ): Promise<{ keyId?: string; checksums: Map<string, string> }> {
    const keys = itemsOf(objectOf(data.signing_keys).gpg_public_keys).map((key) => objectOf(key).ascii_armor);
    const list = await download(link(data.shasums_url), this.policy);
    const isUnsigned = keys.length === 0 && !this.requiresKeys && source.startsWith('registry.opentofu.org/');
    const signature = isUnsigned ? undefined : await download(link(data.shasums_signature_url), this.policy);
    const keyId = signature && signerOf(list.body, signature.body, keys.filter(isText));
    if (signature && !keyId) throw new Error('Its checksums are not signed by any key that the registry lists for it');
    const lines = list.body.toString().matchAll(/^([0-9a-f]{64}) +\*?(\S+)/gm);
    return { keyId, checksums: new Map(Array.from(lines, ([, sum, name]) => [name!, sum!])) };
  }

  private async fetch(source: ProviderSource, path: string): Promise<Document | undefined> {
    const [host = '', namespace, type] = source.split('/');
    if (!this.bases.has(host)) this.bases.set(host, this.discover(host));
    return fetchDocument(new URL(`${namespace}/${type}/${path}`, asBase(await this.bases.get(host)!)), this.policy);
  }

  private async discover(host: string): Promise<URL> {
    const location = new URL(`https://${host}/.well-known/terraform.json`);
    const configured = this.configured.get(host);
    if (configured) return new URL(configured, location);
    const services = await fetchDocument(location, this.policy);
    if (!services?.data['providers.v1']) throw new Error(`${host} is not a provider registry`);
    return services.link(services.data['providers.v1']);
  }
}

function checkProtocols(listed: Json | undefined): void {
  const protocols = itemsOf(listed).filter(isText);
  if (protocols.length === 0 || protocols.some((version) => /^[56](?:\.|$)/.test(version))) return;
  throw new Error(
    `It speaks version ${protocols.join(' and ')} of the plugin protocol, and only 5 and 6 are supported`,
  );
}
