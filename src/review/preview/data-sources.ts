/** What reads a data source shows only that its term changed. The data source's own arguments say how. */
import { compareText } from '../../language/text';
import { formatModule } from '../../runtime/addresses/addresses';
import type { JsonResourceChange } from '../../runtime/plan/json-plan';
import { addressFields } from '../../runtime/plan/to-json';
import { encodeWithTerms } from './encode';
import type { StandInProvider } from './provider/stand-in';

/** The data sources whose arguments mean something else than before, as reads that have a `before`. */
export function changedDataSources(base: StandInProvider, head: StandInProvider): JsonResourceChange[] {
  return [...head.questions]
    .sort(([a], [b]) => compareText(a, b))
    .flatMap(([name, { desired, arguments: asked, meaning }]) => {
      const earlier = base.questions.get(name);
      if (!earlier || earlier.meaning === meaning) return [];
      const { address, provider } = desired;
      return {
        ...addressFields(address),
        module_address: formatModule(address.module) || undefined,
        provider_name: provider.source,
        change: { actions: ['read'], ...encodeWithTerms(earlier.arguments, asked) },
      };
    });
}
