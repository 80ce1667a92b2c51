/** The first half of Deflate: finding text that repeats. Each bound here shows in the output. */

export interface Repeat {
  readonly length: number;
  readonly distance: number;
}

/** A byte, or a copy of earlier ones. */
export type Token = number | Repeat;

const WINDOW = 2 ** 15;
const SHORTEST = 4;
const LONGEST = 258;
/** The shortest repeat is worth its bits only this near. */
const FARTHEST_SHORTEST = 4096;
/** A repeat this long is taken without looking at the next byte for a longer one. */
const TAKEN_AT_ONCE = 16;
const LONG_ENOUGH = 128;
const MOST_CANDIDATES = 128;
const HASH_BITS = 17;
const HASH_FACTOR = 0x1e35a7bd;

export function* findRepeats(data: Buffer): Generator<Token> {
  const history = new History(data);
  let held: Repeat | undefined;
  for (let at = 0; at < data.length;) {
    const found = held && held.length >= TAKEN_AT_ONCE ? undefined : history.longestAt(at);
    if (held && (!found || found.length <= held.length)) {
      yield held;
      at += held.length - 1;
      held = undefined;
      continue;
    }
    if (held) yield data[at - 1]!;
    if (!found) yield data[at]!;
    held = found;
    at++;
  }
}

/** For each position, the chain of earlier ones whose next four bytes have the same hash. */
class History {
  private readonly latest = new Int32Array(2 ** HASH_BITS).fill(-1);
  private readonly earlier = new Int32Array(WINDOW);
  private recorded = 0;
  /** Terraform holds two windows of data, and drops the older one a little before the newer is used up. */
  private kept = 0;

  constructor(private readonly data: Buffer) {}

  longestAt(at: number): Repeat | undefined {
    const { data } = this;
    if (at + SHORTEST > data.length) return undefined;
    this.recordThrough(at);
    const bufferEnd = this.kept + 2 * WINDOW;
    if (data.length > bufferEnd && at + SHORTEST + LONGEST > bufferEnd) this.kept += WINDOW;
    const oldest = Math.max(at - WINDOW, this.kept);
    const most = Math.min(LONGEST, data.length - at);
    let best: Repeat | undefined;
    let from = this.earlier[at % WINDOW]!;
    for (let tries = 0; tries < MOST_CANDIDATES && from >= oldest; tries++, from = this.earlier[from % WINDOW]!) {
      let length = 0;
      while (length < most && data[from + length] === data[at + length]) length++;
      const worthwhile = length > SHORTEST || (length === SHORTEST && at - from <= FARTHEST_SHORTEST);
      if (worthwhile && length > (best?.length ?? 0)) best = { length, distance: at - from };
      if (from === oldest || (best && best.length >= Math.min(LONG_ENOUGH, most))) break;
    }
    return best;
  }

  private recordThrough(last: number): void {
    for (; this.recorded <= last; this.recorded++) {
      const hash = Math.imul(this.data.readUInt32BE(this.recorded), HASH_FACTOR) >>> (32 - HASH_BITS);
      this.earlier[this.recorded % WINDOW] = this.latest[hash]!;
      this.latest[hash] = this.recorded;
    }
  }
}
