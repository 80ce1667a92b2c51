import { DiagnosticError, error, locate, type Diagnostic } from '../diagnostics';
import { limitDiagnostic } from '../limits';
import { watchMemory } from '../memory';
import type { Expression } from '../syntax/ast';
import { UNKNOWN, tupleValue, type Value } from '../values/value';
import { evaluateCall } from './calls';
import { evaluateConditional } from './conditional';
import { evaluateObject } from './constructors';
import { Evaluation, type Fault } from './evaluation';
import { involvedValues } from './involved-values';
import { evaluateFor } from './loops';
import { evaluateBinary, evaluateUnary } from './operators';
import { Suspension, type Scope } from './scope';
import { evaluateReference, followSteps } from './steps';
import { evaluateTemplate, evaluateTemplateLoop } from './templates';

/** Appends any faults to `diagnostics`; what failed is unknown in the result. Throws only `Suspension`. */
export function evaluate(expression: Expression, scope: Scope, diagnostics: Diagnostic[]): Value {
  if (expression.kind === 'literal') return expression.value;
  const evaluation = new Evaluation(scope, dispatch);
  try {
    const value = dispatch(evaluation, expression);
    for (const fault of evaluation.faults) diagnostics.push(explain(evaluation, fault));
    return value;
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) diagnostics.push(locate(thrown.diagnostic, expression));
    else if (isStackOverflow(thrown)) diagnostics.push(limitDiagnostic('nesting', expression));
    else throw thrown;
    return UNKNOWN;
  }
}

/** As `evaluate`, for a scope whose functions may have to wait. */
export async function evaluateAsync(expression: Expression, scope: Scope, diagnostics: Diagnostic[]): Promise<Value> {
  for (;;) {
    try {
      return evaluate(expression, scope, diagnostics);
    } catch (thrown) {
      if (!(thrown instanceof Suspension)) throw thrown;
      await thrown.ready;
    }
  }
}

const CONSTANT_SCOPE: Scope = {
  resolve: (reference) =>
    error(
      'Variables not allowed',
      'Only a constant value can be written here. If this is meant as text, put it in quotes.',
      reference,
    ),
};

/** For where neither references nor calls are allowed. */
export function evaluateConstant(expression: Expression, diagnostics: Diagnostic[]): Value {
  return evaluate(expression, CONSTANT_SCOPE, diagnostics);
}

function dispatch(evaluation: Evaluation, node: Expression): Value {
  switch (node.kind) {
    case 'literal':
      return node.value;
    case 'reference':
      return evaluateReference(evaluation, node);
    case 'access':
      return followSteps(evaluation, dispatch(evaluation, node.source), node.steps, node);
    case 'group':
      return dispatch(evaluation, node.inner);
    case 'template':
      return counted(evaluateTemplate(evaluation, node));
    case 'template-loop':
      return counted(evaluateTemplateLoop(evaluation, node));
    case 'tuple':
      return tupleValue(node.items.map((item) => dispatch(evaluation, item)));
    case 'object':
      return evaluateObject(evaluation, node);
    case 'call':
      return counted(evaluateCall(evaluation, node));
    case 'unary':
      return evaluateUnary(evaluation, node);
    case 'binary':
      return evaluateBinary(evaluation, node);
    case 'conditional':
      return evaluateConditional(evaluation, node);
    case 'for':
      return counted(evaluateFor(evaluation, node));
    case 'invalid':
      return UNKNOWN;
  }
}

/** For the forms that can make a large value from small ones. */
function counted(value: Value): Value {
  watchMemory(value.size);
  return value;
}

function explain(evaluation: Evaluation, { describe, subject, variables }: Fault): Diagnostic {
  const discreet = Boolean(variables?.inheritedMarks);
  const diagnostic = describe(discreet);
  if (!subject || discreet) return diagnostic;
  evaluation.variables = variables;
  const values = involvedValues(subject, evaluation);
  return values.length > 0 ? { ...diagnostic, values } : diagnostic;
}

/** Nesting is limited within one file, but templates that render each other can add up to more. */
function isStackOverflow(thrown: unknown): boolean {
  return thrown instanceof RangeError && thrown.message.includes('call stack');
}
