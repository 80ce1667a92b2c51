import { describe, expect, test } from 'vitest';
import { signerOf } from '../../../src/runtime/providers/install/openpgp/signature';
import { releaseFile } from './registry';

/** The keys and the signatures were made with GnuPG, and these are the IDs that it gives. */
const SIGNERS = [
  ['rsa', '4056DAADB120449E'],
  ['dsa', '9284E98240FC1E40'],
  ['ecdsa', 'A020ED7CDED4F3DD'],
  ['ed25519', 'AC51086B1AD488BF'],
  ['subkey', '57F64A68B5E4C30D'],
];

const document = releaseFile('SHA256SUMS');
const keys = SIGNERS.map(([name]) => releaseFile(`${name}.asc`).toString());

describe.each(SIGNERS)('a signature by the %s key', (name, id) => {
  const signature = releaseFile(`${name}.sig`);
  const own = releaseFile(`${name}.asc`).toString();

  test('is recognised among other keys, whatever the line ends', () => {
    expect(signerOf(document, signature, keys)).toBe(id);
    expect(signerOf(document, signature, [own.replaceAll('\n', '\r\n')])).toBe(id);
  });

  test('holds for no other document, and under no other key', () => {
    expect(signerOf(Buffer.concat([document, Buffer.from('\n')]), signature, keys)).toBeUndefined();
    expect(
      signerOf(
        document,
        signature,
        keys.filter((key) => key !== own),
      ),
    ).toBeUndefined();
  });

  test('does not hold once it is damaged', () => {
    const damaged = Buffer.from(signature);
    damaged[damaged.length - 2] ^= 1;
    expect(signerOf(document, damaged, keys)).toBeUndefined();
    expect(() => signerOf(document, signature.subarray(0, -1), keys)).toThrow('ends too early');
  });
});

test('an empty signature is by nobody', () => {
  expect(signerOf(document, Buffer.of(), keys)).toBeUndefined();
});
