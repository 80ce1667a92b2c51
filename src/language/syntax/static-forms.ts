/** Expressions that are read for their form, not their value: keywords, lists and paths. */
import { error, type Diagnostic } from '../diagnostics';
import { spanning, type SourceFile } from '../source';
import type { Expression, Step } from './ast';
import { isIdentifier } from './characters';
import { parseExpression } from './parse';

export function isJsonFile(file: SourceFile): boolean {
  return file.name.endsWith('.json');
}

export function literalText(expression: Expression): string | undefined {
  return expression.kind === 'literal' && expression.value.kind === 'string' ? expression.value.value : undefined;
}

/** A bare name, which JSON writes as a string. */
export function keywordOf(expression: Expression): string | undefined {
  if (expression.kind === 'reference') return expression.steps.length === 0 ? expression.root : undefined;
  const text = isJsonFile(expression.file) ? literalText(expression) : undefined;
  return text !== undefined && isIdentifier(text) ? text : undefined;
}

/** Reads the text of a string literal as an expression. Anything else is returned as it is. */
export function unquote(expression: Expression, diagnostics: Diagnostic[]): Expression {
  const text = literalText(expression);
  if (text === undefined) return expression;
  const { file, start, end } = expression;
  const parsed = parseExpression({ ...file, text }, expression);
  if (parsed.diagnostics.length === 0) return parsed.expression;
  const detail = 'This string must hold a single reference or type, written without "${ }" around it.';
  diagnostics.push(error('Invalid expression', detail, expression));
  return { kind: 'invalid', file, start, end };
}

/** JSON writes references and types as strings. */
export function unquoteJson(expression: Expression, diagnostics: Diagnostic[]): Expression {
  return isJsonFile(expression.file) ? unquote(expression, diagnostics) : expression;
}

/** Says that the expression has the wrong form, unless its syntax error has been reported. */
export function rejectForm(expression: Expression, detail: string, diagnostics: Diagnostic[]): undefined {
  if (expression.kind !== 'invalid') diagnostics.push(error('Invalid expression', detail, expression));
  return undefined;
}

export function listItems(expression: Expression | undefined, diagnostics: Diagnostic[]): readonly Expression[] {
  if (expression?.kind === 'tuple') return expression.items;
  if (expression) rejectForm(expression, 'A list written out in square brackets is needed here.', diagnostics);
  return [];
}

export interface NamePath {
  readonly root: string;
  readonly steps: readonly Step[];
}

/** A name and all the steps after it, whether or not their keys are literals. */
export function pathOf(expression: Expression): NamePath | undefined {
  if (expression.kind === 'reference') return expression;
  if (expression.kind !== 'access') return undefined;
  const source = pathOf(expression.source);
  return source && { root: source.root, steps: [...source.steps, ...expression.steps] };
}

/** The key of `[0]` or `[each.key]`. */
export function keyOf(step: Step | undefined): Expression | undefined {
  if (step?.kind === 'key') return { kind: 'literal', value: step.key, ...spanning(step, step) };
  return step?.kind === 'index' ? step.key : undefined;
}

/** The name of `.name`. */
export function nameOf(step: Step | undefined): string | undefined {
  return step?.kind === 'attribute' ? step.name : undefined;
}
