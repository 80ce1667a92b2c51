/** For reading the files that steer an installation, in which everything is a constant. */
import { DiagnosticError, error, type Diagnostic } from '../../../language/diagnostics';
import { evaluateConstant } from '../../../language/expressions/evaluate';
import type { Expression } from '../../../language/syntax/ast';
import { Mismatch, convert } from '../../../language/values/convert';
import { membersOf } from '../../../language/values/paths';
import { STRING, listType } from '../../../language/values/types';

export function constantStrings(expression: Expression | undefined, diagnostics: Diagnostic[]): string[] {
  if (!expression) return [];
  const list = convert(evaluateConstant(expression, diagnostics), listType(STRING));
  if (list instanceof Mismatch) {
    diagnostics.push(error('Unsuitable value type', 'A list of strings is needed here.', expression));
    return [];
  }
  return Array.from(membersOf(list)).flatMap(([, item]) => (item.kind === 'string' ? item.value : []));
}

export function throwFirstError(diagnostics: readonly Diagnostic[]): void {
  const first = diagnostics.find(({ severity }) => severity === 'error');
  if (first) throw new DiagnosticError(first);
}
