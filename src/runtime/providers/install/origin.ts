import type { ProviderSource } from '../../addresses/provider-address';
import type { Release } from './layout';

/** A release's package for this platform. */
export type Offer =
  | { readonly kind: 'directory'; readonly path: string }
  | {
      readonly kind: 'archive';
      readonly read: () => Promise<Buffer>;
      /** The package must have one of these checksums, if there are any. */
      readonly expected?: readonly string[];
      /** The checksums of every platform's archive, which the holder of that key vouches for, or without one the registry. */
      readonly signed?: { readonly keyId: string | undefined; readonly hashes: readonly string[] };
    };

/** A registry or a mirror. Its methods throw where it fails, with a message that holds no credentials. */
export interface Origin {
  /** Empty if it does not know the provider. */
  versions(source: ProviderSource): Promise<string[]>;
  /** `undefined` if it has none for this platform. */
  offer(release: Release): Promise<Offer | undefined>;
}
