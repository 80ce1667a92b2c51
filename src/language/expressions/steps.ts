/** References, and the attribute, index and splat steps that follow a value. */
import type { Diagnostic } from '../diagnostics';
import { didYouMean } from '../suggestions';
import type { Expression, Reference, Step } from '../syntax/ast';
import { elementOf } from '../values/paths';
import { isCertainlyNotNull, lengthBounds, refine } from '../values/refinements';
import { symbolic, termsCreated } from '../values/term';
import { DYNAMIC, listType, tupleType, type Type } from '../values/types';
import {
  UNKNOWN,
  isMapping,
  isSequence,
  listValue,
  tupleValue,
  unknownValue,
  withMarks,
  type UnknownValue,
  type Value,
} from '../values/value';
import { getAttribute, getElement, isDiagnostic } from './access';
import type { Evaluation } from './evaluation';

export function evaluateReference(evaluation: Evaluation, reference: Reference): Value {
  const termsBefore = termsCreated();
  const binding = evaluation.resolve(reference);
  // Terms that the scope makes stand for objects that exist: they are no reason for doubt.
  evaluation.doubtfulSteps -= termsCreated() - termsBefore;
  if ('severity' in binding) return evaluation.report(() => ({ ...binding, range: binding.range ?? reference }));
  return followSteps(evaluation, binding.value, reference.steps, reference, binding.stepsUsed);
}

export function followSteps(
  evaluation: Evaluation,
  source: Value,
  steps: readonly Step[],
  subject: Expression,
  from = 0,
): Value {
  let value = source;
  for (let index = from; index < steps.length; index++) {
    const step = steps[index]!;
    if (step.kind === 'splat') {
      value = splat(evaluation, value, step, subject);
      continue;
    }
    const key = step.kind === 'attribute' ? undefined : step.kind === 'key' ? step.key : evaluation.evaluate(step.key);
    const next = step.kind === 'attribute' ? getAttribute(value, step.name) : getElement(value, key!);
    if (isDiagnostic(next)) return reportStep(evaluation, next, value, step, key, subject);
    value = next;
  }
  return value;
}

function reportStep(
  evaluation: Evaluation,
  fault: Diagnostic,
  parent: Value,
  step: Step,
  key: Value | undefined,
  subject: Expression,
): Value {
  return evaluation.report((discreet) => {
    const name = step.kind === 'attribute' ? step.name : key?.kind === 'string' && !key.marks ? key.value : undefined;
    const hint = name !== undefined && !discreet && !parent.marks ? didYouMean(name, namesIn(parent)) : '';
    return { ...fault, detail: fault.detail + hint, range: step };
  }, subject);
}

function namesIn(value: Value): Iterable<string> {
  if (isMapping(value)) return value.entries.keys();
  return value.kind === 'unknown' && value.type.kind === 'object' ? value.type.attributes.keys() : [];
}

function splat(
  evaluation: Evaluation,
  source: Value,
  step: Extract<Step, { kind: 'splat' }>,
  subject: Expression,
): Value {
  const each = (item: Value): Value => followSteps(evaluation, item, step.each, subject);
  if (source.kind === 'null') {
    if (!isSequenceType(source.type)) return withMarks(tupleValue([]), source.marks);
    return evaluation.fail(
      'Splat of null value',
      'A splat cannot go through a list, set or tuple that is null.',
      subject,
    );
  }
  if (source.kind === 'unknown' && !isCertainlySingle(source))
    return withMarks(splatUnknown(source, each), source.marks);

  const faultsBefore = evaluation.faults.length;
  const items: Value[] = [];
  for (const item of isSequence(source) ? source.items : [source]) {
    items.push(each(item));
    if (evaluation.faults.length > faultsBefore) return UNKNOWN;
  }
  if (source.kind !== 'list' && source.kind !== 'set') return withMarks(tupleValue(items), source.marks);
  const element = (items[0] ?? each(unknownValue(elementOf(source)))).type;
  return withMarks(listValue(element, items), source.marks);
}

function isSequenceType({ kind }: Type): boolean {
  return kind === 'list' || kind === 'set' || kind === 'tuple';
}

/** Whether a splat is sure to wrap this unknown in a tuple of one. */
function isCertainlySingle(value: UnknownValue): boolean {
  const single = value.type.kind === 'dynamic' ? value.members !== undefined : !isSequenceType(value.type);
  return single && isCertainlyNotNull(value);
}

function splatUnknown(source: UnknownValue, each: (item: Value) => Value): Value {
  const { type } = source;
  if (source.term) {
    const element = each(symbolic({ kind: 'operator', name: '[*]', operands: [source] }));
    return withMarks(symbolic({ kind: 'operator', name: '()', operands: [element] }), element.marks);
  }
  if (type.kind === 'tuple')
    return unknownValue(tupleType(type.elements.map((element) => each(unknownValue(element)).type)));
  if (type.kind !== 'list' && type.kind !== 'set') {
    each(unknownValue(type));
    return unknownValue(DYNAMIC);
  }
  const { min, max } = lengthBounds(source);
  const result = unknownValue(listType(each(unknownValue(type.element)).type));
  return refine(result, { notNull: true, minLength: min, maxLength: max === Infinity ? undefined : max });
}
