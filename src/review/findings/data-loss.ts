/** Finds the objects that hold data and that a plan destroys, whichever engine made it. */
import { impliedProviderSource } from '../../runtime/addresses/provider-address';
import type { JsonResourceChange } from '../../runtime/plan/json-plan';
import { holdsData } from '../../runtime/providers/facts/data-holders';
import { declarationOf, stepsOf } from '../addresses';
import { actionOf, allChanges, destructiveChanges } from '../plans/actions';
import type { ProjectResult } from '../result';

export interface DataLoss {
  readonly address: string;
  /** `possible` for one of the project's possible destroys, whose `reason` names the cause. */
  readonly action: 'delete' | 'replace' | 'possible';
  /** The arguments that force a replacement, as in `root_block_device.encrypted`. */
  readonly forcedBy: readonly string[];
}

/** The certain losses come first. */
export function findDataLoss({
  plan,
  possibleDestroys = [],
}: Pick<ProjectResult, 'plan' | 'possibleDestroys'>): DataLoss[] {
  if (!plan) return [];
  const certain = destructiveChanges(plan)
    .filter(({ mode, type, provider_name: provider }) => mode === 'managed' && typeHoldsData(type, provider))
    .map(certainLoss);
  if (possibleDestroys.length === 0) return certain;
  const providers = new Map(allChanges(plan).map((entry) => [declarationOf(entry.address), entry.provider_name]));
  const possible = possibleDestroys
    .filter(({ address }) => typeHoldsData(typeIn(address), providers.get(declarationOf(address))))
    .map(({ address }): DataLoss => ({ address, action: 'possible', forcedBy: [] }));
  return [...certain, ...possible];
}

function certainLoss({ address, change }: JsonResourceChange): DataLoss {
  const paths = (change.replace_paths ?? []).map((path) => path.filter((step) => typeof step === 'string').join('.'));
  return { address, action: actionOf(change) === 'replace' ? 'replace' : 'delete', forcedBy: [...new Set(paths)] };
}

function typeIn(address: string): string {
  return stepsOf(address).at(-1)!.name.split('.')[0]!;
}

/** Where the plan names no provider, or a private copy of one, the type's prefix tells. */
function typeHoldsData(type: string, provider: string | undefined): boolean {
  return (
    (provider !== undefined && holdsData(provider, type)) || holdsData(impliedProviderSource(type.split('_')[0]!), type)
  );
}
