/** The `terraform` block, and OpenTofu's `language` block. */
import { error, warning, type Diagnostic } from '../../language/diagnostics';
import { evaluateConstant } from '../../language/expressions/evaluate';
import { describeLocation } from '../../language/source';
import type { Expression } from '../../language/syntax/ast';
import { readAttributes, readBody, splitBody } from '../../language/syntax/body';
import { nameRange } from '../../language/syntax/body-faults';
import { bodySchema, type AnyBlock, type Content } from '../../language/syntax/body-schema';
import { keywordOf, listItems } from '../../language/syntax/static-forms';
import { parseVersion, satisfies } from '../sources/versions';
import { argument, versionRequirement } from './constants';
import { declarationOf, declare, labelOf, singleBlock, type DeclarationKind, type TopLevel } from './declarations';
import type { Backend, OpenBlock, Settings, VersionRequirement } from './module';
import { checkLocalName } from './provider-names';
import { decodeRequiredProviders, warnOfSharedSources } from './required-providers';

const TERRAFORM_ARGUMENTS = ['required_version', 'experiments', 'language'];
const TERRAFORM = bodySchema({
  optional: TERRAFORM_ARGUMENTS,
  verbatim: TERRAFORM_ARGUMENTS,
  blocks: {
    required_providers: [],
    backend: ['type'],
    cloud: [],
    state_store: ['type'],
    provider_meta: ['provider'],
    encryption: [],
  },
});
const LANGUAGE = bodySchema({
  optional: ['edition', 'experiments'],
  verbatim: ['edition', 'experiments'],
  blocks: { compatible_with: [] },
});
const COMPATIBLE_WITH = bodySchema({ optional: ['opentofu'], verbatim: ['opentofu'] });

const DUPLICATE_BACKEND_TITLES = new Map<Backend['kind'], string>([
  ['backend', 'Duplicate backend configuration'],
  ['cloud', 'Duplicate HCP Terraform configurations'],
  ['state_store', 'Duplicate state store configuration'],
]);

const PROVIDER_META: DeclarationKind<OpenBlock> = {
  blockTypes: ['provider_meta'],
  key: labelOf,
  decode: decodeProviderMeta,
  duplicateTitle: () => 'Duplicate provider_meta block',
  missingBaseTitle: () => undefined,
};

/** Each override file replaces the version constraints, the backend, and the requirements of the providers it names. */
export function decodeSettings(topLevel: TopLevel, diagnostics: Diagnostic[]): Settings {
  const overrideFiles = [...new Set(topLevel.overrides.map(({ file }) => file))];
  const layers = [
    topLevel.primary,
    ...overrideFiles.map((file) => topLevel.overrides.filter((block) => block.file === file)),
  ];
  const settings = layers
    .map((blocks) => decodeLayer(blocks, diagnostics))
    .reduce((base, override) => ({
      requiredVersions: override.requiredVersions.length > 0 ? override.requiredVersions : base.requiredVersions,
      openTofuVersions: override.openTofuVersions?.length ? override.openTofuVersions : base.openTofuVersions,
      requiredProviders: new Map([...base.requiredProviders, ...override.requiredProviders]),
      backend: override.backend ?? base.backend,
      providerMeta: new Map([...base.providerMeta, ...override.providerMeta]),
      encryption: override.encryption ?? base.encryption,
    }));
  warnOfSharedSources(settings.requiredProviders.values(), diagnostics);
  return settings;
}

