/** The second half of Deflate (RFC 1951): writing a block in whichever of the three forms is shortest. */
import { codeLengths, codeWords } from './huffman';
import type { Token } from './repeats';

type Alphabet = 'literal' | 'distance' | 'header';
type Lengths = Readonly<Partial<Record<Alphabet, readonly number[]>>>;

/** A symbol to be coded, if it has an alphabet, and then some plain bits. */
interface Piece {
  readonly alphabet?: Alphabet;
  readonly symbol: number;
  readonly extra: number;
  readonly extraBits: number;
}

const END_OF_BLOCK = 256;
const LONGEST_STORED = 0xffff;
const HEADER_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

export class BitWriter {
  private bytes = Buffer.alloc(1024);
  private length = 0;
  private pending = 0;
  private pendingBits = 0;

  write(value: number, bits: number): void {
    this.pending |= value << this.pendingBits;
    for (this.pendingBits += bits; this.pendingBits >= 8; this.pendingBits -= 8, this.pending >>>= 8) {
      if (this.length === this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * this.length);
      this.bytes[this.length++] = this.pending & 0xff;
    }
  }

  align(): void {
    this.write(0, -this.pendingBits & 7);
  }

  finish(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}

export function writeStoredBlock(writer: BitWriter, data: Buffer, final: boolean): void {
  writer.write(Number(final), 3);
  writer.align();
  writer.write(data.length, 16);
  writer.write(data.length ^ 0xffff, 16);
  for (const byte of data) writer.write(byte, 8);
}

export function writeBlock(writer: BitWriter, tokens: readonly Token[], data: Buffer): void {
  const body = [...tokens, END_OF_BLOCK].flatMap(piecesOf);
  // A block with no repeat is still coded, and measured, as if it had one distance.
  const counted = tokens.every((token) => typeof token === 'number') ? [...body, piece('distance', 0)] : body;
  const literal = lengthsFor(counted, 'literal', 15);
  const distance = lengthsFor(counted, 'distance', 15);
  const table = runLengths([...literal, ...distance]);
  const header = lengthsFor(table, 'header', 7);
  const listed = Math.max(4, HEADER_ORDER.findLastIndex((symbol) => header[symbol]) + 1);
  const counts = [plain(literal.length - 257, 5), plain(distance.length - 1, 5), plain(listed - 4, 4)];
  const headerLengths = HEADER_ORDER.slice(0, listed).map((symbol) => plain(header[symbol] ?? 0, 3));

  const [fixed, dynamic] = [
    { head: [plain(0b010, 3)], lengths: fixedLengths() },
    { head: [plain(0b100, 3), ...counts, ...headerLengths, ...table], lengths: { literal, distance, header } },
  ].map((form) => ({ ...form, bits: sizeOf([...form.head, ...counted], form.lengths) }));
  const best = dynamic!.bits < fixed!.bits ? dynamic! : fixed!;
  if (data.length <= LONGEST_STORED && (data.length + 5) * 8 < best.bits) writeStoredBlock(writer, data, false);
  else writePieces(writer, [...best.head, ...body], best.lengths);
}

function piece(alphabet: Alphabet, symbol: number, extra = 0, extraBits = 0): Piece {
  return { alphabet, symbol, extra, extraBits };
}

function plain(extra: number, extraBits: number): Piece {
  return { alphabet: undefined, symbol: 0, extra, extraBits };
}

/** A symbol stands for a range of numbers, and every `2 ** step` symbols the ranges double in size. */
function ranged(alphabet: Alphabet, first: number, number: number, step: number): Piece {
  const bits = Math.max(0, 31 - Math.clz32(number) - step);
  return piece(alphabet, first + (bits << step) + (number >> bits), number & ((1 << bits) - 1), bits);
}

function piecesOf(token: Token): Piece[] {
  if (typeof token === 'number') return [piece('literal', token)];
  const length = token.length === 258 ? piece('literal', 285) : ranged('literal', 257, token.length - 3, 2);
  return [length, ranged('distance', 0, token.distance - 1, 1)];
}

function fixedLengths(): Lengths {
  const literal = Array.from({ length: 288 }, (_, symbol) =>
    symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7,
  );
  return { literal, distance: Array<number>(32).fill(5) };
}

/** Up to the last symbol that is used. */
function lengthsFor(pieces: readonly Piece[], wanted: Alphabet, longest: number): number[] {
  const counts: (number | undefined)[] = [];
  for (const { alphabet, symbol } of pieces) if (alphabet === wanted) counts[symbol] = (counts[symbol] ?? 0) + 1;
  return codeLengths(
    Array.from(counts, (count) => count ?? 0),
    longest,
  );
}

function runLengths(lengths: readonly number[]): Piece[] {
  const pieces: Piece[] = [];
  for (let at = 0; at < lengths.length;) {
    const length = lengths[at]!;
    const most = length === 0 ? 138 : lengths[at - 1] === length ? 6 : 1;
    let run = 1;
    while (run < most && lengths[at + run] === length) run++;
    if (run < 3) pieces.push(piece('header', length));
    else if (length > 0) pieces.push(piece('header', 16, run - 3, 2));
    else pieces.push(run < 11 ? piece('header', 17, run - 3, 3) : piece('header', 18, run - 11, 7));
    at += run < 3 ? 1 : run;
  }
  return pieces;
}

function sizeOf(pieces: readonly Piece[], lengths: Lengths): number {
  return pieces.reduce(
    (bits, { alphabet, symbol, extraBits }) => bits + extraBits + (alphabet ? lengths[alphabet]![symbol]! : 0),
    0,
  );
}

function writePieces(writer: BitWriter, pieces: readonly Piece[], lengths: Lengths): void {
  const words = new Map(Object.entries(lengths).map(([alphabet, own]) => [alphabet, codeWords(own)]));
  for (const { alphabet, symbol, extra, extraBits } of pieces) {
    if (alphabet) writer.write(words.get(alphabet)![symbol]!, lengths[alphabet]![symbol]!);
    writer.write(extra, extraBits);
  }
}
