/** The `inputs` of a component, an embedded stack or a deployment. */
import { error, warning, type Diagnostic } from '../../../language/diagnostics';
import { getAttribute, isDiagnostic } from '../../../language/expressions/access';
import type { SourceRange } from '../../../language/source';
import { didYouMean } from '../../../language/suggestions';
import type { Expression } from '../../../language/syntax/ast';
import { literalText } from '../../../language/syntax/static-forms';
import { isMapping, objectValue, SENSITIVE, type Value } from '../../../language/values/value';
import type { Variable } from '../../config/module';
import type { Frame } from '../../eval/frame';
import { variableValue } from '../../eval/variable-values';

export interface Caller {
  readonly inputs: Expression | undefined;
  readonly range: SourceRange;
}

/** Where one input is written, as nearly as that can be told. */
export function inputRange({ inputs, range }: Caller, name: string): SourceRange {
  const item = inputs?.kind === 'object' ? inputs.items.findLast(({ key }) => literalText(key) === name) : undefined;
  return item?.value ?? inputs ?? range;
}

/** The values for `variables`, checked but not converted. A null is left out where there is a default to take. */
export function evaluateInputs(
  caller: Caller,
  variables: ReadonlyMap<string, Variable>,
  frame: Frame,
): Map<string, Value> {
  const given = caller.inputs ? frame.evaluate(caller.inputs) : objectValue([]);
  const values = new Map<string, Value>();
  if (!isMapping(given) && given.kind !== 'unknown') {
    frame.report(error('Invalid inputs', '"inputs" must be an object, with a value for each variable.', caller.inputs));
    return values;
  }
  for (const name of isMapping(given) && !(given.marks & SENSITIVE) ? given.entries.keys() : []) {
    if (variables.has(name)) continue;
    const detail = `There is no variable named "${name}", so this has no effect.${didYouMean(name, variables.keys())}`;
    frame.report(warning('Value for undeclared variable', detail, inputRange(caller, name)));
  }
  for (const [name, variable] of variables) {
    const value = isMapping(given) && !given.entries.has(name) ? undefined : getAttribute(given, name);
    if (!value || isDiagnostic(value) || (value.kind === 'null' && variable.default)) {
      if (!variable.default) frame.report(missingInput(caller, name));
      continue;
    }
    const checked = variableValue(variable, value, inputRange(caller, name));
    values.set(name, 'severity' in checked ? frame.fail(checked, value, variable.type) : value);
  }
  return values;
}

export function missingInput(caller: Caller, name: string): Diagnostic {
  const detail = `The variable "${name}" has no default, so "inputs" must set it.`;
  return error('No value for required variable', detail, inputRange(caller, name));
}
