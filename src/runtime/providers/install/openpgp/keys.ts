/** OpenPGP public keys of version 4, as checks of a signature that Node's cryptography carries out. */
import { createHash, createPublicKey, verify, type JsonWebKey, type KeyObject } from 'node:crypto';
import { bitString, objectIdentifier, sequence, unsignedInteger } from '../../der';
import { Cursor } from './packets';

/** `values` is at the signature's numbers, whose count depends on the key's algorithm. */
type Check = (hash: string, signed: Buffer, values: Cursor) => boolean;

export interface PublicKey {
  readonly fingerprint: string;
  /** The fingerprint's last 64 bits. */
  readonly id: string;
  readonly algorithm: number;
  readonly verifies: Check;
}

const DSA_IDENTIFIER = '2a8648ce380401';
const CURVES = new Map([
  ['2a8648ce3d030107', 'P-256'],
  ['2b81040022', 'P-384'],
  ['2b81040023', 'P-521'],
  ['2b06010401da470f01', 'Ed25519'],
]);

const ALGORITHMS = new Map<number, (material: Cursor) => Check | undefined>([
  [1, rsa],
  [3, rsa],
  [17, dsa],
  [19, ellipticCurve],
  [22, ellipticCurve],
]);

/** `undefined` for a kind of key that cannot sign, or is not supported. */
export function readPublicKey(body: Buffer): PublicKey | undefined {
  const cursor = new Cursor(body);
  if (cursor.unsigned(1) !== 4) return undefined;
  cursor.take(4); // When it was made.
  const algorithm = cursor.unsigned(1);
  const verifies = ALGORITHMS.get(algorithm)?.(cursor);
  const fingerprint = createHash('sha1').update(framedKey(body)).digest('hex').toUpperCase();
  return verifies && { fingerprint, id: fingerprint.slice(-16), algorithm, verifies };
}

/** A key's packet as fingerprints and signatures cover it. */
export function framedKey(body: Buffer): Buffer {
  return Buffer.concat([Uint8Array.of(0x99, body.length >> 8, body.length), body]);
}

function rsa(material: Cursor): Check {
  const modulus = material.magnitude();
  const key = fromJwk({ kty: 'RSA', n: modulus.toString('base64url'), e: material.magnitude().toString('base64url') });
  return (hash, signed, values) => verify(hash, signed, key, padded(values.magnitude(), modulus.length));
}

function dsa(material: Cursor): Check {
  const next = (cursor: Cursor): Buffer => unsignedInteger(cursor.magnitude());
  const domain = sequence(objectIdentifier(DSA_IDENTIFIER), sequence(next(material), next(material), next(material)));
  const key = createPublicKey({ key: sequence(domain, bitString(next(material))), format: 'der', type: 'spki' });
  return (hash, signed, values) => verify(hash, signed, key, sequence(next(values), next(values)));
}

function ellipticCurve(material: Cursor): Check | undefined {
  const crv = CURVES.get(material.take(material.unsigned(1)).toString('hex'));
  if (!crv) return undefined;
  const point = material.magnitude().subarray(1);
  const size = crv === 'Ed25519' ? point.length : point.length / 2;
  const [x, y] = [point.toString('base64url', 0, size), point.toString('base64url', size)];
  const pair = (values: Cursor): Buffer =>
    Buffer.concat([padded(values.magnitude(), size), padded(values.magnitude(), size)]);
  if (crv === 'Ed25519') {
    const key = fromJwk({ kty: 'OKP', crv, x });
    return (hash, signed, values) => verify(null, createHash(hash).update(signed).digest(), key, pair(values));
  }
  const key = fromJwk({ kty: 'EC', crv, x, y });
  return (hash, signed, values) => verify(hash, signed, { key, dsaEncoding: 'ieee-p1363' }, pair(values));
}

function fromJwk(key: JsonWebKey): KeyObject {
  return createPublicKey({ key, format: 'jwk' });
}

function padded(magnitude: Buffer, length: number): Buffer {
  return Buffer.concat([Buffer.alloc(Math.max(0, length - magnitude.length)), magnitude]);
}
