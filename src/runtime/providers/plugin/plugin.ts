import type { ProviderSource } from '../../addresses/provider-address';
import { fault } from '../../state/fault';
import type { Provider } from '../provider';
import { Connection, UnsupportedCall } from './connection';
import { describePlugin, type Description } from './description';
import type { WireDiagnostic } from './messages';
import type { Launch } from './plugin-process';
import { PluginProvider } from './plugin-provider';
import { diagnosticFromWire } from './translate';

/** A provider's program, of which any number of instances can be started. */
export class Plugin {
  private description: Description | undefined;

  constructor(
    private readonly source: ProviderSource,
    private readonly launch: Launch,
  ) {}

  /** Throws if it cannot be started or gives no schema, and then leaves no process. */
  async start(): Promise<Provider> {
    const connection = await Connection.open(this.source, this.launch);
    try {
      // Unless it says otherwise, a plugin counts on each of its processes being asked for the schema first.
      if (!this.description?.capabilities.schemaOptional) this.description = await this.describe(connection);
      return new PluginProvider(connection, this.description);
    } catch (cause) {
      await connection.close();
      throw cause;
    }
  }

  private async describe(connection: Connection): Promise<Description> {
    const answer = this.accept(await connection.call('getSchema', {}));
    if (this.description) return this.description;
    const identities = await connection.call('getIdentitySchemas', {}).catch((cause: unknown) => {
      if (cause instanceof UnsupportedCall) return {};
      throw cause;
    });
    return describePlugin(connection.version, answer, this.accept(identities));
  }

  private accept<Response extends { readonly diagnostics?: readonly WireDiagnostic[] }>(response: Response): Response {
    const refusal = response.diagnostics?.map(diagnosticFromWire).find(({ severity }) => severity === 'error');
    if (!refusal) return response;
    throw fault(
      'Failed to load plugin schemas',
      `The provider ${this.source} gave no schema: ${refusal.title}. ${refusal.detail}`,
    );
  }
}
