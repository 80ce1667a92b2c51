/** The terms that the evaluator itself makes in a preview. */
import { symbolic } from '../../language/values/term';
import { DYNAMIC, type Type } from '../../language/values/types';
import { UNREFINED, deepMarks, withMarks, type UnknownValue, type Value } from '../../language/values/value';

/** A name that stands for any value: an unset variable, or the key of a placeholder. */
export function freeTerm(identity: string, shown: string, type: Type = DYNAMIC, refinement = UNREFINED): UnknownValue {
  return symbolic({ kind: 'origin', origin: { identity, address: shown } }, type, refinement);
}

/** Prints as `shown` and changes when an operand does, but not when `shown` does, as after a move. */
export function derivedTerm(shown: string, operands: readonly Value[], type: Type = DYNAMIC): UnknownValue {
  const term = symbolic({ kind: 'qualified', of: freeTerm('derived', shown), operands }, type);
  return withMarks(
    term,
    operands.reduce((marks, operand) => marks | (operand.kind === 'unknown' ? operand.marks : deepMarks(operand)), 0),
  );
}
