import { locate, type Diagnostic } from '../../language/diagnostics';
import { unmarkDeep } from '../../language/values/marks';
import type { DesiredInstance } from '../eval/glue';
import { rangeAt } from '../providers/argument-range';
import type { Providers } from '../providers/pool';

/** What the provider has to say about an instance's arguments. One that cannot be started has been reported. */
export async function validateInstance(
  providers: Providers,
  { address, resource, config }: DesiredInstance,
): Promise<Diagnostic[]> {
  const { provider, schema } = await providers.unconfigured(resource.provider);
  const answer = await provider?.validateResource(address.mode, address.type, schema ? unmarkDeep(config) : config);
  return (answer?.diagnostics ?? []).map(({ path, ...diagnostic }) =>
    locate(diagnostic, rangeAt(resource.config, path)),
  );
}
