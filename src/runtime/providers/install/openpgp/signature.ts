/**
 * Checks a detached signature. The keys are trusted as the registry gives them, so their own certifications and dates
 * are not looked at: old releases stay signed by keys that have since expired.
 */
import { readPublicKey, type PublicKey } from './keys';
import { Cursor, readPackets } from './packets';

const SIGNATURE_TAG = 2;
const KEY_TAGS = [6, 14];
const OF_BINARY_DOCUMENT = 0;

const HASHES = new Map([
  [2, 'sha1'],
  [8, 'sha256'],
  [9, 'sha384'],
  [10, 'sha512'],
  [11, 'sha224'],
]);

/** The ID of the primary key that signed the document, itself or by a subkey. `undefined` if none of them did. */
export function signerOf(document: Buffer, signature: Buffer, armoredKeys: readonly string[]): string | undefined {
  const signatures = readPackets(signature).filter(({ tag }) => tag === SIGNATURE_TAG);
  for (const armored of armoredKeys) {
    const packets = readPackets(Buffer.from(armored)).filter(({ tag }) => KEY_TAGS.includes(tag));
    const keys = packets.flatMap(({ body }) => readPublicKey(body) ?? []);
    if (keys.some((key) => signatures.some(({ body }) => isSignedBy(key, document, body)))) return keys[0]!.id;
  }
  return undefined;
}

function isSignedBy(key: PublicKey, document: Buffer, signature: Buffer): boolean {
  const cursor = new Cursor(signature);
  const [version, type, algorithm, hashId] = cursor.take(4);
  const hash = HASHES.get(hashId!);
  if (version !== 4 || type !== OF_BINARY_DOCUMENT || algorithm !== key.algorithm || !hash) return false;
  cursor.take(cursor.unsigned(2));
  // All up to here is signed along with the document, and is followed by its own length.
  const trailer = Buffer.of(4, 0xff, 0, 0, 0, 0);
  trailer.writeUInt32BE(cursor.position, 2);
  const signed = Buffer.concat([document, signature.subarray(0, cursor.position), trailer]);
  cursor.take(cursor.unsigned(2) + 2); // Unsigned notes, and the first bytes of the digest.
  return key.verifies(hash, signed, cursor);
}
