/** Merges the component files of one directory. */
import { error, type Diagnostic } from '../../../language/diagnostics';
import { didYouMean } from '../../../language/suggestions';
import { readBody } from '../../../language/syntax/body';
import { bodySchema, type AnyBlock } from '../../../language/syntax/body-schema';
import { BUILTIN_PROVIDER, impliedProviderSource } from '../../addresses/provider-address';
import { assembleModule } from '../../config/assemble';
import { argument } from '../../config/constants';
import { declarationOf, labelOf, nameLabel, singleBlock } from '../../config/declarations';
import { decodeLocals } from '../../config/locals';
import type { RequiredProvider } from '../../config/module';
import { decodeRequiredProviders, warnOfSharedSources } from '../../config/required-providers';
import type { ModuleLocation } from '../../sources/module-resolver';
import { isComponentFile } from '../files';
import { decodeCall, decodeRemoved } from './calls';
import { declareBlocks, readFiles, type MergedFiles } from './read-files';
import type { ProviderBlock, Stack } from './stack';
import { decodeOutput, decodeVariable } from './typed-blocks';

const FILE = bodySchema({
  optional: ['language'],
  blocks: {
    component: ['name'],
    stack: ['name'],
    variable: ['name'],
    output: ['name'],
    locals: [],
    required_providers: [],
    provider: ['type', 'name'],
    removed: [],
  },
});
const PROVIDER = bodySchema({ optional: ['for_each'], blocks: { config: [] } });

export async function readStack(location: ModuleLocation): Promise<Stack> {
  const diagnostics: Diagnostic[] = [];
  const merged = await readFiles(location, isComponentFile, FILE, diagnostics);
  const declared = <T>(type: string, decode: (block: AnyBlock) => T): Map<string, T> =>
    declareBlocks(type, merged, diagnostics, decode);
  const required = decodeRequirements(merged, diagnostics);
  // With a file missing, a provider that seems not to be required may well be.
  const providers = declared('provider', (block) =>
    decodeProvider(block, required, merged.incomplete ? [] : diagnostics),
  );
  return {
    ...assembleModule([]),
    files: merged.files,
    incomplete: merged.incomplete,
    diagnostics,
    requiredProviders: required,
    variables: declared('variable', (block) => decodeVariable(block, required, diagnostics)),
    outputs: declared('output', (block) => decodeOutput(block, required, diagnostics)),
    locals: decodeLocals(merged, diagnostics),
    providerBlocks: new Map(Array.from(providers, ([name, block]) => [`provider.${name}`, block])),
    calls: [
      ...declared('component', (block) => decodeCall(block, diagnostics)).values(),
      ...declared('stack', (block) => decodeCall(block, diagnostics)).values(),
      ...merged.primary.flatMap((block) => (block.type === 'removed' && decodeRemoved(block, diagnostics)) || []),
    ],
  };
}

function decodeRequirements({ primary }: MergedFiles, diagnostics: Diagnostic[]): Map<string, RequiredProvider> {
  const block = singleBlock(primary, 'required_providers', diagnostics);
  const requirements = block ? decodeRequiredProviders(block, diagnostics) : [];
  warnOfSharedSources(requirements, diagnostics);
  for (const { name, source, version, range } of requirements) {
    if (source === BUILTIN_PROVIDER && version) {
      diagnostics.push(error('Invalid version constraint', 'The built-in provider has no versions.', version.range));
    } else if (source !== BUILTIN_PROVIDER && !version) {
      diagnostics.push(error('Missing required argument', `A stack must give a "version" for ${name}.`, range));
    }
  }
  return new Map(requirements.map((requirement) => [requirement.name, requirement]));
}

function decodeProvider(
  block: AnyBlock,
  required: ReadonlyMap<string, RequiredProvider>,
  diagnostics: Diagnostic[],
): ProviderBlock {
  const type = labelOf(block);
  nameLabel(block, 1, 'Invalid provider configuration name', diagnostics);
  if (!required.has(type)) {
    const detail = `"${type}" is not in this stack's required_providers.${didYouMean(type, required.keys())}`;
    diagnostics.push(error('Undeclared provider local name', detail, block.labels[0]));
  }
  const content = readBody(block.body, PROVIDER, diagnostics);
  return {
    ...declarationOf(block),
    source: required.get(type)?.source ?? impliedProviderSource(type),
    forEach: argument(content, 'for_each'),
    config: singleBlock(content.blocks, 'config', diagnostics)?.body,
  };
}
