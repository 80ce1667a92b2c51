/** A stack's variables and outputs, which unlike a module's must have a type. */
import { error, hasErrors, type Diagnostic } from '../../../language/diagnostics';
import { parseTypeConstraint } from '../../../language/expressions/type-constraint';
import type { Call } from '../../../language/syntax/ast';
import { readBody } from '../../../language/syntax/body';
import { bodySchema, type AnyBlock, type Content } from '../../../language/syntax/body-schema';
import { unquoteJson } from '../../../language/syntax/static-forms';
import { DYNAMIC, hasDynamic, type Type } from '../../../language/values/types';
import { decodeRules } from '../../config/conditions';
import { argument, constantBool, constantString, requiredArgument } from '../../config/constants';
import { declarationOf, nameLabel } from '../../config/declarations';
import type { Output, Settings, Variable } from '../../config/module';
import { decodeProviderReference, providerKey } from '../../config/provider-names';
import { defaultValue } from '../../config/variables';
import { providerType } from './provider-values';

type Providers = Settings['requiredProviders'];

const SHARED = ['description', 'sensitive', 'ephemeral'];
const VARIABLE = bodySchema({
  required: ['type'],
  optional: [...SHARED, 'default'],
  verbatim: [...SHARED, 'type', 'default'],
  blocks: { validation: [] },
});
const OUTPUT = bodySchema({ required: ['type', 'value'], optional: SHARED, verbatim: [...SHARED, 'type'] });

export function decodeVariable(block: AnyBlock, providers: Providers, diagnostics: Diagnostic[]): Variable {
  const content = readBody(block.body, VARIABLE, diagnostics);
  const shared = decodeShared(block, content, providers, diagnostics);
  const written = argument(content, 'default');
  const fallback = written && defaultValue(written, { type: shared.type, nullable: true, block }, diagnostics);
  return {
    ...shared,
    default: fallback,
    // Null gives way to a default, as it does in a module's variable that is not nullable.
    nullable: !fallback || fallback.kind === 'null',
    const: false,
    validations: decodeRules(content.blocks, 'validation', diagnostics),
  };
}

export function decodeOutput(block: AnyBlock, providers: Providers, diagnostics: Diagnostic[]): Output {
  const content = readBody(block.body, OUTPUT, diagnostics);
  const value = requiredArgument(content, 'value', block);
  return { ...decodeShared(block, content, providers, diagnostics), value, dependsOn: [], preconditions: [] };
}

function decodeShared(
  block: AnyBlock,
  content: Content,
  providers: Providers,
  diagnostics: Diagnostic[],
): Omit<Output, 'value' | 'dependsOn' | 'preconditions'> & { readonly type: Type } {
  return {
    ...declarationOf(block),
    name: nameLabel(block, 0, `Invalid ${block.type} name`, diagnostics),
    type: decodeType(block, content, providers, diagnostics),
    description: constantString(argument(content, 'description'), diagnostics),
    sensitive: constantBool(argument(content, 'sensitive'), diagnostics) ?? false,
    ephemeral: constantBool(argument(content, 'ephemeral'), diagnostics) ?? false,
    deprecated: undefined,
  };
}

function decodeType(block: AnyBlock, content: Content, providers: Providers, diagnostics: Diagnostic[]): Type {
  const found: Diagnostic[] = [];
  const expression = unquoteJson(requiredArgument(content, 'type', block), found);
  const readProviderType = (call: Call): Type | undefined => {
    if (call.name !== 'providerconfig') return undefined;
    const reference = call.args.length === 1 ? decodeProviderReference(call.args[0]!, []) : undefined;
    const provider = reference && providers.get(providerKey(reference));
    if (provider) return providerType(provider.source);
    found.push(error('Invalid type specification', 'providerconfig takes one name from required_providers.', call));
    return DYNAMIC;
  };
  const type = parseTypeConstraint(expression, found, readProviderType);
  if (hasDynamic(type) && expression.kind !== 'invalid' && !hasErrors(found)) {
    found.push(error('Invalid type specification', 'A stack has no type "any". Give the exact type.', expression));
  }
  diagnostics.push(...found);
  return type;
}
