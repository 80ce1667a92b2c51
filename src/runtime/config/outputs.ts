import { error, type Diagnostic } from '../../language/diagnostics';
import { readBody } from '../../language/syntax/body';
import { typeRange } from '../../language/syntax/body-faults';
import { bodySchema, type AnyBlock } from '../../language/syntax/body-schema';
import { decodeRules } from './conditions';
import { argument, constantBool, constantString, deprecationMessage, requiredArgument } from './constants';
import { declarationOf, labelOf, nameLabel, type DeclarationKind } from './declarations';
import { decodeDependsOn } from './meta-arguments';
import type { Output } from './module';
import { declaredType } from './variables';

const SETTINGS = ['description', 'type', 'sensitive', 'ephemeral', 'deprecated', 'depends_on'];
const OUTPUT = bodySchema({
  required: ['value'],
  optional: SETTINGS,
  verbatim: SETTINGS,
  blocks: { precondition: [], postcondition: [] },
});

export const OUTPUTS: DeclarationKind<Output> = {
  blockTypes: ['output'],
  key: labelOf,
  decode: decodeOutput,
  duplicateTitle: () => 'Duplicate output definition',
  missingBaseTitle: () => 'Missing base output definition to override',
};

function decodeOutput(block: AnyBlock, diagnostics: Diagnostic[]): Output {
  const content = readBody(block.body, OUTPUT, diagnostics);
  for (const nested of content.blocks) {
    if (nested.type !== 'postcondition') continue;
    diagnostics.push(error('Postconditions are not allowed', 'An output has only preconditions.', typeRange(nested)));
  }
  return {
    ...declarationOf(block),
    name: nameLabel(block, 0, 'Invalid output name', diagnostics),
    description: constantString(argument(content, 'description'), diagnostics),
    value: requiredArgument(content, 'value', block),
    type: declaredType(argument(content, 'type'), diagnostics),
    sensitive: constantBool(argument(content, 'sensitive'), diagnostics) ?? false,
    ephemeral: constantBool(argument(content, 'ephemeral'), diagnostics) ?? false,
    deprecated: deprecationMessage(content, diagnostics),
    dependsOn: decodeDependsOn(content, diagnostics),
    preconditions: decodeRules(content.blocks, 'precondition', diagnostics),
  };
}
