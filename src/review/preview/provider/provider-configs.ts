/** An edit to a `provider` block, such as its region, changes real plans although no resource's arguments change. */
import { isMapping, objectValue, type Value } from '../../../language/values/value';
import { formatKey } from '../../../runtime/addresses/addresses';
import { formatProviderConfig, type ProviderConfigAddress } from '../../../runtime/addresses/provider-address';
import type { ProviderOracle } from '../../../runtime/eval/glue';
import type { JsonResourceChange } from '../../../runtime/plan/json-plan';
import { ProviderPool, type Started } from '../../../runtime/providers/pool';
import type { Provider } from '../../../runtime/providers/provider';
import { encodeWithTerms } from '../encode';
import { sameArguments } from './equivalence';
import { placementOf, type Placement } from './placement';

interface UsedConfig {
  readonly address: ProviderConfigAddress;
  readonly config: Value;
  readonly placement: Placement;
}

/** Hands out the stand-in for every provider, and remembers the configurations that were used. */
export class RecordingProviders extends ProviderPool {
  private readonly used = new Map<string, UsedConfig>();
  private readonly asked = new Set<string>();

  /** `passed` answers for a module that has no provider blocks of its own, as a stack's component has none. */
  constructor(
    standIn: Provider,
    private readonly passed?: ProviderOracle,
  ) {
    super(() => Promise.resolve(standIn));
  }

  override async configured(
    address: ProviderConfigAddress,
    own: ProviderOracle,
    deferralAllowed: boolean,
  ): Promise<Started> {
    const oracle = this.passed ?? own;
    const key = formatProviderConfig(address);
    if (!this.asked.has(key)) {
      this.asked.add(key);
      const declared = await oracle.providerConfig(address);
      if (typeof declared === 'object' && isMapping(declared.config)) {
        this.used.set(key, {
          address,
          config: objectValue([...declared.config.entries].filter(([, value]) => value.kind !== 'null')),
          placement: placementOf(declared.config),
        });
      }
    }
    return super.configured(address, oracle, deferralAllowed);
  }

  /** `undefined` for a configuration that nothing used. */
  placementOf(address: ProviderConfigAddress): Placement | undefined {
    return this.used.get(formatProviderConfig(address))?.placement;
  }

  /** Whether an object that goes from the base's configuration `from` to this side's `to` meets other settings. */
  differs(base: RecordingProviders, from: ProviderConfigAddress, to: ProviderConfigAddress): boolean {
    const [before, after] = [base.used.get(formatProviderConfig(from)), this.used.get(formatProviderConfig(to))];
    return before !== undefined && after !== undefined && !sameArguments(before.config, after.config);
  }

  /** The configurations that both sides use and that differ, as changes whose mode is `provider`. */
  changesSince(base: RecordingProviders): JsonResourceChange[] {
    return [...this.used]
      .filter(([, { address }]) => this.differs(base, address, address))
      .map(([key, { address, config }]) => ({
        address: providerLabel(address),
        mode: 'provider',
        type: 'provider',
        name: address.alias ?? typeOf(address),
        provider_name: address.source,
        change: { actions: ['update'], ...encodeWithTerms(base.used.get(key)!.config, config) },
      }))
      .sort((a, b) => a.address.localeCompare(b.address));
  }
}

function typeOf({ source }: ProviderConfigAddress): string {
  return source.slice(source.lastIndexOf('/') + 1);
}

/** `provider.aws.west`. */
export function providerLabel(address: ProviderConfigAddress): string {
  const { module, alias, key } = address;
  return (
    [...module.map((name) => `module.${name}`), 'provider', typeOf(address), ...(alias ? [alias] : [])].join('.') +
    formatKey(key)
  );
}
