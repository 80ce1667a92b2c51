import { onlyWhen, surelyWhen } from '../schema/members';
import type { Provider } from './provider';

export const AZURERM: Provider = {
  name: 'hashicorp/azurerm',
  settled: {
    'azurerm_api_management.sku_name': onlyWhen(
      { from: { oneOf: ['*V2*'] }, to: { noneOf: ['*V2*'] } },
      { from: { noneOf: ['*V2*'] }, to: { oneOf: ['*V2*'] } },
    ),
    'azurerm_(linux|windows|orchestrated)_virtual_machine_scale_set.zones': onlyWhen('element-removed'),
    'azurerm_mssql_database.sku_name': onlyWhen({ from: { oneOf: ['HS*'] }, to: { noneOf: ['HS*'] } }),
    'azurerm_postgresql_flexible_server.cluster.size': onlyWhen('decreased'),
    'azurerm_proximity_placement_group.allowed_vm_sizes': onlyWhen('cleared'),
    // Only the move from naming the account to giving its id is exempt.
    'azurerm_storage_(container|queue|share|table).storage_account_(id|name)': surelyWhen('altered'),
  },
};
