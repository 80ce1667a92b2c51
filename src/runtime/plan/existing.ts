import { formatResource } from '../addresses/addresses';
import type { PlanGlue } from '../eval/glue';
import type { PlanContext } from './context';
import { storedInstances, storedValue } from './stored-objects';

/** What expressions see of the instances that a targeted or refresh-only plan passes over: only those that exist. */
export function existingObjects({
  state,
  ledger,
  mode,
}: PlanContext): Pick<PlanGlue, 'priorValue' | 'existingInstances'> {
  const incomplete = new Set<string>();
  return {
    priorValue(address, { schema }) {
      const object = state.object(address);
      if (!object) incomplete.add(formatResource(address));
      return object && storedValue(object, schema);
    },
    existingInstances(address, { schema }) {
      const onlyRefreshed = mode === 'refresh-only' && address.mode === 'managed';
      if (!onlyRefreshed && (incomplete.size === 0 || !incomplete.has(formatResource(address)))) return undefined;
      const values = storedInstances(state, address, schema);
      for (const [key, { after }] of ledger.changesOf(address) ?? []) values.set(key, after);
      return values;
    },
  };
}
