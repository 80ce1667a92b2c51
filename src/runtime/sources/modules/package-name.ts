import { DEFAULT_REGISTRY, type RemoteSource } from '../module-source';

/** The host and path of a repository or file, the same however its URL is written, and with no credentials. */
export function plainAddress(url: string): string {
  const { protocol, host, hostname, pathname } = new URL(url);
  return (protocol.startsWith('http') ? host : hostname).toLowerCase() + pathname.replace(/(\.git)?\/?$/, '');
}

/** How diagnostics name a package: `terraform-aws-modules/vpc/aws@5.1.0`. */
export function packageName(source: RemoteSource, version: string | undefined): string {
  switch (source.kind) {
    case 'registry':
      return `${source.host === DEFAULT_REGISTRY ? '' : `${source.host}/`}${source.module}@${version ?? 'latest'}`;
    case 'git':
      return `${plainAddress(source.url)}@${source.ref ?? 'HEAD'}`;
    case 'http':
      return plainAddress(source.url);
    case 'unsupported':
      return 'installed-module';
  }
}
