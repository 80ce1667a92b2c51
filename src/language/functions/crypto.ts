import { constants, createPrivateKey, hash, privateDecrypt, type KeyObject } from 'node:crypto';
import { decodeBase64 } from './encodings/bytes';
import { FunctionError, QuotingError, quoted, type FunctionGroup } from './function';
import { onDemand } from './on-demand';
import { textFunction } from './parameters';

const ssh = onDemand(async () => (await import('ssh2')).default);

/** By the name of the function that digests a string. The one for a file has `file` before it. */
export const DIGESTS: Readonly<Record<string, (data: string | Uint8Array) => string>> = {
  md5: (data) => hash('md5', data, 'hex'),
  sha1: (data) => hash('sha1', data, 'hex'),
  sha256: (data) => hash('sha256', data, 'hex'),
  sha512: (data) => hash('sha512', data, 'hex'),
  base64sha256: (data) => hash('sha256', data, 'base64'),
  base64sha512: (data) => hash('sha512', data, 'base64'),
};

/** From RFC 4122. */
const UUID_NAMESPACES = new Map([
  ['dns', '6ba7b810-9dad-11d1-80b4-00c04fd430c8'],
  ['url', '6ba7b811-9dad-11d1-80b4-00c04fd430c8'],
  ['oid', '6ba7b812-9dad-11d1-80b4-00c04fd430c8'],
  ['x500', '6ba7b814-9dad-11d1-80b4-00c04fd430c8'],
]);
const DASHED_UUID = '[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}';
const UUID = new RegExp(`^(?:([0-9a-f]{32})|(?:urn:uuid:)?(${DASHED_UUID})|.(${DASHED_UUID}).)$`, 'i');

/** PKCS #1 version 1.5: the bytes 0 and 2, at least eight that are not 0, and a 0. */
const SHORTEST_PADDING = 10;

export function cryptoFunctions(): FunctionGroup {
  return {
    ...Object.fromEntries(Object.entries(DIGESTS).map(([name, digest]) => [name, textFunction(['str'], digest)])),
    uuidv5: textFunction(['namespace', 'name'], nameBasedUuid),
    rsadecrypt: textFunction(['ciphertext', 'privatekey'], (text, key) =>
      decrypt(decodeBase64(text, 0), readRsaKey(key)),
    ),
  };
}

function nameBasedUuid(namespace: string, name: string): string {
  const hex = UUID.exec(UUID_NAMESPACES.get(namespace) ?? namespace)
    ?.slice(1)
    .join('')
    .replaceAll('-', '');
  if (!hex) throw new QuotingError('the namespace must be "dns", "url", "oid", "x500" or a UUID', quoted(namespace), 0);
  const bytes = hash('sha1', Buffer.concat([Buffer.from(hex, 'hex'), Buffer.from(name)]), 'buffer');
  bytes[6] = (bytes[6]! & 0x0f) | 0x50;
  bytes[8] = (bytes[8]! & 0x3f) | 0x80;
  return bytes.toString('hex', 0, 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function readRsaKey(text: string): KeyObject {
  const openSsh = text.includes('BEGIN OPENSSH PRIVATE KEY') ? ssh().utils.parseKey(text) : undefined;
  try {
    const key = createPrivateKey({
      key: openSsh && !(openSsh instanceof Error) ? openSsh.getPrivatePEM() : text,
      passphrase: '',
    });
    if (key.asymmetricKeyType === 'rsa') return key;
  } catch {
    // Reported below, in words that quote nothing of the key.
  }
  throw new FunctionError('an unencrypted RSA private key in PEM form is required', 1);
}

/** Removes the padding itself, because Node refuses to, or answers a bad one with random bytes. */
function decrypt(ciphertext: Buffer, key: KeyObject): string {
  try {
    const block = privateDecrypt({ key, padding: constants.RSA_NO_PADDING }, ciphertext);
    const end = block.indexOf(0, 2);
    if (block[0] === 0 && block[1] === 2 && end >= SHORTEST_PADDING) return block.toString('utf8', end + 1);
  } catch {
    // Reported below, as a bad padding is.
  }
  throw new FunctionError('the ciphertext cannot be decrypted with this key');
}
