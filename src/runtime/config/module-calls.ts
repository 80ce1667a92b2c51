import { error, type Diagnostic } from '../../language/diagnostics';
import { describeLocation } from '../../language/source';
import type { Attribute, Expression } from '../../language/syntax/ast';
import { readAttributes, readBody, splitBody } from '../../language/syntax/body';
import { bodySchema, type AnyBlock } from '../../language/syntax/body-schema';
import { rejectForm } from '../../language/syntax/static-forms';
import { argument, constantBool, requiredArgument } from './constants';
import { declarationOf, labelOf, nameLabel, singleBlock, type DeclarationKind } from './declarations';
import { decodeDependsOn, decodeRepetition, ownArguments, rejectReservedBlocks } from './meta-arguments';
import type { ModuleCall, PassedProvider } from './module';
import { decodeProviderReference, providerKey } from './provider-names';

const VERBATIM = ['providers', 'depends_on', 'ignore_nested_deprecations'];
const MODULE = bodySchema({
  required: ['source'],
  optional: ['version', 'count', 'for_each', ...VERBATIM],
  verbatim: VERBATIM,
  blocks: { lifecycle: [], locals: [], provider: ['type'], _: [] },
});
const LIFECYCLE = bodySchema({ optional: ['enabled'] });

export const MODULE_CALLS: DeclarationKind<ModuleCall> = {
  blockTypes: ['module'],
  key: labelOf,
  decode: decodeModuleCall,
  duplicateTitle: () => 'Duplicate module call',
  missingBaseTitle: () => 'Missing module call to override',
};

function decodeModuleCall(block: AnyBlock, diagnostics: Diagnostic[]): ModuleCall {
  const content = splitBody(block.body, MODULE, diagnostics);
  rejectReservedBlocks(content, ['locals', 'provider'], block, diagnostics);
  const lifecycle = singleBlock(content.blocks, 'lifecycle', diagnostics);
  const enabled = lifecycle && decodeEnabled(lifecycle, diagnostics);
  const providers = argument(content, 'providers');
  return {
    ...declarationOf(block),
    ...decodeRepetition(content, enabled, diagnostics),
    name: nameLabel(block, 0, 'Invalid module instance name', diagnostics),
    source: requiredArgument(content, 'source', block),
    version: argument(content, 'version'),
    providers: providers && decodePassedProviders(providers, diagnostics),
    dependsOn: decodeDependsOn(content, diagnostics),
    inputs: readAttributes(ownArguments(content, diagnostics), diagnostics),
    ignoreNestedDeprecations: constantBool(argument(content, 'ignore_nested_deprecations'), diagnostics) ?? false,
  };
}

/** OpenTofu's `enabled` is all that the `lifecycle` of a module call can hold. */
function decodeEnabled(lifecycle: AnyBlock, diagnostics: Diagnostic[]): Attribute | undefined {
  if (splitBody(lifecycle.body, LIFECYCLE, []).attributes.has('enabled')) {
    return readBody(lifecycle.body, LIFECYCLE, diagnostics).attributes.get('enabled');
  }
  const detail =
    'A module call has no lifecycle settings but "enabled". Set the others on the resources in the module.';
  diagnostics.push(error('Reserved block type name in module block', detail, lifecycle.header));
  return undefined;
}

function decodePassedProviders(expression: Expression, diagnostics: Diagnostic[]): PassedProvider[] | undefined {
  if (expression.kind !== 'object') {
    return rejectForm(expression, 'A map written out in braces is needed here: { aws = aws.west }.', diagnostics);
  }
  const passed = new Map<string, PassedProvider>();
  for (const { key, value } of expression.items) {
    const inChild = decodeProviderReference(key, diagnostics);
    const inParent = decodeProviderReference(value, diagnostics);
    if (!inChild || !inParent) continue;
    const name = providerKey(inChild);
    const earlier = passed.get(name);
    if (!earlier) passed.set(name, { inChild, inParent });
    else {
      const detail = `A configuration is already passed as ${name} at ${describeLocation(earlier.inChild.range)}.`;
      diagnostics.push(error('Duplicate provider address', detail, key));
    }
  }
  return [...passed.values()];
}
