/** What a comparison of two sides finds beside the plan itself. */
import type { Diagnostic } from '../../language/diagnostics';
import type { EngineResult, PossibleDestroy } from '../result';
import type { ProviderVersions } from './provider/versions';

export interface Caveats {
  readonly possibleDestroys: readonly PossibleDestroy[];
  /** The types that are updated and that no table of facts has. */
  readonly unknownTypes: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

export function caveatFields(
  caveats: Caveats | undefined,
  base: ProviderVersions | undefined,
  head: ProviderVersions | undefined,
): Pick<EngineResult, 'possibleDestroys' | 'providerNotes'> {
  const versionChanges = base && head ? head.changesSince(base) : [];
  const unknownTypes = [...new Set(caveats?.unknownTypes)].sort();
  return { possibleDestroys: caveats?.possibleDestroys ?? [], providerNotes: { versionChanges, unknownTypes } };
}
