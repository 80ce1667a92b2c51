/** The functions that take expressions rather than values: `try`, `can` and `convert`. */
import { error, type Diagnostic } from '../diagnostics';
import type { Call, Expression } from '../syntax/ast';
import { Mismatch, convert } from '../values/convert';
import { symbolic, termsCreated } from '../values/term';
import { BOOL } from '../values/types';
import {
  FALSE,
  NOT_NULL,
  TRUE,
  UNKNOWN,
  isSymbolic,
  isWhollyKnown,
  unknownValue,
  withMarks,
  type Value,
} from '../values/value';
import type { Evaluation, Fault } from './evaluation';
import { readTypeExpression } from './type-expression';

interface SpecialForm {
  readonly least: number;
  readonly most: number;
  evaluate(evaluation: Evaluation, call: Call): Value;
}

export const SPECIAL_FORMS: ReadonlyMap<string, SpecialForm> = new Map([
  ['try', { least: 1, most: Infinity, evaluate: evaluateTry }],
  ['can', { least: 1, most: 1, evaluate: evaluateCan }],
  ['convert', { least: 2, most: 2, evaluate: evaluateConvert }],
]);

interface Probe {
  readonly value: Value;
  readonly faults: readonly Fault[];
  /** Whether it would succeed whatever the unknowns turn out to be. Terms that merely pass through do not cast doubt. */
  readonly certain: boolean;
}

function probe(evaluation: Evaluation, expression: Expression): Probe {
  const doubts = (): number => evaluation.doubtfulSteps + termsCreated();
  const before = doubts();
  const { value, faults } = evaluation.attempt(expression);
  return { value, faults, certain: isWhollyKnown(value) || (isSymbolic(value) && doubts() === before) };
}

function evaluateTry(evaluation: Evaluation, call: Call): Value {
  const candidates: Value[] = [];
  const faults: Fault[] = [];
  for (const argument of call.args) {
    const { value, certain, faults: own } = probe(evaluation, argument);
    faults.push(...own);
    if (own.length > 0) continue;
    if (candidates.length === 0 && !certain && !isSymbolic(value)) return UNKNOWN;
    candidates.push(value);
    if (certain) break;
  }
  if (candidates.length === 1) return candidates[0]!;
  if (candidates.length === 0) return evaluation.report((discreet) => describeExhaustion(call, faults, discreet), call);
  const marks = candidates.reduce((all, candidate) => all | candidate.marks, 0);
  return withMarks(symbolic({ kind: 'call', name: 'try', operands: candidates }), marks);
}

function describeExhaustion(call: Call, faults: readonly Fault[], discreet: boolean): Diagnostic {
  const reasons = faults.map(({ describe, variables }) => {
    const { title, detail } = describe(discreet || Boolean(variables?.inheritedMarks));
    return `\n- ${title}: ${detail}`;
  });
  return error(
    'Error in function call',
    `The call to "try" failed, because none of its arguments succeeded:${reasons.join('')}`,
    call,
  );
}

function evaluateCan(evaluation: Evaluation, call: Call): Value {
  const { value, faults, certain } = probe(evaluation, call.args[0]!);
  if (faults.length > 0) return FALSE;
  if (certain) return TRUE;
  return isSymbolic(value)
    ? symbolic({ kind: 'call', name: 'can', operands: [value] }, BOOL, NOT_NULL)
    : unknownValue(BOOL);
}

function evaluateConvert(evaluation: Evaluation, call: Call): Value {
  const [subject, constraint] = call.args as [Expression, Expression];
  const value = evaluation.evaluate(subject);
  const diagnostics: Diagnostic[] = [];
  const type = readTypeExpression(constraint, {
    diagnostics,
    evaluateDefault: (fallback) => evaluation.evaluate(fallback),
  });
  for (const diagnostic of diagnostics) evaluation.report(() => diagnostic);
  if (diagnostics.length > 0) return UNKNOWN;
  if (isSymbolic(value)) evaluation.doubtfulSteps++;
  const converted = convert(value, type);
  if (!(converted instanceof Mismatch)) return converted;
  return evaluation.fail(
    'Invalid function argument',
    `This value does not convert to the given type: ${converted.message}.`,
    subject,
  );
}
