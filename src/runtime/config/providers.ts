import { error, warning, type Diagnostic } from '../../language/diagnostics';
import { splitBody } from '../../language/syntax/body';
import { nameRange } from '../../language/syntax/body-faults';
import { bodySchema, type AnyBlock, type Content } from '../../language/syntax/body-schema';
import { isIdentifier } from '../../language/syntax/characters';
import { argument, constantString, versionRequirement } from './constants';
import { NAME_RULE, declarationOf, labelOf, type DeclarationKind } from './declarations';
import { ownArguments, rejectReservedBlocks } from './meta-arguments';
import type { ProviderConfig } from './module';
import { checkLocalName, providerKey } from './provider-names';

const RESERVED_ARGUMENTS = ['count', 'depends_on', 'source'];
const PROVIDER = bodySchema({
  optional: ['alias', 'version', 'for_each', ...RESERVED_ARGUMENTS],
  verbatim: ['alias', 'version'],
  blocks: { _: [], lifecycle: [], locals: [] },
});

export const PROVIDERS: DeclarationKind<ProviderConfig> = {
  blockTypes: ['provider'],
  key: (block) => providerKey({ name: labelOf(block), alias: aliasOf(block) }),
  decode: decodeProvider,
  duplicateTitle: () => 'Duplicate provider configuration',
  // A default configuration is there even when no block declares it.
  missingBaseTitle: (block) =>
    aliasOf(block) === undefined ? undefined : 'Missing base provider configuration for override',
};

function aliasOf(block: AnyBlock): string | undefined {
  return constantString(argument(splitBody(block.body, PROVIDER, []), 'alias'), []);
}

function decodeProvider(block: AnyBlock, diagnostics: Diagnostic[]): ProviderConfig {
  const content = splitBody(block.body, PROVIDER, diagnostics);
  checkLocalName(labelOf(block), block.header, diagnostics);
  checkArguments(content, diagnostics);
  rejectReservedBlocks(content, ['lifecycle', 'locals'], block, diagnostics);
  const alias = constantString(argument(content, 'alias'), diagnostics);
  if (alias !== undefined && !isIdentifier(alias)) {
    diagnostics.push(error('Invalid provider configuration alias', NAME_RULE, argument(content, 'alias')));
  }
  return {
    ...declarationOf(block),
    name: labelOf(block),
    alias,
    forEach: argument(content, 'for_each'),
    version: versionRequirement(argument(content, 'version'), diagnostics),
    body: ownArguments(content, diagnostics),
  };
}

function checkArguments({ attributes }: Content, diagnostics: Diagnostic[]): void {
  for (const [name, attribute] of attributes) {
    if (RESERVED_ARGUMENTS.includes(name)) {
      const detail = `"${name}" is set aside for a later version of the language.`;
      diagnostics.push(error('Reserved argument name in provider block', detail, nameRange(attribute)));
    } else if (name === 'version') {
      const title = 'Version constraints inside provider configuration blocks are deprecated';
      diagnostics.push(warning(title, 'Move the constraint to required_providers.', attribute.expression));
    } else if (name === 'for_each' && !attributes.has('alias')) {
      const detail = 'A default provider configuration has exactly one instance. Give this one an alias.';
      diagnostics.push(error('Alias required when using "for_each"', detail, nameRange(attribute)));
    }
  }
}
