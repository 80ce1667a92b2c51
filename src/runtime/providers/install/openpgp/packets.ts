/** The framing of OpenPGP data (RFC 9580). Reading past the end of anything throws `RangeError`. */

export interface Packet {
  readonly tag: number;
  readonly body: Buffer;
}

export class Cursor {
  position = 0;

  constructor(private readonly bytes: Buffer) {}

  get atEnd(): boolean {
    return this.position === this.bytes.length;
  }

  take(length: number): Buffer {
    if (this.position + length > this.bytes.length) throw new RangeError('The OpenPGP data ends too early');
    return this.bytes.subarray(this.position, (this.position += length));
  }

  unsigned(length: number): number {
    return this.take(length).readUIntBE(0, length);
  }

  /** A big-endian integer, which is preceded by its length in bits. */
  magnitude(): Buffer {
    return this.take(Math.ceil(this.unsigned(2) / 8));
  }
}

/** Takes binary data, or its ASCII armour. */
export function readPackets(data: Buffer): Packet[] {
  const cursor = new Cursor(data[0]! & 0x80 ? data : dearmor(data.toString()));
  const packets: Packet[] = [];
  while (!cursor.atEnd) {
    const header = cursor.unsigned(1);
    const isModern = (header & 0x40) !== 0;
    const length = isModern ? modernLength(cursor) : cursor.unsigned(2 ** Math.min(header & 3, 2));
    packets.push({ tag: isModern ? header & 0x3f : (header >> 2) & 0xf, body: cursor.take(length) });
  }
  return packets;
}

function modernLength(cursor: Cursor): number {
  const first = cursor.unsigned(1);
  if (first < 192) return first;
  return first === 255 ? cursor.unsigned(4) : (first - 192) * 256 + cursor.unsigned(1) + 192;
}

/** Of the armour's lines, only those of the data are base64 throughout. */
function dearmor(text: string): Buffer {
  const lines = text.split('\n').map((line) => line.trim());
  return Buffer.from(lines.filter((line) => /^[A-Za-z0-9+/]+=*$/.test(line)).join(''), 'base64');
}
