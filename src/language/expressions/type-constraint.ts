import type { Diagnostic } from '../diagnostics';
import type { Expression } from '../syntax/ast';
import type { Type } from '../values/types';
import { evaluateConstant } from './evaluate';
import { readTypeExpression, type TypeContext } from './type-expression';

/** The `type` of a declaration, whose optional attributes have constants for defaults. */
export function parseTypeConstraint(
  expression: Expression,
  diagnostics: Diagnostic[],
  custom?: TypeContext['custom'],
): Type {
  return readTypeExpression(expression, {
    diagnostics,
    custom,
    evaluateDefault: (given) => evaluateConstant(given, diagnostics),
  });
}
