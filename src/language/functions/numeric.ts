import { checkLimit } from '../limits';
import { Mismatch, convert } from '../values/convert';
import { Num } from '../values/number';
import { NUMBER, listType } from '../values/types';
import {
  isSequence,
  isWhollyKnown,
  listValue,
  numberValue,
  unknownValue,
  type NumberValue,
  type Value,
} from '../values/value';
import { FunctionError, QuotingError, quoted, type FunctionGroup, type LanguageFunction } from './function';
import { anyParameter, integerAt, numberParameter, wrongType } from './parameters';

const LONGEST_RANGE = 1024;
const DIGITS = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';

export function numericFunctions(): FunctionGroup {
  return {
    abs: ofNumbers(['num'], (number) => (number.hasMinusSign ? number.negate() : number)),
    ceil: ofNumbers(['num'], (number) => roundToward(1, number)),
    floor: ofNumbers(['num'], (number) => roundToward(-1, number)),
    log: ofFloats(['num', 'base'], (number, base) => Math.log(number) / Math.log(base)),
    pow: ofFloats(['num', 'power'], power),
    max: extreme(1),
    min: extreme(-1),
    signum: {
      parameters: [numberParameter('num')],
      returns: NUMBER,
      run: (args) => numberValue(Math.sign(integerAt(args, 0))),
    },
    parseint: { parameters: [anyParameter('number'), numberParameter('base')], returns: parsedType, run: parseInteger },
    range: { parameters: [], variadic: numberParameter('params'), returns: listType(NUMBER), run: range },
    sum: { parameters: [anyParameter('list')], returns: NUMBER, run: sum },
  };
}

function ofNumbers(names: readonly string[], run: (...numbers: Num[]) => Num): LanguageFunction {
  return {
    parameters: names.map((name) => numberParameter(name)),
    returns: NUMBER,
    run: (args: readonly NumberValue[]) => numberValue(run(...args.map((arg) => arg.value))),
  };
}

function ofFloats(names: readonly string[], run: (...floats: number[]) => number): LanguageFunction {
  return ofNumbers(names, (...numbers) => {
    const floats = numbers.map((number, index) => {
      const float = number.toFloat();
      if (Number.isFinite(float) || number.isInfinite) return float;
      throw new FunctionError('the number is too large for a 64-bit float', index);
    });
    const result = run(...floats);
    if (Number.isNaN(result)) throw new FunctionError('the result is not a real number');
    return Num.fromFloat(result);
  });
}

function roundToward(direction: 1 | -1, number: Num): Num {
  if (number.isInfinite) return number;
  const step = !number.isInteger && number.sign === direction ? direction : 0;
  return Num.fromBigInt(number.toBigInt() + BigInt(step), number.precision);
}

/** Squares and multiplies, since that rounds as Terraform does and `**` does not. */
function power(base: number, exponent: number): number {
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  const direct = base ** exponent;
  if (direct === 0 || !Number.isFinite(direct) || exponent === 0) return direct;
  const size = Math.abs(exponent);
  const whole = size % 1 > 0.5 ? Math.ceil(size) : Math.floor(size);
  let result = size === whole ? 1 : size === 0.5 ? Math.sqrt(base) : Math.exp((size - whole) * Math.log(base));
  for (let rest = whole, square = base; rest > 0; rest = Math.floor(rest / 2), square *= square) {
    if (rest % 2 === 1) result *= square;
  }
  if (result === 0 || !Number.isFinite(result)) return direct;
  return exponent < 0 ? 1 / result : result;
}

function extreme(direction: 1 | -1): LanguageFunction {
  return {
    parameters: [],
    variadic: numberParameter('numbers'),
    returns: NUMBER,
    run(args: readonly NumberValue[]) {
      if (args.length === 0) throw new FunctionError('at least one number is required');
      return args.reduce((best, next) => (next.value.compare(best.value) * direction > 0 ? next : best));
    },
  };
}

function parsedType([text]: readonly Value[]): typeof NUMBER {
  if (text!.type.kind !== 'string') throw wrongType('a string', text!, 0);
  return NUMBER;
}

function parseInteger(args: readonly Value[]): Value {
  const text = args[0]!;
  if (text.kind !== 'string') throw wrongType('a string', text, 0);
  const base = integerAt(args, 1);
  if (base < 2 || base > DIGITS.length) throw new FunctionError('the base must be from 2 to 62', 1);
  checkLimit('valueSize', text.value.length ** 2 / 64);
  const unsigned = text.value.replace(/^[+-]/, '');
  const digits = Array.from(unsigned, (digit) =>
    DIGITS.indexOf(base <= 36 && digit <= 'Z' ? digit.toLowerCase() : digit),
  );
  if (digits.length === 0 || digits.some((digit) => digit < 0 || digit >= base)) {
    throw new QuotingError('the string is not an integer in this base', quoted(text.value), 0);
  }
  const magnitude = digits.reduce((total, digit) => total * BigInt(base) + BigInt(digit), 0n);
  return numberValue(Num.fromBigInt(text.value.startsWith('-') ? -magnitude : magnitude));
}

function range(args: readonly NumberValue[]): Value {
  if (args.length < 1 || args.length > 3) throw new FunctionError('one, two or three numbers are required');
  const start = args.length === 1 ? Num.int(0, 53) : args[0]!.value;
  const limit = args[args.length === 1 ? 0 : 1]!.value;
  const step = args[2]?.value ?? Num.int(limit.compare(start) < 0 ? -1 : 1);
  const direction = step.sign < 0 ? -1 : 1;
  if (limit.compare(start) * direction < 0) throw new FunctionError('the step leads away from the limit', 1);
  const items: Value[] = [];
  for (let next: Num | undefined = start; !next || next.compare(limit) * direction < 0; next = next.add(step)) {
    if (!next || items.length === LONGEST_RANGE) {
      throw new FunctionError(
        step.sign === 0 ? 'the step must not be zero' : `a range has at most ${LONGEST_RANGE} values`,
      );
    }
    items.push(numberValue(next));
  }
  return listValue(NUMBER, items);
}

function sum([list]: readonly [Value]): Value {
  if (!isSequence(list)) throw wrongType('a list, set or tuple', list, 0);
  if (list.items.length === 0) throw new FunctionError('an empty list has no sum', 0);
  if (!isWhollyKnown(list)) return unknownValue(NUMBER);
  const numbers = list.items.map((item, index) => {
    const number = convert(item, NUMBER);
    if (number instanceof Mismatch || number.kind !== 'number')
      throw new FunctionError(`element ${index} is not a number`, 0);
    return number.value;
  });
  return numberValue(
    numbers.reduce((total, number) => {
      const next = total.add(number);
      if (!next) throw new FunctionError('opposite infinities have no sum', 0);
      return next;
    }),
  );
}
