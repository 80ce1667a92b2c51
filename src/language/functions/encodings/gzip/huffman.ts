interface Bundle {
  readonly weight: number;
  readonly symbols: readonly number[];
}

/** The shortest prefix code with no word longer than `longest`, by package-merge. An unused symbol has length 0. */
export function codeLengths(counts: readonly number[], longest: number): number[] {
  const leaves = counts.flatMap((weight, symbol): Bundle[] => (weight > 0 ? [{ weight, symbols: [symbol] }] : []));
  if (leaves.length <= 2) return counts.map((count) => Math.min(count, 1));
  leaves.sort((a, b) => a.weight - b.weight);
  let row = leaves;
  for (let level = 1; level < Math.min(longest, leaves.length - 1); level++) {
    const pairs = Array.from({ length: row.length >> 1 }, (_, index): Bundle => {
      const [a, b] = [row[2 * index]!, row[2 * index + 1]!];
      return { weight: a.weight + b.weight, symbols: [...a.symbols, ...b.symbols] };
    });
    row = [...pairs, ...leaves].sort((a, b) => a.weight - b.weight);
  }
  const lengths = counts.map(() => 0);
  for (const { symbols } of row.slice(0, 2 * leaves.length - 2)) for (const symbol of symbols) lengths[symbol]!++;
  return lengths;
}

/** The canonical words of RFC 1951, each with its first bit lowest. */
export function codeWords(lengths: readonly number[]): number[] {
  const words = lengths.map(() => 0);
  for (let length = 1, next = 0; length <= 15; length++, next *= 2) {
    for (const [symbol, own] of lengths.entries()) {
      if (own !== length) continue;
      for (let bit = 0; bit < length; bit++) words[symbol]! |= ((next >> bit) & 1) << (length - 1 - bit);
      next++;
    }
  }
  return words;
}
