/** Arguments whose values must be known before anything is evaluated. */
import { error, warning, type Diagnostic } from '../../language/diagnostics';
import { evaluateConstant } from '../../language/expressions/evaluate';
import { spanning } from '../../language/source';
import type { Expression, Reference } from '../../language/syntax/ast';
import type { AnyBlock, Content } from '../../language/syntax/body-schema';
import { isJsonFile, keywordOf, literalText, rejectForm, unquote } from '../../language/syntax/static-forms';
import { Mismatch, convert } from '../../language/values/convert';
import { BOOL, STRING, type PrimitiveType } from '../../language/values/types';
import type { Value } from '../../language/values/value';
import { parseConstraints } from '../sources/versions';
import type { VersionRequirement } from './module';

export function argument(content: Content, name: string): Expression | undefined {
  return content.attributes.get(name)?.expression;
}

/** For an argument that the schema requires, so that its absence has been reported. */
export function requiredArgument(content: Content, name: string, { header }: AnyBlock): Expression {
  return argument(content, name) ?? { kind: 'invalid', ...spanning(header, header) };
}

function constantOfType(expression: Expression, type: PrimitiveType, diagnostics: Diagnostic[]): Value | undefined {
  const value = convert(evaluateConstant(expression, diagnostics), type);
  if (!(value instanceof Mismatch) && value.kind !== 'null') return value;
  diagnostics.push(error('Unsuitable value type', `A ${type.kind} is needed here.`, expression));
  return undefined;
}

export function constantString(expression: Expression | undefined, diagnostics: Diagnostic[]): string | undefined {
  const value = expression && constantOfType(expression, STRING, diagnostics);
  return value?.kind === 'string' ? value.value : undefined;
}

/** The `deprecated` argument of a variable or an output. */
export function deprecationMessage(content: Content, diagnostics: Diagnostic[]): string | undefined {
  const expression = argument(content, 'deprecated');
  const message = constantString(expression, diagnostics);
  if (message?.trim() !== '') return message;
  const detail = 'It must say what to use instead. Remove the argument if nothing is deprecated.';
  return void diagnostics.push(error('Invalid "deprecated" argument', detail, expression));
}

export function constantBool(expression: Expression | undefined, diagnostics: Diagnostic[]): boolean | undefined {
  const value = expression && constantOfType(expression, BOOL, diagnostics);
  return value?.kind === 'bool' ? value.value : undefined;
}

/** Null sets no requirement. */
export function versionRequirement(
  expression: Expression | undefined,
  diagnostics: Diagnostic[],
): VersionRequirement | undefined {
  if (!expression) return undefined;
  const value = convert(evaluateConstant(expression, diagnostics), STRING);
  if (!(value instanceof Mismatch)) {
    if (value.kind !== 'string') return undefined;
    const constraints = parseConstraints(value.value);
    if (constraints) return { text: value.value, constraints, range: expression };
  }
  diagnostics.push(invalidVersion(expression));
  return undefined;
}

export function invalidVersion(expression: Expression): Diagnostic {
  return error('Invalid version constraint', 'A string such as "~> 1.2" or ">= 1.2, < 2.0" is needed.', expression);
}

/** Takes the quotes off a reference: JSON needs them, and the native syntax needed them until Terraform 0.12. */
export function unquoteReference(expression: Expression, diagnostics: Diagnostic[]): Expression {
  if (literalText(expression) === undefined) return expression;
  const isQuoted = expression.file.text[expression.start] === '"';
  if (isQuoted && !isJsonFile(expression.file)) {
    diagnostics.push(warning('Quoted references are deprecated', 'Leave out the quotes.', expression));
  }
  return unquote(expression, diagnostics);
}

export function staticReference(expression: Expression, diagnostics: Diagnostic[]): Reference | undefined {
  if (expression.kind === 'reference') return expression;
  const detail = 'A plain reference is needed here: names and literal keys, with nothing to calculate.';
  return rejectForm(expression, detail, diagnostics);
}

/** One of the keywords in `choices`, the first of which is the default. */
export function keywordArgument<Keyword extends string>(
  content: Content,
  name: string,
  choices: readonly [Keyword, ...Keyword[]],
  diagnostics: Diagnostic[],
): Keyword {
  const expression = argument(content, name);
  if (!expression) return choices[0];
  const bare = keywordOf(expression);
  const keyword = choices.find((choice) => choice === (bare ?? literalText(expression)));
  if (!keyword) {
    diagnostics.push(error(`Invalid "${name}" keyword`, `It must be ${choices.join(' or ')}.`, expression));
  } else if (bare === undefined) {
    diagnostics.push(warning('Quoted keywords are deprecated', 'Leave out the quotes.', expression));
  }
  return keyword ?? choices[0];
}
