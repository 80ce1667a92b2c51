/** Provider configurations, and the choice among their instances. */
import { error } from '../../language/diagnostics';
import { didYouMean } from '../../language/suggestions';
import { Mismatch, convert } from '../../language/values/convert';
import { STRING } from '../../language/values/types';
import { objectValue, type Value } from '../../language/values/value';
import { WILDCARD, type InstanceKey } from '../addresses/addresses';
import { formatProviderConfig, type ProviderConfigAddress, type ProviderSource } from '../addresses/provider-address';
import { emptyBlockValue } from '../providers/schema-values';
import { decodeBody } from './decode';
import type { Frame } from './frame';
import type { ProviderConfig, ProviderOracle } from './glue';
import { callBindings } from './module-calls';
import type { ProviderNode } from './nodes';
import type { Job, Walk } from './walk';

export async function evaluateProvider(node: ProviderNode, walk: Walk): Promise<void> {
  const { block, body, provider, range } = node;
  // A module that has several instances can only have empty provider blocks.
  const module = walk.instancesOf(node.place)[0];
  const expansion = module && (await walk.expansion(node, module, block));
  if (!expansion) return;
  const configs = new Map<InstanceKey, ProviderConfig>();
  for (const member of expansion.members) {
    const config = body
      ? await walk.evaluate(node, module, { member }, (frame) => decodeBody(body, frame, 'transient'))
      : emptyConfig(provider.source, walk);
    if (config) configs.set(member.key, { address: { ...provider, key: member.key }, config, range, body: block.body });
  }
  walk.providers.set(node, configs);
}

function emptyConfig(source: ProviderSource, { environment }: Walk): Value {
  const schema = environment.schemaOf(source);
  return schema ? emptyBlockValue(schema.provider) : objectValue([]);
}

export function providerOracle(walk: Walk): ProviderOracle {
  return {
    async providerConfig(address) {
      const { module, source, alias, key } = address;
      const node = walk.graph.providerAt(address);
      if (!node) {
        // A preview goes on without a block that a resource names: a caller may pass it, or CI generate it.
        const isImplied =
          (module.length === 0 && alias === undefined && key === undefined) ||
          (walk.context.survivesErrors && isUsed(address, walk));
        return isImplied ? { address, config: emptyConfig(source, walk), range: undefined } : undefined;
      }
      await walk.settle([node]);
      return walk.anyFailed([node]) ? 'failed' : walk.providers.get(node)?.get(key);
    },
  };
}

function isUsed(address: ProviderConfigAddress, { graph }: Walk): boolean {
  const wanted = formatProviderConfig(address);
  return graph.nodes.some((node) => node.kind === 'resource' && formatProviderConfig(node.provider.address) === wanted);
}

/** The provider instance that a resource instance uses; `undefined` after an error. */
export async function chooseProvider(job: Job, walk: Walk): Promise<ProviderConfigAddress | undefined> {
  const { node, member, address } = job;
  const { selector, address: provider } = node.provider;
  if (!selector) return provider;
  let { module } = job;
  while (selector.via && module.place !== selector.via) module = module.parent!;
  const configs = walk.providers.get(walk.graph.providerAt(provider)!);
  const mayBeUnknown = walk.options.onUnknown !== 'error' || walk.isBlocked(node);

  const choose = (frame: Frame): InstanceKey => {
    const refuse = (detail: string): InstanceKey => {
      frame.report(error('Invalid provider instance key', detail, selector.expression));
      return WILDCARD;
    };
    const key = convert(frame.evaluate(selector.expression), STRING);
    if (key instanceof Mismatch || key.kind === 'null') return refuse('It must be a string.');
    if (key.kind !== 'string') return mayBeUnknown ? WILDCARD : refuse('It must be known before the apply.');
    if (key.marks) return refuse('It cannot be sensitive or ephemeral.');
    if (!configs || configs.has(WILDCARD) || walk.isBlocked(node)) return WILDCARD;
    if (configs.has(key.value)) return key.value;
    return refuse(
      `The provider has no instance "${key.value}".${didYouMean(key.value, configs.keys() as Iterable<string>)}`,
    );
  };
  const key = selector.via
    ? await walk.evaluate(node, module.parent!, callBindings(module), choose, address)
    : await walk.evaluate(node, module, { member }, choose, address);
  return key === undefined ? undefined : { ...provider, key };
}
