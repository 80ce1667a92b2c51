/** Writes ASN.1 in its DER form, for the certificates and keys that Node can read but cannot make. */

export function der(tag: number, ...contents: Uint8Array[]): Buffer {
  const body = Buffer.concat(contents);
  const { length } = body;
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Uint8Array.of(tag, ...size), body]);
}

export function sequence(...items: Uint8Array[]): Buffer {
  return der(0x30, ...items);
}

/** `magnitude` is big-endian, with no leading zero. */
export function unsignedInteger(magnitude: Uint8Array): Buffer {
  return der(0x02, magnitude[0]! & 0x80 ? Uint8Array.of(0) : Uint8Array.of(), magnitude);
}

export function bitString(bytes: Uint8Array): Buffer {
  return der(0x03, Uint8Array.of(0), bytes);
}

/** From its encoded bytes, in hexadecimal. */
export function objectIdentifier(hex: string): Buffer {
  return der(0x06, Buffer.from(hex, 'hex'));
}
