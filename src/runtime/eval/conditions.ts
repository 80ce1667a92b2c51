/** Validations, preconditions, postconditions and assertions. */
import { error, warning, type Severity } from '../../language/diagnostics';
import { involvedValues } from '../../language/expressions/involved-values';
import { describeLocation, type SourceRange } from '../../language/source';
import type { Expression } from '../../language/syntax/ast';
import { Mismatch, convert } from '../../language/values/convert';
import { BOOL, STRING } from '../../language/values/types';
import { EPHEMERAL, UNKNOWN, isWhollyKnown, type Value } from '../../language/values/value';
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
  /** For a variable's validations: where the value was given. A failure is reported there, not at its condition. */
  readonly valueRange?: SourceRange;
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

function checkRule(rule: CheckRule, frame: Frame, { title, severity, valueRange, unknownTitle }: RuleOptions): Outcome {
  const { condition } = rule;
  const reported = frame.diagnostics.length;
  const result = convert(frame.evaluate(condition), BOOL);
  const wasFaulty = frame.diagnostics.length > reported;
  // Terraform finds the faults of a message even while its condition holds.
  const written = frame.evaluate(rule.errorMessage);
  if (result instanceof Mismatch || result.kind === 'null') {
    if (!severity) return { status: 'error', failures: [] };
    const detail = `A condition must be true or false, but is ${result instanceof Mismatch ? 'neither' : 'null'}.`;
    frame.report(error(`Invalid ${valueRange ? 'variable validation' : 'condition'} result`, detail, condition));
    return { status: 'error', failures: [] };
  }
  if (result.kind !== 'bool') {
    if (wasFaulty) return { status: 'error', failures: [] };
    if (unknownTitle) frame.report(warning(unknownTitle, 'It will be checked during the apply.', condition));
    return { status: 'unknown', failures: [] };
  }
  const message = messageOf(written, rule.errorMessage, frame, valueRange === undefined);
  if (result.value) return { status: 'pass', failures: [] };

  const detail = valueRange ? `${message}\n\nThe rule is at ${describeLocation(rule.range)}.` : message;
  const values = involvedValues(condition, frame);
  if (severity) frame.report({ severity, title, detail, range: valueRange ?? condition, values });
  return { status: 'fail', failures: [message] };
}

function messageOf(given: Value, expression: Expression, frame: Frame, warnsIfWithheld: boolean): string {
  const message = isWhollyKnown(given) ? convert(given, STRING) : UNKNOWN;
  if (message instanceof Mismatch || message.kind === 'null') {
    frame.report(error('Invalid error message', 'An error message must be a string.', expression));
    return 'The condition is not met.';
  }
  if (message.kind !== 'string') return 'The condition is not met. Its message is not known yet.';
  if (!message.marks) return message.value.trim();
  const kind = message.marks & EPHEMERAL ? 'ephemeral' : 'sensitive';
  if (warnsIfWithheld)
    frame.report(warning(`Error message refers to ${kind} values`, 'It is never shown.', expression));
  return `The condition is not met. Its message is not shown, because it holds ${kind} values.`;
}
