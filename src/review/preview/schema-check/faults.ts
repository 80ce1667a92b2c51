/** How sure a table of facts lets us be that a configuration is wrong. */
import { withCode, type Diagnostic } from '../../../language/diagnostics';
import type { SourceRange } from '../../../language/source';
import { nearestName } from '../../../language/suggestions';
import type { ProviderSource } from '../../../runtime/addresses/provider-address';
import type { ProviderFacts } from '../../../runtime/providers/facts/model';
import type { ProviderVersions, TableFit } from '../provider/versions';

/** Raises the faults that one provider's table shows in one block. */
export class Faults {
  private readonly fit: TableFit;

  /** `isWhole` says whether the table has every name that is looked up in it. `address` is the block's, in its module. */
  constructor(
    private readonly table: ProviderFacts,
    private readonly source: ProviderSource,
    private readonly versions: ProviderVersions,
    isWhole: boolean,
    private readonly address: string,
  ) {
    this.fit = isWhole ? versions.fit(source, table) : 'differs';
  }

  /** Another major version, or a gap in the table, explains a strange name better than a slip, unless it is a near miss. */
  unknownName(title: string, fault: string, name: string, known: Iterable<string>, range: SourceRange): Diagnostic[] {
    const nearest = nearestName(name, known);
    // Major versions often turn a singular into a plural, or back.
    const mayBeRenamed = this.fit === 'differs' && (nearest === `${name}s` || `${nearest}s` === name);
    if (nearest === undefined || mayBeRenamed) return this.other(title, fault, range);
    return [this.diagnostic(title, `${fault} Did you mean "${nearest}"?`, range)];
  }

  other(title: string, fault: string, range: SourceRange | undefined): Diagnostic[] {
    return this.fit === 'differs' ? [] : [this.diagnostic(title, fault, range)];
  }

  private diagnostic(title: string, fault: string, range: SourceRange | undefined): Diagnostic {
    const { fit, table, address } = this;
    const locked = this.versions.locked(this.source);
    const caveat =
      `This goes by what is known of ${table.source.replace(/^[^/]*\//, '')} ${table.version}, ` +
      `and ${locked ? `the project uses ${locked}` : 'the project locks no version'}.`;
    const detail = fit === 'covers' ? fault : `${fault}\n\n${caveat}`;
    return withCode('provider-schema', {
      severity: fit === 'covers' ? 'error' : 'warning',
      title,
      detail,
      range,
      address,
    });
  }
}
