/**
 * Checks a detached signature. The keys are trusted as the registry gives them, so their own certifications and dates
 * are not looked at: old releases stay signed by keys that have since expired.
 */
import { framedKey, readPublicKey, type PublicKey } from './keys';
import { Cursor, readPackets } from './packets';

const SIGNATURE_TAG = 2;
const PRIMARY_KEY_TAG = 6;
const SUBKEY_TAG = 14;
const KEY_TAGS = [PRIMARY_KEY_TAG, SUBKEY_TAG];
const OF_BINARY_DOCUMENT = 0;
const OF_SUBKEY = 0x18;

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

/**
 * For a key that comes from an untrusted place: whether the document is signed by the primary key with this
 * fingerprint, or by a subkey that it has certified.
 */
export function isSignedByOwner(document: Buffer, signature: Buffer, keyData: Buffer, fingerprint: string): boolean {
  const packets = readPackets(keyData);
  const bodies = (wanted: number): Buffer[] => packets.filter(({ tag }) => tag === wanted).map(({ body }) => body);
  const primary = bodies(PRIMARY_KEY_TAG).find((body) => readPublicKey(body)?.fingerprint === fingerprint);
  if (!primary) return false;
  const owner = readPublicKey(primary)!;
  const isCertified = (subkey: Buffer): boolean => {
    const pair = Buffer.concat([framedKey(primary), framedKey(subkey)]);
    return bodies(SIGNATURE_TAG).some((binding) => isSignedBy(owner, pair, binding, OF_SUBKEY));
  };
  const keys = [primary, ...bodies(SUBKEY_TAG).filter(isCertified)].flatMap((body) => readPublicKey(body) ?? []);
  const signatures = readPackets(signature).filter(({ tag }) => tag === SIGNATURE_TAG);
  return keys.some((key) => signatures.some(({ body }) => isSignedBy(key, document, body)));
}

function isSignedBy(key: PublicKey, document: Buffer, signature: Buffer, kind = OF_BINARY_DOCUMENT): boolean {
  const cursor = new Cursor(signature);
  const [version, type, algorithm, hashId] = cursor.take(4);
  const hash = HASHES.get(hashId!);
  if (version !== 4 || type !== kind || algorithm !== key.algorithm || !hash) return false;
  cursor.take(cursor.unsigned(2));
  // All up to here is signed along with the document, and is followed by its own length.
  const trailer = Buffer.of(4, 0xff, 0, 0, 0, 0);
  trailer.writeUInt32BE(cursor.position, 2);
  const signed = Buffer.concat([document, signature.subarray(0, cursor.position), trailer]);
  cursor.take(cursor.unsigned(2) + 2); // Unsigned notes, and the first bytes of the digest.
  return key.verifies(hash, signed, cursor);
}
