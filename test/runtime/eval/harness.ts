import type { Diagnostic } from '../../../src/language/diagnostics';
import { describeLocation } from '../../../src/language/source';
import { printValue } from '../../../src/language/values/print';
import { symbolic } from '../../../src/language/values/term';
import { UNKNOWN, objectValue, type MappingValue } from '../../../src/language/values/value';
import { formatInstance, type InstanceAddress } from '../../../src/runtime/addresses/addresses';
import { parseAddress, type Address } from '../../../src/runtime/addresses/parse-address';
import type { Environment } from '../../../src/runtime/eval/environment';
import { Evaluator } from '../../../src/runtime/eval/evaluator';
import type { DesiredInstance, PlanGlue, ProviderOracle } from '../../../src/runtime/eval/glue';
import { readInputs, type InputSources } from '../../../src/runtime/eval/inputs';
import { loadConfiguration } from '../../../src/runtime/eval/load';
import type { PlanningOptions } from '../../../src/runtime/eval/planning';
import { openDirectory } from '../../../src/runtime/sources/directory-tree';
import { createModuleResolver } from '../../../src/runtime/sources/module-resolver';
import { scratchDir } from '../../support/files';

export type Files = string | Record<string, string>;
export type Setting = Partial<Environment> & PlanningOptions & InputSources & { glue?: Partial<PlanGlue> };

/** `main.tf:3 error: Title`. */
export function brief(diagnostics: readonly Diagnostic[]) {
  return diagnostics.map(
    ({ range, severity, title }) => `${range ? describeLocation(range) : '-'} ${severity}: ${title}`,
  );
}

export function target(text: string) {
  return parseAddress(text) as Address;
}

export function instance(text: string): InstanceAddress {
  const { module, resource, key } = target(text);
  return { module, ...resource!, key };
}

/** Every remote module is opaque, and by default no provider has a schema. */
export async function load(files: Files, setting: Setting = {}) {
  const tree = openDirectory(scratchDir(typeof files === 'string' ? { 'main.tf': files } : files));
  const given = readInputs(tree, '.', setting);
  const environment = {
    inputs: given.inputs,
    workspace: 'default',
    now: Date.now,
    schemaOf: () => undefined,
    ...setting,
  };
  const resolver = createModuleResolver(tree, '.', async () => ({ kind: 'opaque', reason: 'It is not installed.' }));
  const { configuration, diagnostics } = await loadConfiguration(resolver, environment);
  const evaluator = new Evaluator(configuration, environment);
  return { configuration, evaluator, diagnostics: [...given.diagnostics, ...diagnostics] };
}

export async function validate(files: Files, setting: Setting = {}) {
  const { evaluator, diagnostics } = await load(files, setting);
  return [...diagnostics, ...(await evaluator.validate())];
}

/** An instance reads back as it is configured, with an `id` that is not known yet. */
function echo({ address, config }: DesiredInstance, isPreview: boolean) {
  const name = `${formatInstance(address)}.id`;
  const id = isPreview
    ? symbolic({ kind: 'origin', origin: { identity: name, address: name, pending: address.name === 'new' } })
    : UNKNOWN;
  return objectValue([...(config as MappingValue).entries, ['id', id]]);
}

export async function plan(files: Files, setting: Setting = {}) {
  const loaded = await load(files, setting);
  const desired = new Map<string, DesiredInstance>();
  let oracle!: ProviderOracle;
  const result = await loaded.evaluator.drivePlanning((given) => {
    oracle = given;
    return {
      planInstance(instance) {
        desired.set(formatInstance(instance.address), instance);
        return { value: echo(instance, setting.symbolic === true) };
      },
      ...setting.glue,
    };
  }, setting);
  const diagnostics = [...loaded.diagnostics, ...result.diagnostics];
  return {
    ...result,
    ...loaded,
    oracle,
    desired,
    diagnostics,
    faults: brief(diagnostics),
    configs: Object.fromEntries(Array.from(desired, ([address, { config }]) => [address, printValue(config)])),
    printed: Object.fromEntries(Array.from(result.outputs, ([name, { value }]) => [name, printValue(value)])),
  };
}
