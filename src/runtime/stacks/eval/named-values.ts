/** A stack's variables and outputs. */
import { error, type Diagnostic } from '../../../language/diagnostics';
import { convert, Mismatch } from '../../../language/values/convert';
import { deepMarks, EPHEMERAL, isWhollyKnown, SENSITIVE, withMarks, type Value } from '../../../language/values/value';
import type { Output, Variable } from '../../config/module';
import { checkRules } from '../../eval/conditions';
import type { Frame } from '../../eval/frame';
import { explain, isSurelyMarked } from '../../eval/secrecy';
import { declaredMarks, unknownVariable, variableValue } from '../../eval/variable-values';
import { holdsProvider } from '../config/provider-values';
import type { StackScope } from './scope';

export async function evaluateVariable(variable: Variable, scope: StackScope): Promise<void> {
  const { name, range, validations } = variable;
  const value = scope.inputs ? variableValue(variable, scope.inputs.get(name), range) : unknownVariable(variable);
  if ('severity' in value) scope.evaluation.report(value);
  scope.values.set(`var.${name}`, 'severity' in value ? unknownVariable(variable) : value);
  if (validations.length === 0) return;
  const options = { title: 'Invalid value for variable', severity: 'error', valueRange: range } as const;
  const outcome = await scope.run(range, (frame) => {
    for (const { errorMessage } of validations) {
      if (!isSurelyMarked(frame.evaluate(errorMessage), SENSITIVE | EPHEMERAL)) continue;
      frame.report(error('Invalid error message', 'It cannot hold a sensitive or ephemeral value.', errorMessage));
    }
    return checkRules(validations, frame, options);
  });
  if (!outcome) scope.values.set(`var.${name}`, unknownVariable(variable));
}

export function outputValue(output: Output, isRoot: boolean, frame: Frame): Value {
  const given = frame.evaluate(output.value);
  const value = convert(given, output.type!);
  if (value instanceof Mismatch) {
    const detail = `This does not suit the output's type: ${explain(value, withMarks(given, declaredMarks(output)))}.`;
    return frame.fail(error('Invalid output value', detail, output.value), given, output.type);
  }
  const fault = outputFault(output, value, isRoot);
  if (fault) frame.report(fault);
  // State can say only that an output is sensitive as a whole.
  return withMarks(value, declaredMarks(output) | (isRoot ? deepMarks(value) & SENSITIVE : 0));
}

function outputFault(
  { ephemeral, type, range, value: written }: Output,
  value: Value,
  isRoot: boolean,
): Diagnostic | undefined {
  if (isRoot && ephemeral)
    return error('Ephemeral output not allowed', "A root stack's outputs are kept in state.", range);
  if (isRoot && holdsProvider(type!)) {
    return error('Provider configuration not allowed', "A root stack's outputs cannot hold one.", range);
  }
  if (!ephemeral && isSurelyMarked(value, EPHEMERAL)) {
    const detail = 'This is ephemeral, which only an output of an embedded stack that sets ephemeral = true can be.';
    return error('Ephemeral value not allowed', detail, written);
  }
  if (ephemeral && isWhollyKnown(value) && !(deepMarks(value) & EPHEMERAL)) {
    return error('Expected ephemeral value', 'The output sets ephemeral = true, but this is not ephemeral.', written);
  }
  return undefined;
}
