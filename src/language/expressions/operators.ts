import type { Binary, BinaryOperator, Expression, Unary } from '../syntax/ast';
import { equal } from '../values/equality';
import type { Num } from '../values/number';
import { makeTerm } from '../values/term';
import { BOOL, NUMBER, type Type } from '../values/types';
import {
  NOT_NULL,
  boolValue,
  deepMarks,
  isSymbolic,
  numberValue,
  unknownValue,
  withMarks,
  type Value,
} from '../values/value';
import type { Evaluation } from './evaluation';

const ARITHMETIC = { '+': 'add', '-': 'subtract', '*': 'multiply', '/': 'divide', '%': 'modulo' } as const;

export function evaluateUnary(evaluation: Evaluation, { operator, operand }: Unary): Value {
  const type = operator === '!' ? BOOL : NUMBER;
  const value = operandOf(evaluation, evaluation.evaluate(operand), type, operand, operator);
  if (value.kind === 'bool') return withMarks(boolValue(!value.value), value.marks);
  if (value.kind === 'number') return withMarks(numberValue(value.value.negate()), value.marks);
  return withMarks(undecided(type, operator, [value]), value.marks);
}

/** Goes down the left side in a loop, so that no length of `a + b + c + ...` overflows the stack. */
export function evaluateBinary(evaluation: Evaluation, expression: Binary): Value {
  const chain = [expression];
  for (let { left } = expression; left.kind === 'binary'; left = left.left) chain.push(left);
  let value = evaluation.evaluate(chain[chain.length - 1]!.left);
  for (let node; (node = chain.pop());) {
    value =
      node.operator === '&&' || node.operator === '||'
        ? logic(evaluation, node, value)
        : calculate(evaluation, node, value);
  }
  return value;
}

function operandOf(evaluation: Evaluation, value: Value, type: Type, source: Expression, operator: string): Value {
  if (value.kind === type.kind) return value;
  const title = value.kind === 'null' ? 'Operation failed' : 'Invalid operand';
  return evaluation.expect(value, type, source, title, `This operand of "${operator}"`) ?? unknownValue(type);
}

function undecided(type: Type, name: string, operands: readonly Value[]): Value {
  return unknownValue(
    type,
    NOT_NULL,
    operands.some(isSymbolic) ? makeTerm({ kind: 'operator', name, operands }) : undefined,
  );
}

function logic(evaluation: Evaluation, node: Binary, leftValue: Value): Value {
  const decisive = node.operator === '||';
  const left = operandOf(evaluation, leftValue, BOOL, node.left, node.operator);
  const faultsBefore = evaluation.faults.length;
  const right = operandOf(evaluation, evaluation.evaluate(node.right), BOOL, node.right, node.operator);
  const guarded = left.kind !== 'bool' || left.value === decisive;
  if (guarded) evaluation.faults.length = faultsBefore;

  const marks = left.marks | right.marks;
  const decides = (value: Value): boolean => value.kind === 'bool' && value.value === decisive;
  if (decides(left) || decides(right)) return withMarks(boolValue(decisive), marks);
  if (left.kind === 'bool' && right.kind === 'bool') return withMarks(boolValue(!decisive), marks);
  const open = [left, right].filter((operand) => operand.kind !== 'bool');
  return withMarks(
    open.length === 1 && isSymbolic(open[0]!) ? open[0]! : undecided(BOOL, node.operator, [left, right]),
    marks,
  );
}

function calculate(evaluation: Evaluation, node: Binary, leftValue: Value): Value {
  const { operator } = node;
  const rightValue = evaluation.evaluate(node.right);
  const marks = deepMarks(leftValue) | deepMarks(rightValue);
  if (operator === '==' || operator === '!=') {
    const same = equal(leftValue, rightValue);
    return withMarks(
      same === undefined ? undecided(BOOL, operator, [leftValue, rightValue]) : boolValue(same === (operator === '==')),
      marks,
    );
  }
  const left = operandOf(evaluation, leftValue, NUMBER, node.left, operator);
  const right = operandOf(evaluation, rightValue, NUMBER, node.right, operator);
  if (!(operator in ARITHMETIC)) {
    const answer = compare(operator, left, right);
    return withMarks(answer === undefined ? undecided(BOOL, operator, [left, right]) : boolValue(answer), marks);
  }
  if (left.kind !== 'number' || right.kind !== 'number')
    return withMarks(undecided(NUMBER, operator, [left, right]), marks);
  const result = left.value[ARITHMETIC[operator as keyof typeof ARITHMETIC]](right.value);
  if (result) return withMarks(numberValue(result), marks);
  evaluation.fail(
    'Operation failed',
    `"${operator}" has no answer for these operands, as zero divided by zero has none.`,
    node,
  );
  return unknownValue(NUMBER);
}

function compare(operator: BinaryOperator, left: Value, right: Value): boolean | undefined {
  const strictly = operator[0] === '<' ? lessThan(left, right) : lessThan(right, left);
  if (strictly === true || operator.length === 1) return strictly;
  const same = equal(left, right);
  return same === false ? strictly : same;
}

function lessThan(a: Value, b: Value): boolean | undefined {
  if (a.kind === 'number' && b.kind === 'number') return a.value.compare(b.value) < 0;
  const below = (x: Num | undefined, y: Num | undefined): boolean =>
    x !== undefined && y !== undefined && x.compare(y) < 0;
  if (below(boundOf(a, 'max'), boundOf(b, 'min'))) return true;
  return below(boundOf(b, 'max'), boundOf(a, 'min')) ? false : undefined;
}

/** The least or greatest that a number may turn out to be, if that is known. */
export function boundOf(value: Value, side: 'min' | 'max'): Num | undefined {
  return value.kind === 'number' ? value.value : value.kind === 'unknown' ? value.refinement[side]?.value : undefined;
}
