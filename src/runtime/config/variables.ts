import { error, type Diagnostic } from '../../language/diagnostics';
import { evaluateConstant } from '../../language/expressions/evaluate';
import { referencesIn } from '../../language/expressions/references';
import { parseTypeConstraint } from '../../language/expressions/type-constraint';
import type { Expression, Reference } from '../../language/syntax/ast';
import { readBody } from '../../language/syntax/body';
import { absenceRange } from '../../language/syntax/body-faults';
import { bodySchema, type AnyBlock } from '../../language/syntax/body-schema';
import { keyOf, keywordOf, literalText, nameOf, unquoteJson } from '../../language/syntax/static-forms';
import { Mismatch, convert } from '../../language/values/convert';
import { DYNAMIC, listType, mapType, withoutOptional, type Type } from '../../language/values/types';
import { unknownValue, type Value } from '../../language/values/value';
import { decodeRules } from './conditions';
import { argument, constantBool, constantString, deprecationMessage } from './constants';
import { declarationOf, labelOf, nameLabel, type DeclarationKind } from './declarations';
import type { CheckRule, Variable } from './module';

const ARGUMENTS = ['description', 'type', 'default', 'nullable', 'sensitive', 'ephemeral', 'const', 'deprecated'];
const VARIABLE = bodySchema({ optional: ARGUMENTS, verbatim: ARGUMENTS, blocks: { validation: [] } });

/** A module block gives these names meanings of its own. */
const RESERVED = 'source version providers provider count for_each lifecycle depends_on locals _'.split(' ');

export const VARIABLES: DeclarationKind<Variable> = {
  blockTypes: ['variable'],
  key: labelOf,
  decode: decodeVariable,
  duplicateTitle: () => 'Duplicate variable declaration',
  missingBaseTitle: () => 'Missing base variable declaration to override',
};

function decodeVariable(block: AnyBlock, diagnostics: Diagnostic[]): Variable {
  const name = nameLabel(block, 0, 'Invalid variable name', diagnostics);
  if (RESERVED.includes(name)) {
    const detail = `"${name}" is reserved, since it has a meaning of its own in a module block.`;
    diagnostics.push(error('Invalid variable name', detail, block.labels[0]));
  }
  const content = readBody(block.body, VARIABLE, diagnostics);
  const type = declaredType(argument(content, 'type'), diagnostics);
  const nullable = constantBool(argument(content, 'nullable'), diagnostics) ?? true;
  const given = argument(content, 'default');
  const validations = decodeRules(content.blocks, 'validation', diagnostics);
  for (const rule of validations) checkTestsVariable(rule, name, diagnostics);
  return {
    ...declarationOf(block),
    name,
    description: constantString(argument(content, 'description'), diagnostics),
    type,
    default: given && defaultValue(given, { type: type ?? DYNAMIC, nullable, block }, diagnostics),
    nullable,
    sensitive: constantBool(argument(content, 'sensitive'), diagnostics) ?? false,
    ephemeral: constantBool(argument(content, 'ephemeral'), diagnostics) ?? false,
    const: constantBool(argument(content, 'const'), diagnostics) ?? false,
    deprecated: deprecationMessage(content, diagnostics),
    validations,
  };
}

/** The `type` of a variable or an output, where a bare `list` or `map` has elements of any type. */
export function declaredType(written: Expression | undefined, diagnostics: Diagnostic[]): Type | undefined {
  if (!written) return undefined;
  const expression = unquoteJson(written, diagnostics);
  const quoted = literalText(expression);
  if (quoted !== undefined) diagnostics.push(quotedType(quoted, expression));
  if (quoted !== undefined || expression.kind === 'invalid') return DYNAMIC;
  const keyword = keywordOf(expression);
  if (keyword === 'list') return listType(DYNAMIC);
  return keyword === 'map' ? mapType(DYNAMIC) : parseTypeConstraint(expression, diagnostics);
}

function quotedType(text: string, expression: Expression): Diagnostic {
  if (text !== 'string' && text !== 'list' && text !== 'map') {
    return error('Invalid legacy variable type hint', 'A type is written without quotes.', expression);
  }
  const detail = `Only Terraform 0.11 and earlier took types in quotes. Write ${text === 'string' ? text : `${text}(string)`}.`;
  return error('Invalid quoted type constraints', detail, expression);
}

export function defaultValue(
  expression: Expression,
  { type, nullable, block }: { type: Type; nullable: boolean; block: AnyBlock },
  diagnostics: Diagnostic[],
): Value {
  const value = convert(evaluateConstant(expression, diagnostics), type);
  if (!(value instanceof Mismatch) && (nullable || value.kind !== 'null')) return value;
  const detail =
    value instanceof Mismatch
      ? `The default does not fit the variable's type: ${value.message}.`
      : 'The default cannot be null when nullable is false.';
  // Where an override has changed the variable, it is the likelier cause.
  const range = 'override' in block.body ? absenceRange(block.body.override) : expression;
  diagnostics.push(error('Invalid default value for variable', detail, range));
  return unknownValue(withoutOptional(type));
}

function checkTestsVariable({ condition }: CheckRule, name: string, diagnostics: Diagnostic[]): void {
  const isTheVariable = ({ root, steps: [step] }: Reference): boolean => {
    const key = keyOf(step);
    return root === 'var' && (key ? literalText(key) : nameOf(step)) === name;
  };
  if (condition.kind === 'invalid' || referencesIn(condition).some(isTheVariable)) return;
  const detail = `The condition must refer to var.${name}, the value that it validates.`;
  diagnostics.push(error('Invalid variable validation condition', detail, condition));
}
