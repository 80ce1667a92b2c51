/** Functions that the recorded cases cannot cover: OpenTofu's own, the built-in provider's, and those that vary. */
import { constants, generateKeyPairSync, publicEncrypt } from 'node:crypto';
import { compareSync } from 'bcryptjs';
import ssh2 from 'ssh2';
import { describe, expect, test } from 'vitest';
import { valueFromJson, valueToJson } from '../../../src/language/values/json';
import { EPHEMERAL, stringValue, withMarks } from '../../../src/language/values/value';
import { evaluateText, type Setting } from '../../support/expressions';

async function result(text: string, setting?: Setting) {
  const { value, diagnostics } = await evaluateText(text, setting);
  return value ? valueToJson(value) : diagnostics.map(({ detail }) => detail).join();
}

describe("OpenTofu's functions", () => {
  test.for([
    ['base64gunzip("H4sIAAAAAAAA/0pMSgYAAAD//wEAAP//wkEkNQMAAAA=")', 'abc'],
    ['base64gunzip("YWJj")', expect.stringContaining('not valid gzip')],
    ['urldecode("a+b%2Bc%C3%A9")', 'a b+cé'],
    ['urldecode("100%")', expect.stringContaining('two hexadecimal digits')],
    [
      '[for x in ["10.0.3.1", "10.0.3.0/24", "10.1.0.0", "10.0.0.0/8"] : cidrcontains("10.0.0.0/16", x)]',
      [true, true, false, false],
    ],
    ['cidrcontains("fd00::/8", "fd12::1")', true],
    ['cidrcontains("fd00::/8", "10.0.0.1")', expect.stringContaining('IPv4 and IPv6 cannot be compared')],
  ])('%s', async ([text, wanted]) => expect(await result(text as string)).toEqual(wanted));
});

describe('the built-in provider, with results from Terraform 1.11.4', () => {
  test.for([
    [
      'encode_expr({ null = 2, for = 1, "1" = "\\u00a0$${x}" })',
      '{\n  "1"  = "\\u00a0$${x}"\n  for  = 1\n  null = 2\n}',
    ],
    [
      'encode_expr([[{ a = 1 }], { b = [{ c = 1 }, { d = 2 }] }, -1.5])',
      '[[{\n  a = 1\n  }], {\n  b = [{\n    c = 1\n    }, {\n    d = 2\n  }]\n}, -1.5]',
    ],
    [
      'encode_tfvars({ a = 1, bcd = { x = 1, yy = [1, 2] }, e = "s", ffff = [] })',
      'a = 1\nbcd = {\n  x  = 1\n  yy = [1, 2]\n}\ne    = "s"\nffff = []\n',
    ],
    ['encode_tfvars({ "a b" = 1 })', expect.stringContaining('not a valid variable name')],
    ['decode_tfvars("a = 1 + 2\\nb = [\\"x\\", { c = null }]")', { a: 3, b: ['x', { c: null }] }],
    ['decode_tfvars("a = b")', expect.stringContaining('Variables not allowed')],
  ])('%s', async ([text, wanted]) => expect(await result(`provider::terraform::${text}`)).toEqual(wanted));
});

test('impure functions have values in an apply', async () => {
  const [now, planned, first, second, hashed] = (await result(
    '[timestamp(), plantimestamp(), uuid(), uuid(), bcrypt("pw", 4)]',
    { mode: 'apply' },
  )) as string[];
  expect([now, planned]).toEqual(['2030-01-31T12:00:00Z', '2030-01-31T11:59:59Z']);
  expect(first).toMatch(/^[0-9a-f-]{36}$/);
  expect(first).not.toBe(second);
  expect(hashed).toMatch(/^\$2a\$04\$/);
  expect(compareSync('pw', hashed)).toBe(true);
});

test('plantimestamp is unknown in a validation', async () => {
  expect((await evaluateText('plantimestamp()', { mode: 'validate' })).value?.kind).toBe('unknown');
});

test('ephemeralasnull drops only the ephemeral parts', async () => {
  const variables = { token: withMarks(stringValue('k'), EPHEMERAL) };
  expect(await result('ephemeralasnull({ a = [token, 1], b = upper(token) })', { variables })).toEqual({
    a: [null, 1],
    b: null,
  });
});

describe('rsadecrypt', () => {
  const decrypt = (publicKey: string, key: string) => {
    const text = publicEncrypt({ key: publicKey, padding: constants.RSA_PKCS1_PADDING }, Buffer.from('héllo'));
    return result('rsadecrypt(x.text, x.key)', {
      variables: { x: valueFromJson({ text: text.toString('base64'), key }) },
    });
  };
  const makePair = (type: 'pkcs1' | 'pkcs8') =>
    generateKeyPairSync('rsa', {
      modulusLength: 1024,
      publicKeyEncoding: { type: 'spki', format: 'pem' },
      privateKeyEncoding: { type, format: 'pem' },
    });

  test.for(['pkcs1', 'pkcs8'] as const)('takes a %s key', async (type) => {
    const { publicKey, privateKey } = makePair(type);
    expect(await decrypt(publicKey, privateKey)).toBe('héllo');
  });

  test('takes an OpenSSH key', async () => {
    const key = ssh2.utils.generateKeyPairSync('rsa', { bits: 1024 }).private;
    expect(await decrypt((ssh2.utils.parseKey(key) as ssh2.ParsedKey).getPublicPEM(), key)).toBe('héllo');
  });

  test('refuses another key, and what is no key', async () => {
    const { publicKey } = makePair('pkcs1');
    expect(await decrypt(publicKey, makePair('pkcs1').privateKey)).toContain('cannot be decrypted with this key');
    expect(await decrypt(publicKey, 'nonsense')).toContain('an unencrypted RSA private key in PEM form is required');
  });
});
