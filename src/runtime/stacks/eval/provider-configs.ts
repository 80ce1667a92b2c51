/** A stack's provider configurations, and the arguments through which a component gets them. */
import { hash } from 'node:crypto';
import { error } from '../../../language/diagnostics';
import { fingerprint } from '../../../language/values/term';
import { typesCompatible } from '../../../language/values/types';
import { objectValue, UNKNOWN, type Value } from '../../../language/values/value';
import { formatKey } from '../../addresses/addresses';
import { decodeBody } from '../../eval/decode';
import type { Frame } from '../../eval/frame';
import type { ProviderConfig } from '../../eval/glue';
import { Instances } from '../../eval/instances';
import { emptyBlockValue } from '../../providers/schema-values';
import { inStack } from '../addresses';
import type { Slot } from '../config/component-rules';
import { providerHandle, providerType, providerValue } from '../config/provider-values';
import { expandBlock } from './expansion';
import type { StackObject } from './graph';
import type { StackScope } from './scope';

export class ProviderConfigs {
  private readonly byHandle = new Map<string, ProviderConfig>();

  /** Every configuration that was evaluated without error. */
  values(): Iterable<ProviderConfig> {
    return this.byHandle.values();
  }

  /** Gives the value that a reference to the block has. */
  async evaluate({ name, provider, body }: StackObject<'provider'>, scope: StackScope): Promise<Value> {
    const { source, range, forEach } = provider;
    const { environment } = scope.evaluation;
    const schema = environment.schemaOf(source);
    const empty = schema ? emptyBlockValue(schema.provider) : objectValue([]);
    const instances = new Instances<Value>(await expandBlock(scope, name, forEach), name);
    for (const member of instances.expansion.members) {
      const config = await scope.run(range, (frame) => (body ? decodeBody(body, frame, 'transient') : empty), member);
      if (!config) continue;
      const alias = inStack(scope.instance.path, name + formatKey(member.key));
      // Where a term chooses among configurations, a change to one of them must change that term.
      const handle = environment.symbolic ? `${alias} ${hash('sha256', fingerprint(config)).slice(0, 8)}` : alias;
      this.byHandle.set(handle, { address: { module: [], source, alias }, config, range, body: provider.config });
      instances.items.set(member.key, providerValue(source, handle));
    }
    return instances.combine((item) => item);
  }

  /** The configuration that a value refers to, whatever its provider. Any other value stands for itself. */
  find(value: Value): ProviderConfig | Value {
    const found = [...this.byHandle].find(([handle, { address }]) => providerHandle(value, address.source) === handle);
    return found?.[1] ?? value;
  }

  /** The configuration for a slot, or the unknown that stands for one. */
  choose({ source, value: expression }: Slot, frame: Frame): ProviderConfig | Value {
    const value = frame.evaluate(expression);
    if (value.kind === 'unknown' && typesCompatible(value.type, providerType(source))) return value;
    const config = this.byHandle.get(providerHandle(value, source) ?? '');
    if (config?.address.source === source) return config;
    const detail = `The module needs one configuration of ${source} here, such as provider.TYPE.NAME.`;
    frame.report(error('Invalid provider configuration', detail, expression));
    return UNKNOWN;
  }
}
