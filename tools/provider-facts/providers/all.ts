import { Func } from '../go/values';
import { ALWAYS, onlyWhen, withChange, type Block } from '../schema/members';
import { AWS } from './aws';
import { AZURERM } from './azurerm';
import { GOOGLE } from './google';
import type { Provider } from './provider';

/** A plan modifier, which keeps `numeric` and its old name `number` equal, gives them their default. */
function withNumericDefault(block: Block): Block {
  return ['numeric', 'number'].reduce((amended, name) => withChange(amended, [name], () => ({ default: true })), block);
}

export const PROVIDERS: readonly Provider[] = [
  { name: 'cloudflare/cloudflare' },
  { name: 'hashicorp/archive' },
  AWS,
  { name: 'hashicorp/azuread' },
  AZURERM,
  { name: 'hashicorp/cloudinit' },
  GOOGLE,
  { name: 'hashicorp/helm' },
  {
    name: 'hashicorp/kubernetes',
    unreadTypes: [
      ['managed', 'kubernetes_manifest'],
      ['data', 'kubernetes_resource'],
      ['data', 'kubernetes_resources'],
    ],
    settled: { 'kubernetes_persistent_volume_claim(_v1)?.spec.resources.requests': onlyWhen('decreased') },
  },
  { name: 'hashicorp/local' },
  // Their conditions only excuse null values in the map, which older releases dropped from state.
  { name: 'hashicorp/null', settled: { 'null_resource.triggers': ALWAYS } },
  { name: 'hashicorp/random', amend: withNumericDefault, settled: { 'random_\\w+.keepers': ALWAYS } },
  { name: 'hashicorp/time' },
  // Its condition only excuses the hashes that releases before 4.0 kept in state.
  { name: 'hashicorp/tls', settled: { 'tls_\\w+.(ca_)?(private_key|cert|cert_request)_pem': ALWAYS } },
  // The server is taken to be a current one.
  {
    name: 'hashicorp/vault',
    substitutes: (name) => (name === 'provider.IsAPISupported' ? new Func(name, () => true) : undefined),
    settled: { 'vault_database_secrets_mount.\\w+.name': onlyWhen('altered', 'cleared') },
  },
  { name: 'integrations/github' },
];
