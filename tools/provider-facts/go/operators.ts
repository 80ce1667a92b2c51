import {
  External,
  Symbolic,
  UNKNOWN,
  Unknown,
  concatenate,
  isNewError,
  isNil,
  isOpaque,
  isPrimitive,
  truth,
  type Value,
} from './values';

export function not(value: Value): boolean | Unknown {
  const known = truth(value);
  return known === undefined ? UNKNOWN : !known;
}

export function equal(a: Value, b: Value): boolean | Unknown {
  if (a instanceof Symbolic) return a.compare('==', b);
  if (b instanceof Symbolic) return b.compare('==', a);
  if (a instanceof External && b instanceof External && !a.args && !b.args) return a.name === b.name;
  if (isNil(a) && !isNil(b)) return equal(b, a);
  // No constant or function of a library is nil, nor is the constant that a schema's `Type` is compared with zero.
  if (a instanceof External && isNil(b) && (!a.args || isNewError(a))) return false;
  if (isOpaque(a) || isOpaque(b)) return UNKNOWN;
  return b === undefined ? !a : isNil(a) ? b === null : a === b;
}

function less(a: Value, b: Value): boolean | Unknown {
  if (a instanceof Symbolic) return a.compare('<', b);
  if (b instanceof Symbolic) return b.compare('>', a);
  const [left, right] = [a ?? 0, b ?? 0];
  return isPrimitive(left) && isPrimitive(right) ? left < right : UNKNOWN;
}

const ARITHMETIC: Readonly<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (Number.isInteger(a) && Number.isInteger(b) ? Math.trunc(a / b) : a / b),
  '%': (a, b) => a % b,
  '<<': (a, b) => a * 2 ** b,
  '|': (a, b) => a | b,
  '&': (a, b) => a & b,
};

/** Every binary operator but `&&` and `||`, which need not evaluate both sides. */
export function applyOperator(operator: string, a: Value, b: Value): Value {
  switch (operator) {
    case '==':
      return equal(a, b);
    case '!=':
      return not(equal(a, b));
    case '<':
      return less(a, b);
    case '>':
      return less(b, a);
    case '<=':
      return not(less(b, a));
    case '>=':
      return not(less(a, b));
  }
  if (operator === '+' && [a, b].some(isText)) return concatenate([a, b]);
  const [left, right] = [a ?? 0, b ?? 0];
  if (operator === '*' && (left === 0 || right === 0)) return 0;
  return (
    (typeof left === 'number' && typeof right === 'number' ? ARITHMETIC[operator]?.(left, right) : undefined) ?? UNKNOWN
  );
}

function isText(value: Value): boolean {
  return typeof value === 'string' || (value instanceof Unknown && value.pattern !== '*');
}