function decodeLayer(topLevel: readonly AnyBlock[], diagnostics: Diagnostic[]): Settings {
  const openTofuVersions = topLevel.flatMap((block) =>
    block.type === 'language' ? decodeLanguageBlock(block, diagnostics) : [],
  );
  const contents = topLevel.flatMap(({ type, body }) =>
    type === 'terraform' ? readBody(body, TERRAFORM, diagnostics) : [],
  );
  for (const content of contents) checkLanguageArguments(content, diagnostics);
  const blocks = contents.flatMap((content) => content.blocks);
  const providers = singleBlock(
    blocks,
    'required_providers',
    diagnostics,
    'Duplicate required providers configuration',
  );
  const requirements = providers ? decodeRequiredProviders(providers, diagnostics) : [];
  return {
    requiredVersions: contents.flatMap(
      (content) => versionRequirement(argument(content, 'required_version'), diagnostics) ?? [],
    ),
    openTofuVersions,
    requiredProviders: new Map(requirements.map((requirement) => [requirement.name, requirement])),
    backend: decodeBackend(blocks, diagnostics),
    providerMeta: declare(PROVIDER_META, { primary: blocks, overrides: [], incomplete: false }, diagnostics),
    encryption: decodeEncryption(blocks, diagnostics),
  };
}

function decodeBackend(blocks: readonly AnyBlock[], diagnostics: Diagnostic[]): Backend | undefined {
  const [first, second] = [...DUPLICATE_BACKEND_TITLES].flatMap(([kind, title]): Backend | [] => {
    const block = singleBlock(blocks, kind, diagnostics, title);
    return block ? { ...declarationOf(block), kind, type: block.labels[0]?.text ?? kind, body: block.body } : [];
  });
  if (first && second) {
    const detail = `The state has one place, and ${describeLocation(second.range)} names another.`;
    diagnostics.push(error(`Both a ${first.kind} and ${second.kind} configuration are present`, detail, first.range));
  }
  return first;
}

function decodeProviderMeta(block: AnyBlock, diagnostics: Diagnostic[]): OpenBlock {
  checkLocalName(labelOf(block), block.header, diagnostics);
  for (const { expression } of readAttributes(block.body, diagnostics, { verbatim: true }).values()) {
    evaluateConstant(expression, diagnostics);
  }
  return { ...declarationOf(block), body: block.body };
}

function decodeEncryption(blocks: readonly AnyBlock[], diagnostics: Diagnostic[]): OpenBlock | undefined {
  const block = singleBlock(blocks, 'encryption', diagnostics, 'Duplicate encryption configuration');
  if (!block) return undefined;
  const detail = "Planwright does not check OpenTofu's key providers and encryption methods.";
  diagnostics.push(warning('Encryption settings not checked', detail, block.header));
  return { ...declarationOf(block), body: block.body };
}

function checkLanguageArguments(content: Content, diagnostics: Diagnostic[]): void {
  checkEdition(argument(content, 'language'), 'TF2021', diagnostics);
  const experiments = content.attributes.get('experiments');
  if (experiments) {
    const detail = 'Released versions have no experiments. Remove this argument.';
    diagnostics.push(error('Module uses experimental features', detail, nameRange(experiments)));
  }
}

/** Gives its constraints on OpenTofu's version. */
function decodeLanguageBlock({ body }: AnyBlock, diagnostics: Diagnostic[]): VersionRequirement[] {
  const content = readBody(body, LANGUAGE, diagnostics);
  checkEdition(argument(content, 'edition'), 'tofu2024', diagnostics);
  for (const item of listItems(argument(content, 'experiments'), diagnostics)) {
    diagnostics.push(
      error('Unknown experiment keyword', 'There is no current experiment. Remove it from the list.', item),
    );
  }
  const requirements = content.blocks.flatMap(
    (block) =>
      versionRequirement(argument(splitBody(block.body, COMPATIBLE_WITH, diagnostics), 'opentofu'), diagnostics) ?? [],
  );
  for (const { constraints, range } of requirements) {
    if (!satisfies(parseVersion('1.11.0')!, constraints)) continue;
    const detail = 'OpenTofu reads language blocks only since 1.12, so this cannot admit an earlier version.';
    diagnostics.push(warning('Ineffective version constraint', detail, range));
  }
  return requirements;
}

function checkEdition(expression: Expression | undefined, only: string, diagnostics: Diagnostic[]): void {
  if (!expression) return;
  const edition = keywordOf(expression);
  if (edition === only) return;
  const title = edition === undefined ? 'Invalid language edition' : 'Unsupported language edition';
  diagnostics.push(error(title, `The only edition is the keyword ${only}.`, expression));
}
