import { error, locate, warning, type Diagnostic } from '../../language/diagnostics';
import { evaluateConstant } from '../../language/expressions/evaluate';
import { didYouMean } from '../../language/suggestions';
import type { Attribute, Expression, ObjectConstructor } from '../../language/syntax/ast';
import { readAttributes } from '../../language/syntax/body';
import type { AnyBlock } from '../../language/syntax/body-schema';
import { listItems, literalText, nameOf, unquoteJson } from '../../language/syntax/static-forms';
import { isPrimitiveType } from '../../language/values/types';
import { impliedProviderSource, parseProviderSource, type ProviderSource } from '../addresses/provider-address';
import { invalidVersion, staticReference, versionRequirement } from './constants';
import type { RequiredProvider, VersionRequirement } from './module';
import { checkLocalName, providerPath } from './provider-names';

const SETTINGS = ['source', 'version', 'configuration_aliases'];

export function decodeRequiredProviders(block: AnyBlock, diagnostics: Diagnostic[]): RequiredProvider[] {
  const attributes = readAttributes(block.body, diagnostics, { verbatim: true });
  return [...attributes.values()].map((attribute) => decodeRequirement(attribute, diagnostics));
}

function decodeRequirement({ name, expression }: Attribute, diagnostics: Diagnostic[]): RequiredProvider {
  const implied = { name, source: impliedProviderSource(name), version: undefined, aliases: [], range: expression };
  if (expression.kind !== 'object') return { ...implied, version: decodeBareVersion(expression, diagnostics) };
  checkLocalName(name, expression, diagnostics);
  const settings = settingsIn(expression, diagnostics);
  const [source, version, aliases] = SETTINGS.map((setting) => settings.get(setting));
  return {
    ...implied,
    source: (source && decodeSource(source, diagnostics)) ?? implied.source,
    version: version && decodeVersion(version, diagnostics),
    aliases: listItems(aliases, diagnostics).flatMap((item) => decodeAlias(item, name, diagnostics)),
  };
}

/** The older form, `aws = "~> 5.0"`. */
function decodeBareVersion(expression: Expression, diagnostics: Diagnostic[]): VersionRequirement | undefined {
  if (isPrimitiveType(evaluateConstant(expression, []).type)) return versionRequirement(expression, diagnostics);
  const detail = 'An object with a source and a version is needed, or a version constraint alone.';
  diagnostics.push(error('Invalid required_providers object', detail, expression));
  return undefined;
}

function settingsIn({ items }: ObjectConstructor, diagnostics: Diagnostic[]): Map<string, Expression> {
  const settings = new Map<string, Expression>();
  for (const { key, value } of items) {
    const name = literalText(key) ?? '';
    if (SETTINGS.includes(name)) settings.set(name, value);
    else {
      const detail = `Only source, version and configuration_aliases can be set here.${didYouMean(name, SETTINGS)}`;
      diagnostics.push(error('Invalid required_providers object', detail, key));
    }
  }
  return settings;
}

function decodeSource(expression: Expression, diagnostics: Diagnostic[]): ProviderSource | undefined {
  const text = evaluateConstant(expression, []);
  const source =
    text.kind === 'string'
      ? parseProviderSource(text.value)
      : error('Invalid source', 'A constant string such as "hashicorp/aws" is needed.');
  if (typeof source === 'string') return source;
  diagnostics.push(locate(source, expression));
  return undefined;
}

function decodeVersion(expression: Expression, diagnostics: Diagnostic[]): VersionRequirement | undefined {
  if (evaluateConstant(expression, []).kind === 'string') return versionRequirement(expression, diagnostics);
  diagnostics.push(invalidVersion(expression));
  return undefined;
}

function decodeAlias(item: Expression, provider: string, diagnostics: Diagnostic[]): (string | undefined)[] {
  const expression = unquoteJson(item, diagnostics);
  const reference = providerPath(expression) ?? staticReference(expression, diagnostics);
  if (!reference) return [];
  const alias = nameOf(reference.steps[0]);
  if (reference.root === provider && reference.steps.length === (alias === undefined ? 0 : 1)) return [alias];
  const detail = `Each item must be a configuration of this provider, such as ${provider}.west.`;
  diagnostics.push(error('Invalid configuration_aliases value', detail, item));
  return [];
}

export function warnOfSharedSources(requirements: Iterable<RequiredProvider>, diagnostics: Diagnostic[]): void {
  const names = new Map<ProviderSource, string>();
  for (const { name, source, range } of requirements) {
    const earlier = names.get(source);
    if (earlier === undefined) names.set(source, name);
    else
      diagnostics.push(warning('Duplicate required provider', `${source} is already required as "${earlier}".`, range));
  }
}
