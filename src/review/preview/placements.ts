/** The region or account of what a change destroys and creates, which a plan's JSON does not tell. */
import { formatInstance } from '../../runtime/addresses/addresses';
import { formatProviderConfig, type ProviderConfigAddress } from '../../runtime/addresses/provider-address';
import type { ResourceChange } from '../../runtime/plan/plan';
import { declarationOf } from '../addresses';
import { differingSettings, type Placement } from './provider/placement';
import type { PlannedSide } from './side';

/** Plain data. */
export interface Place {
  /** The provider's locating settings that are known and not sensitive. */
  readonly settings: Readonly<Record<string, string>>;
  /** Within one project, the provider configurations of a group have equal locating settings, terms included. */
  readonly provider?: { readonly address: string; readonly group: number };
}

/** By instance, and also by address without keys, for a real plan that has other instances. */
export type Placements = Readonly<Record<'destroyed' | 'created', Readonly<Record<string, Place>>>>;

/** Without a `head`, the project is deleted. */
export function placementsOf(base: PlannedSide | undefined, head: PlannedSide | undefined): Placements {
  const groups: Placement[] = [];
  const placeOf = (side: PlannedSide, provider: ProviderConfigAddress): Place => {
    const placement: Placement = side.providers.placementOf(provider) ?? new Map();
    const alike = groups.findIndex((other) => differingSettings(other, placement).length === 0);
    const known = [...placement].flatMap(([name, value]) =>
      value.kind === 'string' && !value.marks ? [[name, value.value] as const] : [],
    );
    const group = alike < 0 ? groups.push(placement) - 1 : alike;
    return { settings: Object.fromEntries(known), provider: { address: formatProviderConfig(provider), group } };
  };
  const placesOf = (side: PlannedSide | undefined, changes: readonly ResourceChange[]): Record<string, Place> => {
    const [byProvider, places] = [new Map<string, Place>(), new Map<string, Place>()];
    for (const { address, provider } of side ? changes : []) {
      const [key, instance] = [formatProviderConfig(provider), formatInstance(address)];
      const place = byProvider.get(key) ?? placeOf(side!, provider);
      byProvider.set(key, place);
      places.set(declarationOf(instance), place).set(instance, place);
    }
    return Object.fromEntries(places);
  };
  return {
    destroyed: placesOf(base, head ? changesOf(head, 'delete') : changesOf(base, 'create')),
    created: placesOf(head, changesOf(head, 'create')),
  };
}

function changesOf(side: PlannedSide | undefined, action: ResourceChange['action']): ResourceChange[] {
  const changes = side ? [...side.plan.changes, ...side.plan.deferred.map(({ change }) => change)] : [];
  return changes.filter((change) => change.action === action);
}
