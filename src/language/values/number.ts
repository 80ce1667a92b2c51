import { LimitExceeded } from '../limits';
import {
  bitLength,
  exactDecimal,
  exactSum,
  plainNotation,
  quotient,
  rounded,
  shortestDecimal,
  type BinaryFloat,
  type Decimal,
} from './binary-float';

/** Bits of precision. A result has the larger of its operands', so where a number came from can show in its digits. */
export const FULL_PRECISION = 512;
const INTEGER_PRECISION = 64;
const FLOAT_PRECISION = 53;

/** About 1e20000. Beyond this, printing a number would take too long. */
const MAX_BINARY_EXPONENT = 2 ** 16;
const MAX_DIGITS = 20_000;

const SMALL_INTEGER = /^[+-]?\d{1,15}$/;
const NUMBER_SYNTAX = /^([+-]?)(\d*)(?:\.(\d*))?(?:([eEpP])([+-]?\d+))?$/;
const INFINITY_SYNTAX = /^[+-]?[Ii]nf$/;

/** A Terraform number: a binary float of up to 512 bits, or an infinity. Operations with no answer give `undefined`. */
export class Num {
  /** `small` is the value if `big` is absent: a safe integer, a signed zero or an infinity. */
  private constructor(
    private readonly small: number,
    private readonly big: BinaryFloat | undefined,
    readonly precision: number,
  ) {}

  /** For a safe integer such as a length or an index. */
  static int(value: number, precision = INTEGER_PRECISION): Num {
    return new Num(value, undefined, precision);
  }

  static fromBigInt(value: bigint, precision = Math.max(INTEGER_PRECISION, bitLength(value))): Num {
    return Num.fromBinary({ mantissa: value, exponent: 0 }, precision);
  }

  /** For the result of 64-bit floating-point arithmetic. Must not be NaN. */
  static fromFloat(value: number): Num {
    if (Number.isSafeInteger(value) || Math.abs(value) === Infinity) return new Num(value, undefined, FLOAT_PRECISION);
    if (Number.isNaN(value)) throw new RangeError('NaN is not a Terraform number');
    let exponent = 0;
    for (; !Number.isInteger(value); exponent--) value *= 2;
    return Num.fromBinary({ mantissa: BigInt(value), exponent }, FLOAT_PRECISION);
  }

  /** Reads what a literal or `tonumber` accepts. */
  static parse(text: string): Num | undefined {
    if (SMALL_INTEGER.test(text)) return new Num(Number(text), undefined, FULL_PRECISION);
    if (INFINITY_SYNTAX.test(text)) return new Num(text[0] === '-' ? -Infinity : Infinity, undefined, FULL_PRECISION);
    const [, sign = '', whole = '', fraction = '', marker = 'e', power = '0'] = NUMBER_SYNTAX.exec(text) ?? [];
    if (whole === '' && fraction === '') return undefined;
    if (text.length > MAX_DIGITS || Math.abs(Number(power)) > MAX_DIGITS) throw new LimitExceeded('valueSize');
    const digits = BigInt(sign + whole + fraction);
    if (digits === 0n) return new Num(sign === '-' ? -0 : 0, undefined, FULL_PRECISION);
    const binary = marker === 'p' || marker === 'P';
    const tens = (binary ? 0 : Number(power)) - fraction.length;
    const scale = 10n ** BigInt(Math.abs(tens));
    const exponent = binary ? Number(power) : 0;
    const value =
      tens >= 0
        ? { mantissa: digits * scale, exponent }
        : quotient({ mantissa: digits, exponent }, { mantissa: scale, exponent: 0 }, FULL_PRECISION);
    return Num.fromBinary(value, FULL_PRECISION);
  }

  private static fromBinary(value: BinaryFloat, precision: number): Num {
    const big = rounded(value, precision);
    const bits = bitLength(big.mantissa) + big.exponent;
    if (Math.abs(bits) > MAX_BINARY_EXPONENT) throw new LimitExceeded('valueSize');
    if (big.exponent < 0 || bits > FLOAT_PRECISION) return new Num(NaN, big, precision);
    return new Num(Number(big.mantissa << BigInt(big.exponent)), undefined, precision);
  }

  get isInfinite(): boolean {
    return this.small === Infinity || this.small === -Infinity;
  }

  get isInteger(): boolean {
    return this.big ? this.big.exponent >= 0 : !this.isInfinite;
  }

  /** -1, 0 or 1. */
  get sign(): number {
    return this.big ? (this.big.mantissa < 0n ? -1 : 1) : Math.sign(this.small) + 0;
  }

  /** True for -0 too. */
  get hasMinusSign(): boolean {
    return this.sign < 0 || Object.is(this.small, -0);
  }

  /** `undefined` unless this is a safe integer. */
  toInt(): number | undefined {
    return this.big || this.isInfinite ? undefined : this.small + 0;
  }

