/** The `values` of a state, and the `planned_values` of a plan, as `show -json` gives them. */
import { compareText } from '../../../language/text';
import { typeToJson, valueFromJson, valueToJson } from '../../../language/values/json';
import { markPaths } from '../../../language/values/marks';
import { SENSITIVE, isWhollyKnown, type Value } from '../../../language/values/value';
import { formatInstance, formatModule, type InstanceAddress, type ModulePath } from '../../addresses/addresses';
import type { ProviderSource } from '../../addresses/provider-address';
import type { ProviderSchema } from '../../providers/schema';
import type { StateObject, StateOutput } from '../../state/records';
import type { State } from '../../state/state';
import type { Plan } from '../plan';
import { providerOf, storedValue } from '../stored-objects';
import { addressFields } from '../to-json';
import { knownParts, sensitiveFlags } from './values';

export type SchemaLookup = (source: ProviderSource) => ProviderSchema | undefined;

interface JsonModule {
  readonly address?: string;
  resources?: object[];
  child_modules?: JsonModule[];
}

/** Nests resources in their modules. They must be added in the order of their addresses. */
class ModuleTree {
  readonly root: JsonModule = {};
  private readonly modules = new Map<string, JsonModule>();

  add(address: InstanceAddress, source: ProviderSource, schemaVersion: number, value: Value, more?: object): void {
    const values = knownParts(value);
    (this.moduleAt(address.module).resources ??= []).push({
      ...addressFields(address),
      provider_name: source,
      schema_version: schemaVersion,
      values: Object.keys(values ?? {}).length > 0 ? values : undefined,
      sensitive_values: sensitiveFlags(value),
      ...more,
    });
  }

  private moduleAt(path: ModulePath): JsonModule {
    if (path.length === 0) return this.root;
    const address = formatModule(path);
    let module = this.modules.get(address);
    if (!module) {
      this.modules.set(address, (module = { address }));
      (this.moduleAt(path.slice(0, -1)).child_modules ??= []).push(module);
    }
    return module;
  }
}

function outputValues(outputs: readonly (readonly [string, StateOutput])[]): object | undefined {
  const entries = outputs.map(([name, { value, sensitive }]) => {
    const known = isWhollyKnown(value)
      ? { value: valueToJson(value), type: value.kind === 'null' ? 'dynamic' : typeToJson(value.type) }
      : undefined;
    return [name, { sensitive, ...known }] as const;
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** An object that the schema does not fit, or whose provider is missing, is shown as it is stored. */
function shownValue(address: InstanceAddress, object: StateObject, schemaOf: SchemaLookup): Value {
  const { content } = object;
  if (content.kind === 'value') return content.value;
  const schema = schemaOf(providerOf(object).source)?.resources[address.mode].get(address.type);
  return storedValue(object, schema) ?? markPaths(valueFromJson(content.json), content.sensitivePaths, SENSITIVE);
}

export function stateValues(state: State, schemaOf: SchemaLookup): object {
  const tree = new ModuleTree();
  for (const { address, current, deposed } of state.instances()) {
    for (const [key, object] of [[undefined, current] as const, ...deposed]) {
      if (!object) continue;
      tree.add(address, providerOf(object).source, object.schemaVersion, shownValue(address, object, schemaOf), {
        depends_on: object.dependencies.length > 0 ? object.dependencies : undefined,
        tainted: object.tainted ? true : undefined,
        deposed_key: key,
      });
    }
  }
  return { outputs: outputValues([...state.outputs]), root_module: tree.root };
}

export function plannedValues({ changes, outputs }: Plan): object {
  const tree = new ModuleTree();
  // Terraform orders these by the text of their addresses, unlike the changes.
  const named = changes.map((change) => ({ ...change, name: formatInstance(change.address) }));
  for (const { address, provider, schemaVersion, after } of named.sort((a, b) => compareText(a.name, b.name))) {
    if (after.kind !== 'null') tree.add(address, provider.source, schemaVersion, after);
  }
  const kept = [...outputs].filter(([, { action }]) => action !== 'delete');
  return {
    outputs: outputValues(kept.map(([name, { after, sensitive }]) => [name, { value: after, sensitive }])),
    root_module: tree.root,
  };
}
