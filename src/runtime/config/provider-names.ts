/** How a module names providers and their configurations. */
import { error, type Diagnostic } from '../../language/diagnostics';
import type { SourceRange } from '../../language/source';
import type { Expression } from '../../language/syntax/ast';
import type { AnyBlock, Content } from '../../language/syntax/body-schema';
import { isIdentifier } from '../../language/syntax/characters';
import { isJsonFile, keyOf, nameOf, pathOf, type NamePath } from '../../language/syntax/static-forms';
import { impliedProviderSource, type ProviderSource } from '../addresses/provider-address';
import { argument, unquoteReference } from './constants';
import { labelOf } from './declarations';
import type { ProviderReference, Settings } from './module';

export function providerSourceOf(module: Settings, localName: string): ProviderSource {
  return module.requiredProviders.get(localName)?.source ?? impliedProviderSource(localName);
}

/** `aws` or `aws.west`. */
export function providerKey({ name, alias }: { readonly name: string; readonly alias?: string | undefined }): string {
  return alias === undefined ? name : `${name}.${alias}`;
}

export function checkLocalName(name: string, range: SourceRange, diagnostics: Diagnostic[]): boolean {
  const isValid = name === name.toLowerCase() && name.split('-').every((word) => /^[\p{L}\p{M}\p{N}]+$/u.test(word));
  if (!isValid) {
    const detail = `"${name}" cannot name a provider: use lower-case letters and digits, with single dashes between them.`;
    diagnostics.push(error('Invalid provider local name', detail, range));
  }
  return isValid;
}

/** As `pathOf`, but the word `null`, which parses as a value, is the name of a provider. */
export function providerPath(expression: Expression): NamePath | undefined {
  const { source, steps } = expression.kind === 'access' ? expression : { source: expression, steps: [] };
  return source.kind === 'literal' && source.value.kind === 'null' ? { root: 'null', steps } : pathOf(expression);
}

export function decodeProviderReference(written: Expression, diagnostics: Diagnostic[]): ProviderReference | undefined {
  const expression = unquoteReference(written, diagnostics);
  if (expression.kind === 'invalid') return undefined;
  const path =
    isJsonFile(written.file) && written.kind === 'literal' && written.value.kind === 'null'
      ? undefined
      : providerPath(expression);
  const alias = nameOf(path?.steps[0]);
  const key = alias === undefined ? undefined : keyOf(path?.steps[1]);
  if (path?.steps.length !== [alias, key].filter((part) => part !== undefined).length) {
    const detail = 'A provider name is needed, with or without an alias: aws or aws.west.';
    diagnostics.push(error('Invalid provider configuration reference', detail, written));
    return undefined;
  }
  return checkLocalName(path.root, written, diagnostics) ? { name: path.root, alias, key, range: written } : undefined;
}

/** The `provider` argument of a resource or action, or else the provider that the first word of its type names. */
export function providerOf(block: AnyBlock, content: Content, diagnostics: Diagnostic[]): ProviderReference {
  const written = argument(content, 'provider');
  const explicit = written && decodeProviderReference(written, diagnostics);
  if (explicit) return explicit;
  const type = labelOf(block);
  const name = type.split('_', 1)[0]!;
  if (!written && isIdentifier(type)) checkLocalName(name.toLowerCase(), block.header, diagnostics);
  return { name, alias: undefined, key: undefined, range: block.labels[0]!, implied: true };
}
