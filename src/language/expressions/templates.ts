import { checkLimit } from '../limits';
import type { Expression, Template, TemplateLoop } from '../syntax/ast';
import { safePrefix } from '../values/refinements';
import { makeTerm } from '../values/term';
import { STRING } from '../values/types';
import {
  NOT_NULL,
  UNKNOWN,
  isSequence,
  isSymbolic,
  stringValue,
  unknownValue,
  withMarks,
  type Value,
} from '../values/value';
import type { Evaluation } from './evaluation';

export function evaluateTemplate(evaluation: Evaluation, { parts }: Template): Value {
  return joinText(parts.map((part) => asText(evaluation, evaluation.evaluate(part), part)));
}

export function evaluateTemplateLoop(evaluation: Evaluation, { loop }: TemplateLoop): Value {
  const repeated = evaluation.evaluate(loop);
  if (isSequence(repeated)) return withMarks(joinText(repeated.items), repeated.marks);
  const term = isSymbolic(repeated)
    ? makeTerm({ kind: 'call', name: 'join', operands: [stringValue(''), repeated] })
    : undefined;
  return withMarks(unknownValue(STRING, NOT_NULL, term), repeated.marks);
}

function asText(evaluation: Evaluation, value: Value, part: Expression): Value {
  if (value.kind === 'string' || value.kind === 'unknown') return value;
  return (
    evaluation.expect(
      value,
      STRING,
      part,
      'Invalid template interpolation value',
      'The value to put into this string',
    ) ?? UNKNOWN
  );
}

/** Joins strings and unknowns. Nested template terms are flattened, so that equal text gives equal terms. */
export function joinText(parts: readonly Value[]): Value {
  const operands: Value[] = [];
  let text = '';
  let marks = 0;
  let prefix: string | undefined;
  const append = (part: Value): void => {
    if (part.kind === 'string') return checkLimit('valueSize', (text += part.value).length);
    prefix ??= text;
    if (text !== '') operands.push(stringValue(text));
    checkLimit('valueSize', operands.push(part) * OPERAND_BYTES);
    text = '';
  };
  for (const part of parts) {
    marks |= part.marks;
    if (part.kind === 'unknown' && part.term?.kind === 'template') part.term.operands.forEach(append);
    else append(part);
  }
  if (prefix === undefined) return withMarks(stringValue(text), marks);
  if (text !== '') operands.push(stringValue(text));
  const term = operands.some(isSymbolic) ? makeTerm({ kind: 'template', operands }) : undefined;
  return withMarks(unknownValue(STRING, { notNull: true, prefix: safePrefix(stringValue(prefix).value) }, term), marks);
}

/** What a part of a template term counts for against the size limit. */
const OPERAND_BYTES = 256;
