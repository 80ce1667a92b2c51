import { DiagnosticError, error, type Diagnostic } from '../diagnostics';
import { callFunction, withoutCoreNamespace } from '../functions/call';
import { FunctionError, QuotingError, type Functions, type LanguageFunction } from '../functions/function';
import { isLimitDiagnostic } from '../limits';
import { didYouMean } from '../suggestions';
import type { SourceRange } from '../source';
import type { Call } from '../syntax/ast';
import { countOf } from '../text';
import { symbolic } from '../values/term';
import { describeTypeWithArticle } from '../values/types';
import { UNKNOWN, deepMarks, isSequence, isSymbolic, withMarks, type Value } from '../values/value';
import type { Evaluation } from './evaluation';
import { SPECIAL_FORMS } from './special-forms';

/** These can fail on a term's real value, yet hand the term itself on. */
const CONVERSION = /^to(?:bool|list|map|number|set|string)$/;

export function evaluateCall(evaluation: Evaluation, call: Call): Value {
  const { functions, budget } = evaluation.scope;
  if (!functions)
    return evaluation.report(() =>
      error('Function calls not allowed', 'Only a constant value can be written here.', call),
    );
  budget?.step();
  const name = withoutCoreNamespace(call.name);
  const special = SPECIAL_FORMS.get(name);
  if (special)
    return checkArity(evaluation, call, call.args.length, special.least, special.most)
      ? special.evaluate(evaluation, call)
      : UNKNOWN;
  const fn = functions.get(call.name);
  if (!fn) return evaluation.report(() => unknownFunction(call, functions));

  const faultsBefore = evaluation.faults.length;
  const args = call.args.map((argument) => evaluation.evaluate(argument));
  if (evaluation.faults.length > faultsBefore) return UNKNOWN;
  const undecided = call.expandsLast ? expandLast(evaluation, call, args) : undefined;
  if (undecided) return undecided;
  const { length } = fn.parameters;
  if (!checkArity(evaluation, call, args.length, length, fn.variadic ? Infinity : length)) return UNKNOWN;
  if (args.some(isSymbolic) && CONVERSION.test(name)) evaluation.doubtfulSteps++;
  try {
    return callFunction(call.name, fn, args, call);
  } catch (thrown) {
    if (!(thrown instanceof FunctionError)) throw thrown;
    return reportFailure(evaluation, call, fn, thrown);
  }
}

function unknownFunction(call: Call, functions: Functions): Diagnostic {
  const hint = call.name.startsWith('provider::')
    ? ' The provider must be listed in required_providers, in a version that has this function.'
    : didYouMean(withoutCoreNamespace(call.name), [...functions.names(), ...SPECIAL_FORMS.keys()]);
  const range = { file: call.file, start: call.start, end: Math.min(call.start + call.name.length, call.end) };
  return error('Call to unknown function', `There is no function named "${call.name}".${hint}`, range);
}

/** Replaces the last argument with its elements. Gives the call's result instead where that cannot be done. */
function expandLast(evaluation: Evaluation, call: Call, args: Value[]): Value | undefined {
  const last = args.pop()!;
  if (isSequence(last)) {
    for (const item of last.items) args.push(withMarks(item, last.marks));
    return undefined;
  }
  if (last.kind !== 'unknown' || !['dynamic', 'list', 'set', 'tuple'].includes(last.type.kind)) {
    const found = last.kind === 'null' ? 'null' : describeTypeWithArticle(last.type);
    return evaluation.fail(
      'Invalid expanding argument value',
      `"..." needs a list, set or tuple, and this is ${found}.`,
      call.args.at(-1)!,
    );
  }
  const all = [...args, last];
  if (!all.some(isSymbolic)) return withMarks(UNKNOWN, last.marks);
  const operands = [...args, symbolic({ kind: 'operator', name: '...', operands: [last] })];
  return withMarks(
    symbolic({ kind: 'call', name: call.name, operands }),
    all.reduce((marks, value) => marks | deepMarks(value), 0),
  );
}

function checkArity(evaluation: Evaluation, call: Call, given: number, least: number, most: number): boolean {
  if (given >= least && given <= most) return true;
  const title = given < least ? 'Not enough function arguments' : 'Too many function arguments';
  const detail = `"${call.name}" takes ${least === most ? '' : 'at least '}${countOf(least, 'argument')}, and this call has ${given}.`;
  evaluation.report(() => error(title, detail, (given > most && call.args[most]) || call));
  return false;
}

function reportFailure(evaluation: Evaluation, call: Call, fn: LanguageFunction, failure: FunctionError): Value {
  const { argument, diagnostics } = failure;
  const limit = diagnostics?.find(isLimitDiagnostic);
  if (limit) throw new DiagnosticError(limit);
  for (const inner of diagnostics ?? []) {
    evaluation.report((discreet) => {
      const located = { ...inner, range: inner.range ?? call };
      return discreet
        ? { ...located, detail: 'The details are left out, because sensitive values are involved.', values: [] }
        : located;
    });
  }
  const message = (discreet: boolean): string =>
    discreet && failure instanceof QuotingError ? failure.discreet : failure.message;
  if (argument === undefined) {
    // For a fault in a template, this second diagnostic shows which of its callers met it.
    return evaluation.report(
      (discreet) => error('Error in function call', `The call to "${call.name}" failed: ${message(discreet)}.`, call),
      call,
    );
  }
  const subject = call.args[argument] ?? call.args.at(-1) ?? call;
  const parameter = (fn.parameters[argument] ?? fn.variadic)?.name ?? 'argument';
  return evaluation.report(
    (discreet) =>
      error(
        'Invalid function argument',
        `Invalid value for the "${parameter}" parameter of "${call.name}": ${message(discreet)}.`,
        argumentRange(call, subject),
      ),
    subject,
  );
}

/** An argument on a later line is shown from the function's name on, since its own line does not say what is called. */
function argumentRange({ file, start }: Call, argument: SourceRange): SourceRange {
  return file.text.slice(start, argument.start).includes('\n') ? { file, start, end: argument.end } : argument;
}
