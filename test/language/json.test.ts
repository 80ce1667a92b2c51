import { describe, expect, test } from 'vitest';
import { Mismatch } from '../../src/language/values/convert';
import { identical } from '../../src/language/values/equality';
import {
  typeFromJson,
  typeToJson,
  typedValueFromJson,
  valueFromJson,
  valueToJson,
} from '../../src/language/values/json';
import { ExactNumber, parseJson, stringifyJson } from '../../src/language/values/json-text';
import { DYNAMIC, NUMBER, STRING, listType, objectType, typeEquals } from '../../src/language/values/types';
import type { Value } from '../../src/language/values/value';
import { evaluateText } from '../support/expressions';

describe('JSON text', () => {
  test('keeps every digit, and leaves digits in strings alone', () => {
    const text =
      '{"big":[12345678901234567890123,0.1000000000000000000001,1e400],"s":"a, 12345678901234567890123","n":1.5}';
    expect(parseJson(text)).toMatchObject({ big: { 0: new ExactNumber('12345678901234567890123') }, n: 1.5 });
    expect(stringifyJson(parseJson(text))).toBe(text);
  });

  test('treats __proto__ as any other key', () => {
    const text = '{"__proto__":{"a":12345678901234567890123}}';
    expect(stringifyJson(valueToJson(valueFromJson(parseJson(text))))).toBe(text);
  });

  test('names the line of a fault and quotes nothing', () => {
    expect(() => parseJson('{\n"password": "hunter2" 1}')).toThrow(/^the text is not valid JSON at line 2$/);
    expect(() => parseJson('{"password": "hunter2"')).toThrow(/^the JSON text ends too early$/);
  });
});

describe('typed values', () => {
  test.for([
    'null',
    'tostring(null)',
    '{ a = toset([1, 1 / 3]), b = tomap({ k = [true] }), c = [null, "x", tolist([])] }',
  ])('%s survives with its type where any type may be', async (text) => {
    const { value } = await evaluateText(text);
    const back = typedValueFromJson(parseJson(stringifyJson(valueToJson(value!, DYNAMIC))), DYNAMIC) as Value;
    expect(identical(back, value!) && typeEquals(back.type, value!.type)).toBe(true);
  });

  test('are wrapped only where the declared type is dynamic', () => {
    const type = objectType([
      ['id', STRING],
      ['input', DYNAMIC],
    ]);
    expect(valueToJson(valueFromJson({ id: 'a', input: [1] }), type)).toEqual({
      id: 'a',
      input: { value: [1], type: ['tuple', ['number']] },
    });
  });

  test('say where the data does not fit', () => {
    const result = typedValueFromJson({ ports: [1, {}] }, objectType([['ports', listType(NUMBER)]]));
    expect(result).toBeInstanceOf(Mismatch);
    expect((result as Mismatch).path).toEqual(['ports', 1]);
  });

  test('have types in the notation of plans', () => {
    const written = ['object', { a: ['map', 'dynamic'], b: ['tuple', ['bool']] }, ['a']];
    expect(typeToJson(typeFromJson(written)!)).toEqual(written);
    expect(typeFromJson(['list', 'text'])).toBeUndefined();
  });
});
