import type { ProviderSource } from '../../addresses/provider-address';

/** Addresses under which a provider was published before it moved. */
const FORMER_ADDRESSES = new Map([
  ['registry.terraform.io/hashicorp/github', 'registry.terraform.io/integrations/github'],
]);

/** The address that facts are kept under. OpenTofu's registry serves the same providers under its own host name. */
export function canonicalSource(source: ProviderSource): ProviderSource {
  const address = source
    .replace(/^registry\.opentofu\.org\/opentofu\//, 'registry.terraform.io/hashicorp/')
    .replace(/^registry\.opentofu\.org\//, 'registry.terraform.io/');
  return FORMER_ADDRESSES.get(address) ?? address;
}
