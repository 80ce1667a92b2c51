/** What a module must keep to, and be given, to serve as a component. */
import { error, type Diagnostic } from '../../../language/diagnostics';
import type { Expression } from '../../../language/syntax/ast';
import {
  BUILTIN_PROVIDER,
  formatProviderConfig,
  type ProviderConfigAddress,
  type ProviderSource,
} from '../../addresses/provider-address';
import type { Module } from '../../config/module';
import { providerSourceOf } from '../../config/provider-names';
import type { Configuration } from '../../eval/configuration';
import { linkProvider } from '../../eval/provider-links';
import type { Call } from './stack';

/** One entry of `providers` that the module uses. */
export interface Slot {
  readonly source: ProviderSource;
  readonly value: Expression;
}

export function checkComponentModules({ root, modules }: Configuration): Diagnostic[] {
  const ephemeral = [...root.module.outputs.values()].filter((output) => output.ephemeral);
  return [
    ...[...new Set(modules.map(({ module }) => module))].flatMap(checkModule),
    ...ephemeral.map(({ range }) =>
      error('Ephemeral output not allowed', "A component's outputs are kept in its state.", range),
    ),
  ];
}

function checkModule({ providers, variables, resources, removed }: Module): Diagnostic[] {
  const provisioners = [...resources.values(), ...removed].flatMap((block) => block.provisioners);
  return [
    ...Array.from(providers.values(), ({ range }) => {
      const detail =
        'A component\'s modules cannot configure providers. Do so in the stack, and pass it in "providers".';
      return error('Inline provider configuration not allowed', detail, range);
    }),
    ...[...variables.values()]
      .filter((variable) => variable.const)
      .map(({ range }) => error('Const variable not allowed', "A component's inputs are not constants.", range)),
    ...provisioners
      .filter(({ type }) => type !== 'file' && type !== 'remote-exec')
      .map(({ type, range }) => {
        const detail = `A component can use the "file" and "remote-exec" provisioners, and not "${type}".`;
        return error('Provisioner not available in a stack', detail, range);
      }),
  ];
}

/** By `formatProviderConfig` of the configuration that the module's resources see. */
export function providerSlots(call: Call, configuration: Configuration, diagnostics: Diagnostic[]): Map<string, Slot> {
  const slots = new Map<string, Slot>();
  for (const { slot, value } of call.providers) {
    const naming = configuration.modules.find(({ module }) => module.requiredProviders.has(slot.name));
    const source = providerSourceOf((naming ?? configuration.root).module, slot.name);
    slots.set(formatProviderConfig({ module: [], source, alias: slot.alias }), { source, value });
  }
  for (const place of configuration.modules) {
    for (const { provider } of place.module.resources.values()) {
      const { address, block } = linkProvider(place, provider, []);
      if (!block && needsSlot(address) && !slots.has(formatProviderConfig(address))) {
        diagnostics.push({ ...missingProvider(address), range: call.range });
      }
    }
  }
  return slots;
}

/** The built-in provider has no settings, so it need not be passed. */
export function needsSlot({ source }: ProviderConfigAddress): boolean {
  return source !== BUILTIN_PROVIDER;
}

export function missingProvider(address: ProviderConfigAddress): Diagnostic {
  const detail = `The component's resources use ${formatProviderConfig(address)}. Pass a configuration of it in "providers".`;
  return error('Missing required provider configuration', detail);
}
