/** Where the official releases are, and who signs them. */

export interface Publisher {
  readonly title: string;
  /** The start of the variables `…_MIRROR` and `…_KEY`. */
  readonly variables: string;
  /** What a mirror takes the place of. */
  readonly site: string;
  /** A version's folder, from the site. */
  readonly folder: (version: string) => string;
  /** Added to the name of the list of checksums, it names the OpenPGP signature. */
  readonly signatureSuffix: string;
  readonly keyUrl: string;
  /** Of the primary key. Whatever `keyUrl` serves counts only if it has this fingerprint. */
  readonly fingerprint: string;
}

export const PUBLISHERS: Readonly<Record<'terraform' | 'tofu', Publisher>> = {
  terraform: {
    title: 'Terraform',
    variables: 'PLANWRIGHT_TERRAFORM',
    site: 'https://releases.hashicorp.com',
    folder: (version) => `terraform/${version}`,
    // Older releases have a plain `.sig` by a key that was revoked.
    signatureSuffix: '.72D7468F.sig',
    keyUrl: 'https://www.hashicorp.com/.well-known/pgp-key.txt',
    fingerprint: 'C874011F0AB405110D02105534365D9472D7468F',
  },
  tofu: {
    title: 'OpenTofu',
    variables: 'PLANWRIGHT_TOFU',
    site: 'https://github.com/opentofu/opentofu/releases/download',
    folder: (version) => `v${version}`,
    signatureSuffix: '.gpgsig',
    keyUrl: 'https://get.opentofu.org/opentofu.asc',
    fingerprint: 'E3E6E43D84CB852EADB0051D0C0AF313E5FD9F80',
  },
};
