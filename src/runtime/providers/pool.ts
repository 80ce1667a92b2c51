import { error, hasErrors, locate, type Diagnostic } from '../../language/diagnostics';
import { unmarkDeep } from '../../language/values/marks';
import { formatProviderConfig, type ProviderConfigAddress, type ProviderSource } from '../addresses/provider-address';
import type { ProviderOracle } from '../eval/glue';
import { rangeAt } from './argument-range';
import type { Provider, ProviderFactory } from './provider';
import type { ProviderSchema } from './schema';

/** `provider` is absent after a failure. Its diagnostic is absent too if the evaluator has already given one. */
export interface Started {
  readonly provider?: Provider;
  readonly schema?: ProviderSchema;
  readonly diagnostics: readonly Diagnostic[];
}

/** Where a plan or an apply gets its providers. */
export interface Providers {
  /** For schemas, validation and functions. */
  unconfigured(source: ProviderSource): Promise<Started>;
  configured(address: ProviderConfigAddress, oracle: ProviderOracle, deferralAllowed: boolean): Promise<Started>;
  /** Asks every running call to end soon. */
  stop(): Promise<void>;
}

/** Starts each provider instance when it is first needed. One pool serves one plan or one apply. */
export class ProviderPool implements Providers {
  private readonly bySource = new Map<ProviderSource, Promise<Started>>();
  private readonly byConfig = new Map<string, Promise<Started>>();
  /** The sources whose first instance has been taken for a configuration. */
  private readonly taken = new Set<ProviderSource>();
  private readonly launches: Promise<Provider | Diagnostic>[] = [];

  constructor(private readonly factory: ProviderFactory) {}

  /** Runs `work` with a new pool, and ends every instance that it started, however it ends. */
  static async using<T>(factory: ProviderFactory, work: (pool: ProviderPool) => Promise<T>): Promise<T> {
    const pool = new ProviderPool(factory);
    try {
      return await work(pool);
    } finally {
      await pool.forEachStarted((provider) => provider.close());
    }
  }

  unconfigured(source: ProviderSource): Promise<Started> {
    let started = this.bySource.get(source);
    if (!started) this.bySource.set(source, (started = this.start(source)));
    return started;
  }

  configured(address: ProviderConfigAddress, oracle: ProviderOracle, deferralAllowed: boolean): Promise<Started> {
    const key = formatProviderConfig(address);
    let started = this.byConfig.get(key);
    if (!started) this.byConfig.set(key, (started = this.configure(address, oracle, deferralAllowed)));
    return started;
  }

  stop(): Promise<void> {
    return this.forEachStarted((provider) => provider.stop());
  }

  private async forEachStarted(action: (provider: Provider) => Promise<void>): Promise<void> {
    await Promise.allSettled(
      this.launches.map(async (launch) => {
        const launched = await launch;
        if (!('severity' in launched)) await action(launched);
      }),
    );
  }

  private async start(source: ProviderSource): Promise<Started> {
    const launch = this.factory(source);
    this.launches.push(launch);
    const provider = await launch;
    if ('severity' in provider) return { diagnostics: [provider] };
    const { schema, diagnostics = [] } = await provider.getSchema();
    return hasErrors(diagnostics) ? { diagnostics } : { provider, schema, diagnostics };
  }

  /** The instance that gave the schema also serves the first configuration, which saves a process. */
  private take(source: ProviderSource): Promise<Started> {
    if (this.taken.has(source)) return this.start(source);
    this.taken.add(source);
    return this.unconfigured(source);
  }

  private async configure(
    address: ProviderConfigAddress,
    oracle: ProviderOracle,
    deferralAllowed: boolean,
  ): Promise<Started> {
    const declared = await oracle.providerConfig(address);
    if (declared === 'failed') return { diagnostics: [] };
    if (!declared) return { diagnostics: [configurationGone(address)] };
    const started = await this.take(address.source);
    const { provider, schema } = started;
    if (!provider) return started;
    const config = schema ? unmarkDeep(declared.config) : declared.config;
    const found = [...((await provider.validateConfig(config)).diagnostics ?? [])];
    if (!hasErrors(found)) found.push(...((await provider.configure(config, deferralAllowed)).diagnostics ?? []));
    const diagnostics = found.map(({ path, ...diagnostic }) => locate(diagnostic, rangeAt(declared, path)));
    return hasErrors(diagnostics) ? { diagnostics } : { provider, schema, diagnostics };
  }
}

function configurationGone(address: ProviderConfigAddress): Diagnostic {
  return error(
    'Provider configuration not present',
    `The state has objects that were made with ${formatProviderConfig(address)}, which is no longer declared. ` +
      'Put that configuration back until they are destroyed, and remove it in a later change.',
  );
}
