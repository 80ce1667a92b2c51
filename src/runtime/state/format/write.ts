/** Writes Terraform's state format, version 4, laid out as Terraform does. An instance is serialised only once. */
import { compareText } from '../../../language/text';
import { typeToJson, valueToJson } from '../../../language/values/json';
import { stringifyJson } from '../../../language/values/json-text';
import { isWhollyKnown } from '../../../language/values/value';
import { compareKeys, compareResources, formatInstance, formatModule, isPlaceholder } from '../../addresses/addresses';
import { TERRAFORM_VERSION } from '../../versions';
import type { CheckResult, ExtraFields, StateObject, StateOutput } from '../records';
import type { State, StateInstance, StateResource } from '../state';
import { withExtra } from './fields';
import { FORMAT_VERSION, type StateFile } from './read';
import { sensitivePathsJson } from './sensitive-paths';

/** OpenTofu's `provider["…"].alias["key"]`, which belongs to an instance and not to its resource. */
const KEYED_PROVIDER = /provider\["[^"]*"\]\.[^[]+\[/;

/** Of instances, outputs and lists of check results, all of which are immutable. */
const texts = new WeakMap<object, string>();

/** A resource can change, so its text is kept with the revision that it was made from. */
const resourceTexts = new WeakMap<StateResource, { readonly revision: number; readonly text: string }>();

export function serializeState({ state, lineage, serial }: StateFile): string {
  return serializeHead(lineage, serial) + serializeBody(state);
}

export function serializeHead(lineage: string, serial: number): string {
  const head = { version: FORMAT_VERSION, terraform_version: TERRAFORM_VERSION, serial, lineage };
  return `${JSON.stringify(head, undefined, 2).slice(0, -2)},\n`;
}

/** All that follows the head. Two states with equal bodies hold the same. */
export function serializeBody(state: State): string {
  const outputs = [...state.outputs]
    .sort(([a], [b]) => compareText(a, b))
    .map(([name, output]) => `${jsonText(name, 2)}: ${cached(output, outputText)}`);
  const resources = [...state.resources()]
    .sort((a, b) => compareResources(a.address, b.address))
    .map(cachedResourceText);
  const members = [
    `"outputs": ${enclose('{}', outputs, 1)}`,
    `"resources": ${enclose('[]', resources, 1)}`,
    `"check_results": ${state.checkResults?.length ? cached(state.checkResults, checkResultsText) : 'null'}`,
    ...extraMembers(state.extra, 1),
  ];
  return `  ${members.join(',\n  ')}\n}\n`;
}

function cached<T extends object>(part: T, write: (part: T) => string): string {
  let text = texts.get(part);
  if (text === undefined) texts.set(part, (text = write(part)));
  return text;
}

/** JSON for a place `depth` levels in, with the escapes that Terraform uses, so that files differ only where states do. */
function jsonText(data: unknown, depth: number): string {
  return stringifyJson(data, 2)
    .replace(/[<>&\u2028\u2029]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .replaceAll('\n', newline(depth));
}

function newline(depth: number): string {
  return `\n${'  '.repeat(depth)}`;
}

function enclose(brackets: '[]' | '{}', members: readonly string[], depth: number): string {
  if (members.length === 0) return brackets;
  const inner = newline(depth + 1);
  return brackets[0] + inner + members.join(`,${inner}`) + newline(depth) + brackets[1];
}

function extraMembers(extra: ExtraFields | undefined, depth: number): string[] {
  return extra ? Array.from(extra, ([name, data]) => `${JSON.stringify(name)}: ${jsonText(data, depth)}`) : [];
}

function outputText({ value, sensitive, extra }: StateOutput): string {
  const known = { value: valueToJson(value, value.type), type: typeToJson(value.type) };
  return jsonText(withExtra({ ...known, sensitive: sensitive || undefined }, extra), 2);
}

function cachedResourceText(resource: StateResource): string {
  const kept = resourceTexts.get(resource);
  if (kept?.revision === resource.revision) return kept.text;
  const text = resourceText(resource);
  resourceTexts.set(resource, { revision: resource.revision, text });
  return text;
}

function resourceText(resource: StateResource): string {
  const { module, mode, type, name } = resource.address;
  const instances = [...resource.instances.values()].sort((a, b) => compareKeys(a.address.key, b.address.key));
  const provider = sharedProvider(resource);
  const members = [
    ...(module.length > 0 ? [`"module": ${jsonText(formatModule(module), 0)}`] : []),
    `"mode": "${mode}"`,
    `"type": ${JSON.stringify(type)}`,
    `"name": ${JSON.stringify(name)}`,
    ...(provider === undefined ? [] : [`"provider": ${JSON.stringify(provider)}`]),
    `"instances": ${enclose(
      '[]',
      instances.map((instance) => cached(instance, instanceText)),
      3,
    )}`,
    ...extraMembers(resource.extra, 3),
  ];
  return enclose('{}', members, 2);
}

function sharedProvider({ provider, instances }: StateResource): string | undefined {
  if (!KEYED_PROVIDER.test(provider)) return provider;
  return [...instances.values()]
    .flatMap(objectsOf)
    .map(([, object]) => object.provider)
    .find((other) => !KEYED_PROVIDER.test(other));
}

function objectsOf({ current, deposed }: StateInstance): [deposedKey: string | undefined, object: StateObject][] {
  const others = [...deposed].sort(([a], [b]) => compareText(a, b));
  return current ? [[undefined, current], ...others] : others;
}

function instanceText(instance: StateInstance): string {
  const { address } = instance;
  const objects = objectsOf(instance).map(([deposedKey, object]) => {
    const { content } = object;
    if (isPlaceholder(address) || (content.kind === 'value' && !isWhollyKnown(content.value))) {
      throw new Error(`${formatInstance(address)} is not wholly known, and cannot be written to a state`);
    }
    return jsonText(objectJson(object, address.key, deposedKey), 4);
  });
  return objects.join(`,${newline(4)}`);
}

function objectJson(object: StateObject, key: unknown, deposedKey: string | undefined): object {
  const { content, provider, dependencies } = object;
  const stored = content.kind === 'stored';
  const known = {
    index_key: key,
    status: object.tainted ? 'tainted' : undefined,
    deposed: deposedKey,
    provider: KEYED_PROVIDER.test(provider) ? provider : undefined,
    schema_version: object.schemaVersion,
    [stored && content.flat ? 'attributes_flat' : 'attributes']: stored
      ? content.json
      : valueToJson(content.value, content.type),
    sensitive_attributes: stored ? (content.sensitiveJson ?? []) : sensitivePathsJson(content.value),
    identity_schema_version: object.identitySchemaVersion,
    identity: object.identity,
    private: object.private || undefined,
    dependencies: dependencies.length > 0 ? dependencies : undefined,
    create_before_destroy: object.createBeforeDestroy || undefined,
  };
  return withExtra(known, object.extra);
}

function checkResultsText(results: readonly CheckResult[]): string {
  const data = results.map((result) => {
    const objects = result.objects.map(({ address, status, failureMessages, extra }) => {
      const messages = failureMessages.length > 0 ? failureMessages : undefined;
      return withExtra({ object_addr: address, status, failure_messages: messages }, extra);
    });
    const known = { object_kind: result.objectKind, config_addr: result.address, status: result.status };
    return withExtra({ ...known, objects: objects.length > 0 ? objects : null }, result.extra);
  });
  return jsonText(data, 1);
}
