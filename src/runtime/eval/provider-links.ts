/** Follows provider configurations from where they are used, through module calls, to where they are declared. */
import { error, warning, withCode, type Diagnostic } from '../../language/diagnostics';
import { didYouMean } from '../../language/suggestions';
import { readSchemaless } from '../../language/syntax/body';
import { isSameProvider, type ProviderSource } from '../addresses/provider-address';
import type { Module, PassedProvider, ProviderConfig, ProviderReference } from '../config/module';
import { providerKey, providerSourceOf } from '../config/provider-names';
import { lineage, type ModuleNode } from './configuration';
import type { ProviderLink } from './nodes';

export function isEmptyProviderBlock({ body, forEach }: ProviderConfig): boolean {
  const { attributes, blocks } = readSchemaless(body, []);
  return attributes.size === 0 && blocks.length === 0 && !forEach;
}

/** Local names differ between modules, so a configuration is known by its provider's source and its alias. */
export function findProviderBlock(
  module: Module,
  source: ProviderSource,
  alias: string | undefined,
): ProviderConfig | undefined {
  for (const block of module.providers.values()) {
    if (block.alias === alias && isSameProvider(providerSourceOf(module, block.name), source)) return block;
  }
  return undefined;
}

function findPassed(
  { module, call }: ModuleNode,
  source: ProviderSource,
  alias: string | undefined,
): PassedProvider | undefined {
  return call?.providers?.find(
    ({ inChild }) => inChild.alias === alias && isSameProvider(providerSourceOf(module, inChild.name), source),
  );
}

function expectsAlias({ requiredProviders }: Module, source: ProviderSource, alias: string): boolean {
  return [...requiredProviders.values()].some(
    (required) => required.source === source && required.aliases.includes(alias),
  );
}

/** Always gives a link. If it reports an error, the link has no block. */
export function linkProvider(from: ModuleNode, reference: ProviderReference, diagnostics: Diagnostic[]): ProviderLink {
  const source = providerSourceOf(from.module, reference.name);
  let place = from;
  let last = reference;
  let selector: ProviderLink['selector'] = reference.key && { expression: reference.key, via: undefined };
  let block: ProviderConfig | undefined;
  for (; ; place = place.parent) {
    const passed = findPassed(place, source, last.alias);
    block = passed ? undefined : findProviderBlock(place.module, source, last.alias);
    if (block || !place.parent || (!passed && last.alias !== undefined)) break;
    last = passed?.inParent ?? last;
    if (passed?.inParent.key) selector = { expression: passed.inParent.key, via: place };
  }
  const link = { address: { module: place.path, source, alias: last.alias }, block, place, selector };
  const fault = linkFault(link, last);
  if (fault) diagnostics.push(fault);
  return link;
}

/** An alias that a module expects is its caller's to pass, and is checked at the call. */
function linkFault(
  { address, block, place, selector }: ProviderLink,
  written: ProviderReference,
): Diagnostic | undefined {
  const name = providerKey(written);
  if (!block && address.alias !== undefined && !expectsAlias(place.module, address.source, address.alias)) {
    const passing = place.parent ? ', and the module call does not pass one' : '';
    const detail = `There is no provider block for ${name}${passing}.${didYouMean(name, place.module.providers.keys())}`;
    return withCode('provider-config-missing', error('Provider configuration not present', detail, written.range));
  }
  if (block?.forEach && !selector) {
    const detail = `${name} has "for_each" set, so choose one of its instances, as in ${name}[each.key].`;
    return error('Missing provider instance key', detail, written.range);
  }
  if (selector && !block?.forEach) {
    return error('Unexpected provider instance key', `${name} does not have "for_each" set.`, selector.expression);
  }
  return undefined;
}

/** The faults in how a call and the module that it calls share providers. */
export function checkProviderPassing(place: ModuleNode): Diagnostic[] {
  return [
    ...(place.call!.providers ?? []).flatMap((passed) => checkPassed(place, passed)),
    ...missingAliases(place),
    ...[...place.module.providers.values()].flatMap((block) => checkOwnBlock(place, block)),
  ];
}

function checkPassed(place: ModuleNode, { inChild, inParent }: PassedProvider): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  const { module } = place;
  const given = linkProvider(place.parent!, inParent, diagnostics).address.source;
  if (!isDefined(place.parent!, inParent)) {
    const detail = `The calling module does not declare ${inParent.name} in its required_providers, so it is taken to mean ${given}.`;
    diagnostics.push(warning('Reference to undefined provider', detail, inParent.range));
  }
  if (place.hollow) return diagnostics;
  const name = providerKey(inChild);
  const expected = providerSourceOf(module, inChild.name);
  const block = module.providers.get(name);
  if (block && !isEmptyProviderBlock(block)) {
    const detail = `The module has its own provider block for ${name}, so none can be passed to it.`;
    diagnostics.push(error('Cannot override provider configuration', detail, inChild.range));
  } else if (!isSameProvider(given, expected)) {
    const detail = `In the module ${name} stands for ${expected}, but ${providerKey(inParent)} is ${given}.`;
    diagnostics.push(error('Provider type mismatch', detail, inChild.range));
  } else if (!block && !isDeclared(module, inChild)) {
    const detail = `The module does not declare ${name} in its required_providers.`;
    diagnostics.push(warning('Reference to undefined provider', detail, inChild.range));
  }
  return diagnostics;
}

/** Whether the module says what it means by a name that it passes on. An alias that it lacks is an error elsewhere. */
function isDefined({ module, call }: ModuleNode, { name, alias }: ProviderReference): boolean {
  if (alias !== undefined || module.requiredProviders.has(name)) return true;
  const block = module.providers.get(name);
  if (block && !isEmptyProviderBlock(block)) return true;
  return call?.providers?.some(({ inChild }) => providerKey(inChild) === name) === true;
}

function isDeclared({ requiredProviders }: Module, { name, alias }: ProviderReference): boolean {
  const required = requiredProviders.get(name);
  return required !== undefined && (alias === undefined || required.aliases.includes(alias));
}

function missingAliases(place: ModuleNode): Diagnostic[] {
  return [...place.module.requiredProviders.values()].flatMap(({ name, source, aliases }) =>
    aliases
      .filter((alias) => alias !== undefined)
      .filter((alias) => !findPassed(place, source, alias) && !findProviderBlock(place.module, source, alias))
      .map((alias) => {
        const detail = `The module needs ${providerKey({ name, alias })}. Pass it in "providers".`;
        return error('Missing required provider configuration', detail, place.call!.range);
      }),
  );
}

function checkOwnBlock(place: ModuleNode, block: ProviderConfig): Diagnostic[] {
  if (isEmptyProviderBlock(block)) {
    const detail = 'A called module needs no empty provider block: required_providers can say what it expects.';
    return [warning('Redundant empty provider block', detail, block.range)];
  }
  const title = 'Module is incompatible with count, for_each, and depends_on';
  const detail = `${place.location.name} has a provider block of its own. Pass the provider in from the root module.`;
  return lineage(place).flatMap(({ call }) => {
    const argument = call && (call.count ?? call.forEach ?? call.enabled ?? call.dependsOn[0]);
    return argument ? error(title, detail, argument) : [];
  });
}
