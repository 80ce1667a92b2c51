/** Edits between two words, where swapping neighbours counts as one. */
export function editDistance(a: string, b: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? twoBack[j - 2]! + 1 : Infinity;
      row[j] = Math.min(previous[j]! + 1, row[j - 1]! + 1, previous[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1), swap);
    }
    [twoBack, previous] = [previous, row];
  }
  return previous[b.length]!;
}

const LONGEST_NAME = 200;

/** The candidate that `given` is most likely a misspelling of, if any is close. */
export function nearestName(given: string, candidates: Iterable<string>): string | undefined {
  if (given.length > LONGEST_NAME) return undefined;
  let best: string | undefined;
  let bestDistance = given.length < 4 ? 2 : 3;
  for (const candidate of candidates) {
    if (candidate === given || Math.abs(candidate.length - given.length) >= bestDistance) continue;
    const distance = editDistance(given.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance && distance < given.length) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** A sentence to append to a diagnostic's detail, with its leading space; empty if nothing is close. */
export function didYouMean(given: string, candidates: Iterable<string>): string {
  const nearest = nearestName(given, candidates);
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
