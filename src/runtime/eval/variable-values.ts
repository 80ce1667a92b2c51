/** Turns what was given for an input variable into its value. */
import { error, type Diagnostic } from '../../language/diagnostics';
import { describeLocation, type SourceRange } from '../../language/source';
import { Mismatch, convert } from '../../language/values/convert';
import { makeTerm } from '../../language/values/term';
import { DYNAMIC, withoutOptional } from '../../language/values/types';
import {
  EPHEMERAL,
  NOT_NULL,
  SENSITIVE,
  unknownValue,
  withMarks,
  type Marks,
  type Value,
} from '../../language/values/value';
import type { Variable } from '../config/module';
import { explain, isSurelyMarked } from './secrecy';
import { freeTerm } from './symbols';

export function declaredMarks({ sensitive, ephemeral }: Pick<Variable, 'sensitive' | 'ephemeral'>): Marks {
  return (sensitive ? SENSITIVE : 0) | (ephemeral ? EPHEMERAL : 0);
}

export function unknownVariable(variable: Variable): Value {
  return withMarks(unknownValue(withoutOptional(variable.type ?? DYNAMIC)), declaredMarks(variable));
}

/** In a preview, a root variable that nothing sets. */
export function unsetVariable({ name }: Variable): Value {
  return freeTerm(`var.${name}`, `var.${name}`);
}

/** Converts and marks the value, or takes the default. `range` is where it was given. */
export function variableValue(variable: Variable, given: Value | undefined, range: SourceRange): Value | Diagnostic {
  const { name, type = DYNAMIC, nullable } = variable;
  const marks = declaredMarks(variable);
  if (!given) return variable.default ? withMarks(variable.default, marks) : unknownVariable(variable);
  if (!variable.ephemeral && isSurelyMarked(given, EPHEMERAL)) {
    const detail = `var.${name} does not set ephemeral = true, so it cannot be given an ephemeral value.`;
    return error('Ephemeral value not allowed', detail, range);
  }
  const value = convert(given, type);
  if (value instanceof Mismatch) {
    // A diagnostic quotes its line, which for a sensitive variable would show the value.
    const shown = variable.sensitive ? variable.range : range;
    const subject = shown === range ? 'This value' : `The value at ${describeLocation(range)}`;
    const detail = `${subject} does not suit var.${name}: ${explain(value, withMarks(given, marks))}.`;
    return error('Invalid value for input variable', detail, shown);
  }
  if (nullable) return withMarks(value, marks);
  if (value.kind !== 'null') return withMarks(orDefault(value, variable), marks);
  if (variable.default) return withMarks(variable.default, marks | value.marks);
  return error('Required variable not set', `var.${name} is not nullable and has no default, but is null.`, range);
}

/** A term that turns out null gives way to the default, so it is not null, and changes when the default does. */
function orDefault(value: Value, { default: fallback }: Variable): Value {
  if (value.kind !== 'unknown' || !value.term || value.refinement.notNull) return value;
  const term = fallback ? makeTerm({ kind: 'qualified', of: value, operands: [fallback] }) : value.term;
  return withMarks(unknownValue(value.type, NOT_NULL, term, value.members), value.marks);
}