  /** Rounds toward zero. Must be finite. */
  toBigInt(): bigint {
    const { mantissa, exponent } = this.binary();
    return exponent >= 0 ? mantissa << BigInt(exponent) : mantissa / (1n << BigInt(-exponent));
  }

  /** The nearest 64-bit float. */
  toFloat(): number {
    if (!this.big) return this.small;
    const { mantissa, exponent } = rounded(this.big, FLOAT_PRECISION);
    const half = Math.trunc(exponent / 2); // In two steps, because the power alone may be out of range.
    return Number(mantissa) * 2 ** half * 2 ** (exponent - half);
  }

  /** The magnitude's digits: all of them, or the fewest that identify the number. Must be finite. */
  toDecimal(form: 'exact' | 'shortest'): Decimal {
    return form === 'exact' || !this.big ? exactDecimal(this.binary()) : shortestDecimal(this.big, this.precision);
  }

  /** As `tostring` gives it. */
  toString(): string {
    if (this.big) return (this.sign < 0 ? '-' : '') + plainNotation(this.toDecimal('shortest'));
    if (this.isInfinite) return this.small > 0 ? '+Inf' : '-Inf';
    return Object.is(this.small, -0) ? '-0' : String(this.small);
  }

  negate(): Num {
    const big = this.big && { mantissa: -this.big.mantissa, exponent: this.big.exponent };
    return new Num(-this.small, big, this.precision);
  }

  add(other: Num): Num | undefined {
    const precision = Math.max(this.precision, other.precision);
    const sum = this.small + other.small;
    if (Number.isSafeInteger(sum)) return new Num(sum, undefined, precision);
    if (this.isInfinite || other.isInfinite) return Num.special(this.standIn() + other.standIn(), precision);
    return Num.fromBinary(exactSum(this.binary(), other.binary()), precision);
  }

  subtract(other: Num): Num | undefined {
    return this.add(other.negate());
  }

  /** Unlike the other operations, a product gains the precision that it needs, up to the full 512 bits. */
  multiply(other: Num): Num | undefined {
    const precision = Math.max(this.precision, other.precision);
    const small = this.small * other.small;
    if (Number.isSafeInteger(small)) return new Num(small, undefined, precision);
    if (this.isZeroOrInfinite() || other.isZeroOrInfinite())
      return Num.special(this.standIn() * other.standIn(), precision);
    const [a, b] = [this.binary(), other.binary()];
    const product = rounded({ mantissa: a.mantissa * b.mantissa, exponent: a.exponent + b.exponent }, FULL_PRECISION);
    return Num.fromBinary(product, Math.max(precision, bitLength(product.mantissa)));
  }

  divide(other: Num): Num | undefined {
    const precision = Math.max(this.precision, other.precision);
    if (this.isZeroOrInfinite() || other.isZeroOrInfinite())
      return Num.special(this.standIn() / other.standIn(), precision);
    if (this.small % other.small === 0) return new Num(this.small / other.small, undefined, precision);
    return Num.fromBinary(quotient(this.binary(), other.binary(), precision), precision);
  }

  /** The remainder has the dividend's sign; by zero, it is the dividend. */
  modulo(other: Num): Num | undefined {
    if (this.isInfinite || other.isInfinite) return this.multiply(other);
    if (other.sign === 0) return this;
    if (!this.big && !other.big) return new Num((this.small % other.small) + 0, undefined, this.precision);
    const times = this.divide(other)!.toBigInt();
    const { mantissa, exponent } = other.binary();
    const taken = rounded({ mantissa: -mantissa * times, exponent }, this.precision);
    return Num.fromBinary(exactSum(this.binary(), taken), this.precision);
  }

  /** Negative, zero or positive, by exact value. */
  compare(other: Num): number {
    if (!this.big && !other.big) return this.small === other.small ? 0 : this.small < other.small ? -1 : 1;
    if (this.isInfinite || other.isInfinite) return Math.sign(this.standIn() - other.standIn());
    const { mantissa } = exactSum(this.binary(), other.negate().binary());
    return mantissa === 0n ? 0 : mantissa < 0n ? -1 : 1;
  }

  /** Fractions are equal when they print alike, even at different precisions. */
  equals(other: Num): boolean {
    if (this.isInteger || other.isInteger || this.precision === other.precision) return this.compare(other) === 0;
    return this.toString() === other.toString();
  }

  private static special(value: number, precision: number): Num | undefined {
    return Number.isNaN(value) ? undefined : new Num(value, undefined, precision);
  }

  private isZeroOrInfinite(): boolean {
    return this.small === 0 || this.isInfinite;
  }

  /** A float that behaves as this number does beside a zero or an infinity. */
  private standIn(): number {
    return this.big ? this.sign : this.small;
  }

  private binary(): BinaryFloat {
    return this.big ?? { mantissa: BigInt(this.small), exponent: 0 };
  }
}
