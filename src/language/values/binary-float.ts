/** Exact arithmetic on `mantissa × 2^exponent`, and conversion to decimal digits. */

export interface BinaryFloat {
  readonly mantissa: bigint;
  readonly exponent: number;
}

/** The value `0.digits × 10^point`. `digits` has no leading or trailing zero, and is empty for zero. */
export interface Decimal {
  readonly digits: string;
  readonly point: number;
}

export function magnitude(n: bigint): bigint {
  return n < 0n ? -n : n;
}

export function bitLength(n: bigint): number {
  if (n === 0n) return 0;
  const hex = magnitude(n).toString(16);
  return hex.length * 4 - (Math.clz32(parseInt(hex[0]!, 16)) - 28);
}

/** Rounds to `precision` bits, ties to even, and leaves the mantissa odd so that equal numbers look alike. */
export function rounded({ mantissa, exponent }: BinaryFloat, precision: number): BinaryFloat {
  if (mantissa === 0n) return { mantissa, exponent: 0 };
  let kept = magnitude(mantissa);
  const excess = Math.max(0, bitLength(kept) - precision);
  if (excess > 0) {
    const dropped = kept & ((1n << BigInt(excess)) - 1n);
    const half = 1n << BigInt(excess - 1);
    kept >>= BigInt(excess);
    if (dropped > half || (dropped === half && (kept & 1n) === 1n)) kept += 1n;
  }
  const zeros = bitLength(kept & -kept) - 1;
  kept >>= BigInt(zeros);
  return { mantissa: mantissa < 0n ? -kept : kept, exponent: exponent + excess + zeros };
}

export function exactSum(a: BinaryFloat, b: BinaryFloat): BinaryFloat {
  const exponent = Math.min(a.exponent, b.exponent);
  const mantissa = (a.mantissa << BigInt(a.exponent - exponent)) + (b.mantissa << BigInt(b.exponent - exponent));
  return { mantissa, exponent };
}

/** The quotient with enough bits, and a last one for any remainder, to round correctly to `precision`. */
export function quotient(a: BinaryFloat, b: BinaryFloat, precision: number): BinaryFloat {
  const shift = Math.max(0, precision + 2 + bitLength(b.mantissa) - bitLength(a.mantissa));
  const dividend = magnitude(a.mantissa) << BigInt(shift);
  const divisor = magnitude(b.mantissa);
  const bits = ((dividend / divisor) << 1n) | (dividend % divisor === 0n ? 0n : 1n);
  return {
    mantissa: a.mantissa < 0n === b.mantissa < 0n ? bits : -bits,
    exponent: a.exponent - b.exponent - shift - 1,
  };
}

function decimalOf(integer: string, scale: number): Decimal {
  let end = integer.length;
  while (end > 0 && integer[end - 1] === '0') end--;
  return { digits: integer.slice(0, end), point: end === 0 ? 0 : integer.length - scale };
}

/** Every digit of the magnitude. */
export function exactDecimal({ mantissa, exponent }: BinaryFloat): Decimal {
  const size = magnitude(mantissa);
  const scaled = exponent >= 0 ? size << BigInt(exponent) : size * 5n ** BigInt(-exponent);
  return decimalOf(scaled.toString(), Math.max(0, -exponent));
}

function cutDecimal({ digits, point }: Decimal, count: number, up: boolean): Decimal {
  return decimalOf((BigInt(digits.slice(0, count)) + (up ? 1n : 0n)).toString(), count - point);
}

/** Keeps `count` significant digits, ties to even. */
export function roundDecimal(decimal: Decimal, count: number): Decimal {
  const { digits } = decimal;
  if (count >= digits.length) return decimal;
  if (count < 0) return { digits: '', point: 0 };
  const tie = digits[count] === '5' && count + 1 === digits.length;
  return cutDecimal(decimal, count, tie ? Number(digits[count - 1] ?? 0) % 2 === 1 : digits[count]! >= '5');
}

function compareDecimals(a: Decimal, b: Decimal): number {
  return a.point - b.point || (a.digits < b.digits ? -1 : a.digits > b.digits ? 1 : 0);
}

/** The fewest digits that lie within half a unit in the last of `precision` bits, so read back as the same number. */
export function shortestDecimal(value: BinaryFloat, precision: number): Decimal {
  const exact = exactDecimal(value);
  if (exact.digits === '') return exact;
  const padding = precision + 1 - bitLength(value.mantissa);
  const halfUnits = magnitude(value.mantissa) << BigInt(padding);
  const exponent = value.exponent - padding;
  const lowest = exactDecimal({ mantissa: halfUnits - 1n, exponent });
  const highest = exactDecimal({ mantissa: halfUnits + 1n, exponent });
  const slack = (halfUnits & 2n) === 0n ? 0 : 1; // A bound itself reads back as this number only if that is even.
  for (let count = 1; count < exact.digits.length; count++) {
    const digit = exact.digits[count - 1];
    if (digit === highest.digits[count - 1] && digit === lowest.digits[count - 1] && count < lowest.digits.length)
      continue;
    const down = cutDecimal(exact, count, false);
    const up = cutDecimal(exact, count, true);
    const downFits = compareDecimals(down, lowest) >= slack;
    const upFits = compareDecimals(highest, up) >= slack;
    if (downFits && upFits) return roundDecimal(exact, count);
    if (downFits || upFits) return downFits ? down : up;
  }
  return exact;
}

/** Without an exponent: `0.00125`, `1200`. */
export function plainNotation({ digits, point }: Decimal): string {
  if (digits === '') return '0';
  if (point <= 0) return `0.${'0'.repeat(-point)}${digits}`;
  return point >= digits.length ? digits.padEnd(point, '0') : `${digits.slice(0, point)}.${digits.slice(point)}`;
}
