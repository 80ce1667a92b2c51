import { describe, expect, test } from 'vitest';
import { identical } from '../../../src/language/values/equality';
import { Num } from '../../../src/language/values/number';
import { DYNAMIC, NUMBER, STRING, listType, mapType, objectType } from '../../../src/language/values/types';
import {
  NULL,
  UNKNOWN,
  mapValue,
  numberValue,
  objectValue,
  stringValue,
  unknownValue,
} from '../../../src/language/values/value';
import { packValue, unpackValue } from '../../../src/runtime/providers/plugin/msgpack';

const hexOf = (text: string) => Buffer.from(text).toString('hex');

describe('numbers take the smallest exact form', () => {
  test.each([
    ['1', '01'],
    ['-200', 'd1ff38'],
    ['9007199254740993', 'cf0020000000000001'],
    ['1.5', 'cb3ff8000000000000'],
    ['+Inf', 'cb7ff0000000000000'],
    ['0.1', `a3${hexOf('0.1')}`],
    ['18446744073709551616', `b4${hexOf('18446744073709551616')}`],
  ])('%s', (text, hex) => {
    const value = numberValue(Num.parse(text)!);
    expect(packValue(value, NUMBER).toString('hex')).toBe(hex);
    expect(identical(unpackValue(Buffer.from(hex, 'hex'), NUMBER), value)).toBe(true);
  });
});

describe('an unknown keeps what is certain about it', () => {
  test.each([
    [STRING, {}, 'd40000'],
    [STRING, { notNull: true, prefix: 'ab' }, 'c7070c8201c202a26162'],
    [
      NUMBER,
      { min: { value: Num.int(1), inclusive: true }, max: { value: Num.int(5), inclusive: false } },
      'c7090c82039201c3049205c2',
    ],
    [listType(STRING), { minLength: 1, maxLength: 3 }, 'c7050c8205010603'],
  ])('%j %j', (type, refinement, hex) => {
    expect(packValue(unknownValue(type, refinement), type).toString('hex')).toBe(hex);
    expect(unpackValue(Buffer.from(hex, 'hex'), type)).toMatchObject({ kind: 'unknown', type, refinement });
  });
});

test('a dynamic value travels with its type, unless it has none', () => {
  const packed = [stringValue('a'), NULL, UNKNOWN].map((value) => packValue(value, DYNAMIC).toString('hex'));
  expect(packed).toEqual([`92c408${hexOf('"string"')}a161`, 'c0', 'd40000']);
});

test('any text can be a key', () => {
  const value = mapValue(
    STRING,
    ['__proto__', '', '1', 'é'].map((key) => [key, stringValue(key)] as const),
  );
  expect(identical(unpackValue(packValue(value, mapType(STRING)), mapType(STRING)), value)).toBe(true);
});

test('a value of another type is refused by its place, and is not quoted', () => {
  const packed = packValue(objectValue([['a', stringValue('hunter2')]]), objectType([['a', STRING]]));
  expect(() => unpackValue(packed, objectType([['a', listType(STRING)]]))).toThrow(
    /^\.a is not a list of string as the schema describes it$/,
  );
  expect(() =>
    unpackValue(
      packed,
      objectType([
        ['a', STRING],
        ['b', STRING],
      ]),
    ),
  ).toThrow('the value is not an object');
});
