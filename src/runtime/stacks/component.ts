/** Sets up one component instance for the evaluator, planner and applier of modules. */
import { locate, type Diagnostic } from '../../language/diagnostics';
import { objectValue, SENSITIVE, UNKNOWN, withMarks, type Value } from '../../language/values/value';
import { formatProviderConfig, type ProviderConfigAddress } from '../addresses/provider-address';
import type { Configuration } from '../eval/configuration';
import type { Environment } from '../eval/environment';
import { Evaluator } from '../eval/evaluator';
import type { ProviderConfig } from '../eval/glue';
import { inputsFromValues } from '../eval/inputs';
import type { ProgressListener } from '../plan/events';
import type { Plan } from '../plan/plan';
import type { Providers } from '../providers/pool';
import { missingProvider, needsSlot } from './config/component-rules';
import type { ComponentInstance } from './eval/instances';

export function componentEvaluator(
  configuration: Configuration,
  environment: Environment,
  inputs: ReadonlyMap<string, Value> = new Map(),
): Evaluator {
  return new Evaluator(configuration, { ...environment, inputs: inputsFromValues(inputs), calledByOthers: true });
}

/** What the stack passes for a configuration that the module uses. A value stands for one that is not known yet. */
export function passedProvider(
  instance: ComponentInstance,
  address: ProviderConfigAddress,
): ProviderConfig | Value | undefined {
  return instance.arguments?.providers.get(formatProviderConfig(address));
}

export function hasUnknownProvider(instance: ComponentInstance): boolean {
  return [...(instance.arguments?.providers.values() ?? [])].some((passed) => 'kind' in passed);
}

/** Gives the module the stack's provider instances, each of which is configured once and shared. */
export function componentProviders(pool: Providers, instance: ComponentInstance): Providers {
  return {
    unconfigured: (source) => pool.unconfigured(source),
    stop: () => pool.stop(),
    configured(address, oracle, deferralAllowed) {
      const passed = passedProvider(instance, address);
      if (passed && 'config' in passed) {
        return pool.configured(passed.address, { providerConfig: () => Promise.resolve(passed) }, deferralAllowed);
      }
      if (!needsSlot(address)) return pool.configured(address, oracle, deferralAllowed);
      return Promise.resolve({ diagnostics: [locate(missingProvider(address), instance.callee.call.range)] });
    },
  };
}

/** What a reference to the instance gives. An output that `valueOf` lacks is unknown. */
export function outputsObject({ root }: Configuration, valueOf: (name: string) => Value | undefined): Value {
  return objectValue(
    Array.from(root.module.outputs, ([name, { sensitive }]) => [
      name,
      withMarks(valueOf(name) ?? UNKNOWN, sensitive ? SENSITIVE : 0),
    ]),
  );
}

export function plannedOutputs(configuration: Configuration, { outputs }: Plan): Value {
  return outputsObject(configuration, (name) => outputs.get(name)?.after);
}

export function inComponent(component: string, diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return diagnostics.map((found) => ({
    ...found,
    address: found.address ? `${component}.${found.address}` : component,
  }));
}

export function progressIn(component: string, listener: ProgressListener | undefined): ProgressListener {
  return (event) => listener?.({ ...event, address: { ...event.address, component } });
}
