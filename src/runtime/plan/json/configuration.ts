/** The `configuration` of a JSON plan: what is declared, with each expression as a constant or its references. */
import { compareText } from '../../../language/text';
import { hasErrors, type Diagnostic } from '../../../language/diagnostics';
import { evaluateConstant } from '../../../language/expressions/evaluate';
import { callsIn, referencesIn } from '../../../language/expressions/references';
import type { Attribute, Expression, Reference } from '../../../language/syntax/ast';
import { readSchemaless } from '../../../language/syntax/body';
import type { AnyBody } from '../../../language/syntax/body-schema';
import { valueToJson } from '../../../language/values/json';
import { printValue } from '../../../language/values/print';
import { formatResourceName } from '../../addresses/addresses';
import type { Repetition, Resource } from '../../config/module';
import { providerKey, providerSourceOf } from '../../config/provider-names';
import { addressPrefix, type Configuration, type ModuleNode } from '../../eval/configuration';
import type { SchemaLookup } from './state';

function record<T>(
  items: Iterable<readonly [string, T]>,
  convert: (item: T, name: string) => unknown,
): object | undefined {
  const entries = Array.from(items, ([name, item]) => [name, convert(item, name)] as const);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function list<T>(items: Iterable<T>, convert: (item: T) => unknown): unknown[] | undefined {
  const converted = Array.from(items, convert);
  return converted.length > 0 ? converted : undefined;
}

/** The whole reference, and then each shorter one down to the object that it names. */
function prefixesOf({ root, steps }: Reference): string[] {
  const prefixes: string[] = [];
  for (const step of steps) {
    prefixes.push(
      (prefixes.at(-1) ?? root) + (step.kind === 'attribute' ? `.${step.name}` : `[${printValue(step.key)}]`),
    );
  }
  return root === 'self'
    ? [...prefixes.reverse(), root]
    : prefixes.slice(root === 'data' || root === 'ephemeral' ? 1 : 0).reverse();
}

function expressionJson(expression: Expression): object {
  const references = referencesIn(expression);
  if (references.length > 0) return { references: references.flatMap(prefixesOf) };
  if (callsIn(expression).length > 0) return {};
  const diagnostics: Diagnostic[] = [];
  const value = evaluateConstant(expression, diagnostics);
  return hasErrors(diagnostics) ? {} : { constant_value: valueToJson(value) };
}

function attributesJson(attributes: ReadonlyMap<string, Attribute>): object | undefined {
  return record(attributes, ({ expression }) => expressionJson(expression));
}

function bodyJson(body: AnyBody): object | undefined {
  const { attributes, blocks } = readSchemaless(body, []);
  const nested = new Map<string, object[]>();
  for (const block of blocks) {
    if (block.type !== 'dynamic')
      nested.set(block.type, [...(nested.get(block.type) ?? []), bodyJson(block.body) ?? {}]);
  }
  return attributes.size + nested.size > 0
    ? { ...attributesJson(attributes), ...Object.fromEntries(nested) }
    : undefined;
}

function metaArguments({
  count,
  forEach,
  dependsOn,
}: Repetition & { readonly dependsOn: readonly Reference[] }): object {
  return {
    count_expression: count && expressionJson(count),
    for_each_expression: forEach && expressionJson(forEach),
    depends_on: list(dependsOn, (reference) => prefixesOf(reference)[0]),
  };
}

/** Follows passed and inherited configurations up to the module that has the block, or to the root. */
function configKey(node: ModuleNode, key: string): string {
  if (!node.parent) return key;
  if (node.module.providers.has(key)) return `${addressPrefix(node).slice(0, -1)}:${key}`;
  const passed = node.call?.providers?.find(({ inChild }) => providerKey(inChild) === key);
  return configKey(node.parent, passed ? providerKey(passed.inParent) : key);
}

function resourceJson(node: ModuleNode, resource: Resource, schemaOf: SchemaLookup): object {
  const { mode, type, name, provider } = resource;
  return {
    address: formatResourceName(resource),
    mode,
    type,
    name,
    provider_config_key: configKey(node, providerKey(provider)),
    provisioners: list(resource.provisioners, (provisioner) => ({
      type: provisioner.type,
      expressions: bodyJson(provisioner.body),
    })),
    expressions: bodyJson(resource.body),
    schema_version: schemaOf(providerSourceOf(node.module, provider.name))?.resources[mode].get(type)?.version ?? 0,
    ...metaArguments(resource),
  };
}

function moduleJson(node: ModuleNode, schemaOf: SchemaLookup): object {
  const { outputs, resources, moduleCalls, variables } = node.module;
  const inOrder = [...resources.values()].sort(
    (a, b) =>
      Number(a.mode !== 'managed') - Number(b.mode !== 'managed') ||
      compareText(formatResourceName(a), formatResourceName(b)),
  );
  const constant = (expression: Expression | undefined): unknown =>
    expression?.kind === 'literal' ? valueToJson(expression.value) : undefined;
  return {
    outputs: record(outputs, ({ sensitive, value, description }) => ({
      sensitive: sensitive || undefined,
      expression: expressionJson(value),
      description,
    })),
    resources: list(inOrder, (resource) => resourceJson(node, resource, schemaOf)),
    module_calls: record(moduleCalls, (call, name) => ({
      source: constant(call.source),
      expressions: attributesJson(call.inputs),
      ...metaArguments(call),
      module: moduleJson(node.children.get(name)!, schemaOf),
      version_constraint: constant(call.version),
    })),
    variables: record(variables, (variable) => ({
      default: variable.default && valueToJson(variable.default),
      description: variable.description,
      sensitive: variable.sensitive || undefined,
    })),
  };
}

export function configurationJson({ root, modules }: Configuration, schemaOf: SchemaLookup): object {
  const providers = new Map<string, object>();
  for (const node of modules) {
    const { module } = node;
    const used = [...module.providers.values(), ...Array.from(module.resources.values(), ({ provider }) => provider)];
    for (const { name, alias } of used) {
      const local = providerKey({ name, alias });
      const key = configKey(node, local);
      const block = module.providers.get(local);
      if (providers.has(key)) continue;
      providers.set(key, {
        name,
        full_name: providerSourceOf(module, name),
        alias: block?.alias,
        version_constraint: module.requiredProviders.get(name)?.version?.text,
        module_address: block && node.parent && addressPrefix(node).slice(0, -1),
        expressions: block && bodyJson(block.body),
      });
    }
  }
  return { provider_config: record(providers, (config) => config), root_module: moduleJson(root, schemaOf) };
}
