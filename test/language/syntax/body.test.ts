import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Diagnostic } from '../../../src/language/diagnostics';
import { evaluateConstant } from '../../../src/language/expressions/evaluate';
import { sourceText } from '../../../src/language/source';
import { overrideBody, readAttributes, readBody, readSchemaless, splitBody } from '../../../src/language/syntax/body';
import { bodySchema, type AnyBody } from '../../../src/language/syntax/body-schema';
import { parseJsonFile } from '../../../src/language/syntax/json';
import { parseFile } from '../../../src/language/syntax/parse';
import { valueToJson } from '../../../src/language/values/json';
import { printValue } from '../../../src/language/values/print';

const schema = bodySchema({ required: ['name'], optional: ['size'], blocks: { rule: ['kind'] } });
const native = (text: string) => parseFile({ name: 'a.tf', text }).body;
const parseJson = (text: string) => parseJsonFile({ name: 'a.tf.json', text });
const json = (text: string) => parseJson(text).body;
const summarize = ({ title, detail, range }: Diagnostic) => [sourceText(range!), title, detail];

function faultsOf(body: AnyBody) {
  const diagnostics: Diagnostic[] = [];
  readBody(body, schema, diagnostics);
  return diagnostics.map(summarize);
}

describe('reading by a schema', () => {
  it('suggests what was meant', () => {
    expect(faultsOf(native('name = 1\nsise = 2\nrule = 3\nrules "a" {}\nsize {}\n'))).toEqual([
      ['sise', 'Unsupported argument', 'There is no argument "sise" here. Did you mean "size"?'],
      ['rule', 'Unsupported argument', 'There is no argument "rule" here. It is a block type: leave out the "=".'],
      ['rules', 'Unsupported block type', 'There is no block type "rules" here. Did you mean "rule"?'],
      ['size', 'Unsupported block type', 'There is no block type "size" here. It is an argument: set it with "=".'],
    ]);
    expect(faultsOf(json('{"nmae": 1}'))).toEqual([
      ['}', 'Missing required argument', 'The argument "name" must be set here.'],
      [
        '"nmae"',
        'Extraneous JSON object property',
        'There is no argument or block type "nmae" here. Did you mean "name"?',
      ],
    ]);
  });

  it('finds a required argument in either part of an overridden body', () => {
    expect(faultsOf(overrideBody(native('size = 1'), json('{"name": 1}')))).toEqual([]);
  });

  it('reads every JSON form of a block, and keeps the rest', () => {
    const body = json('[{"rule": {"a": [{}, {}], "b": null}}, {"//": 0, "rule": [{"c": {}}], "constructor": 1}]');
    const { blocks, rest } = splitBody(body, schema, []);
    expect(blocks.map(({ labels }) => labels[0]!.text)).toEqual(['a', 'a', 'c']);
    expect([...readAttributes(rest, []).keys()]).toEqual(['constructor']);
  });
});

describe('JSON', () => {
  it('is read as blocks without a schema only where it holds a dynamic block', () => {
    const dynamic = '"dynamic": {"rule": {"for_each": [], "content": {}}}';
    const { attributes, blocks } = readSchemaless(json(`{"tags": {"dynamic": "yes"}, "group": [{${dynamic}}]}`), []);
    expect([[...attributes.keys()], blocks.map(({ type }) => type)]).toEqual([['tags'], ['group']]);
    expect(readSchemaless(blocks[0]!.body, []).blocks).toMatchObject([{ type: 'dynamic', labels: [{ text: 'rule' }] }]);
  });

  it('keeps every digit of a number', () => {
    const { expression } = readAttributes(json('{"a": 12345678901234567890123}'), []).get('a')!;
    expect(printValue(evaluateConstant(expression, []))).toBe('12345678901234567890123');
  });

  it('gives the values that were written', () => {
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.oneof(fc.constant(null), fc.boolean(), fc.integer(), fc.string({ unit: 'binary-ascii' })),
        fc.array(tie('value')),
        fc.dictionary(fc.string(), tie('value'), { noNullPrototype: true }),
      ),
    }));
    fc.assert(
      fc.property(value, (a) => {
        const { expression } = readAttributes(json(JSON.stringify({ a }, null, '\t')), [], { verbatim: true }).get(
          'a',
        )!;
        expect(valueToJson(evaluateConstant(expression, []))).toEqual(a);
      }),
      { seed: 1 },
    );
  });

  it.each([
    ['{“a”: 1}', 'Invalid object property name', /curly quote/],
    ['{\n// note\n}', 'Invalid object property name', /no comments/],
    ['{\n<<<<<<< HEAD\n}', 'Unresolved merge conflict', /merge-conflict markers/],
    ['['.repeat(100_000), 'Limit exceeded: nesting', /512 levels/],
  ])('names the cause of a syntax error (%#)', (text, title, detail) => {
    expect(parseJson(text).diagnostics).toMatchObject([{ title, detail: expect.stringMatching(detail) as string }]);
  });
});
