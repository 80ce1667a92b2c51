import { describe, expect, it } from 'vitest';
import { toJsonDiagnostic } from '../../src/language/diagnostics-json';
import { printValue } from '../../src/language/values/print';
import { BOOL } from '../../src/language/values/types';
import {
  NULL,
  SENSITIVE,
  numberValue,
  objectValue,
  stringValue,
  tupleValue,
  unknownValue,
  withMarks,
} from '../../src/language/values/value';
import { evaluateText } from '../support/expressions';

const variables = {
  nothing: NULL,
  later: unknownValue(BOOL),
  size: stringValue('large'),
  server: objectValue([['ports', tupleValue([numberValue(80)])]]),
  secrets: withMarks(objectValue([['planted', stringValue('planted-value')]]), SENSITIVE),
};

const printed = async (text: string) => printValue((await evaluateText(text, { variables })).value);
const faults = async (text: string) => (await evaluateText(text, { variables })).diagnostics.map(toJsonDiagnostic);

describe('&& and ||', () => {
  it.each([
    ['nothing != null && nothing.a', 'false'],
    ['nothing == null || nothing.a', 'true'],
    ['false && [][0]', 'false'],
    ['can(nothing != null && nothing.a)', 'true'],
    ['later && false', 'false'],
    ['later || nothing.a', '(known after apply)'],
  ])('%s is %s', async (text, expected) => {
    expect(await printed(text)).toBe(expected);
  });

  it('report a fault in an operand that is needed', async () => {
    expect(await faults('true && nothing.a')).toMatchObject([{ summary: 'Attempt to get attribute from null value' }]);
  });
});

describe('convert', () => {
  it('takes a type constraint, with defaults', async () => {
    expect(await printed('convert({ a = "1" }, object({ a = number, b = optional(string, size) }))')).toBe(
      '{ a = 1, b = "large" }',
    );
    expect(await faults('convert(size, list(string))')).toMatchObject([{ summary: 'Invalid function argument' }]);
  });
});

describe('diagnostics', () => {
  it('show the values involved, but not the unknown ones', async () => {
    const [{ summary, snippet }] = await faults('(later ? 1 : 2) + (later ? size : size)[0] + size');
    expect([summary, snippet.values]).toEqual(['Invalid index', [{ traversal: 'size', statement: 'is "large"' }]]);
  });

  it('suggest the nearest name', async () => {
    expect((await faults('[server.prots, uper("a")]')).map(({ detail }) => detail)).toEqual([
      expect.stringContaining('Did you mean "ports"?'),
      expect.stringContaining('Did you mean "upper"?'),
    ]);
  });

  it('report a fault in a loop once', async () => {
    expect(await faults('[for n in range(50) : n + size]')).toMatchObject([{ summary: 'Invalid operand' }]);
  });

  it.each([
    'secrets.plante',
    '[for v in secrets : v + 1]',
    '[for k, v in secrets : tonumber(v)]',
    '[for k, v in secrets : cidrhost(v, 1)]',
    '{ for k in concat(keys(secrets), keys(secrets)) : k => 1 }',
    '[for v in secrets : try(regex("x", v), parseint(v, 2))]',
    'convert(secrets, map(number))',
  ])('quote nothing of a sensitive value in %s', async (text) => {
    const found = await faults(text);
    expect(found).not.toEqual([]);
    expect(JSON.stringify(found)).not.toContain('planted');
  });
});

describe('limits', () => {
  it('do not stop a long chain of operators', async () => {
    expect(await printed(Array(50_000).fill('1').join(' + '))).toBe('50000');
  });

  it('are not caught by try', async () => {
    const explosive = 'try([for a in range(1000) : [for b in range(1000) : range(1000)]], 0)';
    expect(await faults(explosive)).toMatchObject([{ summary: 'Limit exceeded: value size' }]);
  });
});
