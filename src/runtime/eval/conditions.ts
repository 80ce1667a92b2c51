/** Validations, preconditions, postconditions and assertions. */
import { error, warning, type Severity } from '../../language/diagnostics';
import { involvedValues } from '../../language/expressions/involved-values';
import { describeLocation, type SourceRange } from '../../language/source';
import type { Expression } from '../../language/syntax/ast';
import { Mismatch, convert } from '../../language/values/convert';
import { BOOL, STRING } from '../../language/values/types';
import { EPHEMERAL } from '../../language/values/value';
import type { CheckRule } from '../config/module';
import type { Frame } from './frame';
import type { CheckStatus } from './glue';

export interface Outcome {
  readonly status: CheckStatus;
  readonly failures: readonly string[];
}

export interface RuleOptions {
  readonly title: string;
  /** `undefined` to look only for faults in the rules themselves. */
  readonly severity: Severity | undefined;
  /** Where a failure is reported, if not at its condition. */
  readonly range?: SourceRange;
  /** The title of a warning for a condition that is not known yet. */
  readonly unknownTitle?: string;
}

const WORST_FIRST: readonly CheckStatus[] = ['error', 'fail', 'unknown', 'pass'];

export function combineOutcomes(outcomes: readonly Outcome[]): Outcome {
  const status = WORST_FIRST.find((candidate) => outcomes.some((outcome) => outcome.status === candidate)) ?? 'pass';
  return { status, failures: outcomes.flatMap(({ failures }) => failures) };
}

export function checkRules(rules: readonly CheckRule[], frame: Frame, options: RuleOptions): Outcome {
  return combineOutcomes(rules.map((rule) => checkRule(rule, frame, options)));
}

function checkRule(rule: CheckRule, frame: Frame, { title, severity, range, unknownTitle }: RuleOptions): Outcome {
  const { condition } = rule;
  const reported = frame.diagnostics.length;
  const result = convert(frame.evaluate(condition), BOOL);
  if (result instanceof Mismatch || result.kind === 'null') {
    const found = result instanceof Mismatch ? 'neither' : 'null';
    frame.report(error('Invalid condition result', `A condition must be true or false, but is ${found}.`, condition));
    return { status: 'error', failures: [] };
  }
  if (result.kind !== 'bool') {
    if (frame.diagnostics.length > reported) return { status: 'error', failures: [] };
    if (unknownTitle) frame.report(warning(unknownTitle, 'It will be checked during the apply.', condition));
    return { status: 'unknown', failures: [] };
  }
  if (result.value) return { status: 'pass', failures: [] };

  const message = messageOf(rule.errorMessage, frame);
  const detail = range ? `${message}\n\nThe rule is at ${describeLocation(rule.range)}.` : message;
  if (severity)
    frame.report({ severity, title, detail, range: range ?? condition, values: involvedValues(condition, frame) });
  return { status: 'fail', failures: [message] };
}

function messageOf(expression: Expression, frame: Frame): string {
  const message = convert(frame.evaluate(expression), STRING);
  if (message instanceof Mismatch || message.kind === 'null') {
    frame.report(error('Invalid error message', 'An error message must be a string.', expression));
    return 'The condition is not met.';
  }
  if (message.marks) {
    const kind = message.marks & EPHEMERAL ? 'ephemeral' : 'sensitive';
    frame.report(warning(`Error message refers to ${kind} values`, 'So it is not shown.', expression));
    return `The condition is not met. Its message is not shown, because it holds ${kind} values.`;
  }
  if (message.kind === 'string') return message.value.trim();
  return 'The condition is not met. Its message is not known yet.';
}
