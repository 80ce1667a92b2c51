import { describe, expect, test } from 'vitest';
import { printValue } from '../../../src/language/values/print';
import { fingerprint, symbolic } from '../../../src/language/values/term';
import { DYNAMIC } from '../../../src/language/values/types';
import { UNREFINED, objectValue, stringValue, unknownValue } from '../../../src/language/values/value';
import { evaluateText, filesIn, type Setting } from '../../support/expressions';
import { scratchDir } from '../../support/files';

const origin = (name: string) => symbolic({ kind: 'origin', origin: { identity: name, address: name } });
const configured = new Map([['name', stringValue('logs')]]);
const variables = {
  a: origin('a'),
  b: origin('b'),
  bucket: unknownValue(DYNAMIC, UNREFINED, origin('bucket').term, configured),
  block: objectValue(configured, origin('block').term),
};

async function preview(text: string, setting: Setting = {}) {
  const { value, diagnostics } = await evaluateText(text, { mode: 'preview', variables, ...setting });
  expect(diagnostics).toEqual([]);
  return value!;
}

describe('structure that is certain survives', () => {
  test.for([
    ['slice(a, 1, 3)', '[a[1], a[2]]'],
    ['element(a, 0)', 'a[0]'],
    ['element([a, b], 3)', 'b'],
    ['cidrsubnets(a, 4, 8, 4)', '[cidrsubnet(a, 4, 0), cidrsubnet(a, 8, 16), cidrsubnet(a, 4, 2)]'],
    ['length(cidrsubnets(a, b, 4))', '2'],
    ['zipmap(["x", "y"], a)', '{ x = a[0], y = a[1] }'],
    ['formatlist("%s/*", [a, "k"])', '["${a}/*", "k/*"]'],
    ['length(formatlist("%s:%s", ["x", "y"], a))', '2'],
    ['format("%s-%02d", a, 7)', '"${a}-07"'],
    ['join(",", [a, "k", b])', '"${a},k,${b}"'],
    ['merge({ x = a }, { y = 1 })', '{ x = a, y = 1 }'],
    ['merge(a, { x = 1 }).x', '1'],
    ['length(merge({ x = 1 }, a)) > 0', 'true'],
    ['length(concat(a, ["k"])) > 0', 'true'],
    ['concat([a], [b])', '[a, b]'],
    ['flatten([[{ id = a }], [bucket]])', '[{ id = a }, bucket]'],
    ['lookup({ x = 1 }, "x", a)', '1'],
    ['lookup({ x = 1 }, "y", a)', 'a'],
    ['lookup(bucket, "name", "none")', '"logs"'],
    ['values({ x = a })', '[a]'],
    ['compact(["", "${a}/x", null])', '["${a}/x"]'],
    ['distinct([a, a])', '[a]'],
    ['distinct(["x-${a}", "y"])', '["x-${a}", "y"]'],
    ['coalesce("", "x-${a}", "y")', '"x-${a}"'],
    ['contains([a, b], upper("x")) != null', 'true'],
    ['alltrue([a, false])', 'false'],
    ['matchkeys([a, b], ["x", "y"], ["y"])', '[b]'],
    ['startswith(format("id-%d", a), "id-")', 'true'],
    ['templatefile("files/tpl/greet.tftpl", { who = a })', '"Good day, ${a}.\\n"'],
    ['templatefile("files/tpl/greet.tftpl", a)', '"Good day, ${a.who}.\\n"'],
    ['format("%v", null)', '"null"'],
  ])('%s', async ([text, printed]) => expect(printValue(await preview(text))).toBe(printed));
});

describe('nothing is guessed', () => {
  test.for([
    'element(a, 1)',
    'flatten([[a], ["k"]])',
    'compact([a, "k"])',
    'distinct([a, b])',
    'coalesce(a, "k")',
    'coalescelist(a, ["k"])',
    'merge({ x = 1 }, a).x',
    'lookup(a, "x", 1)',
    'lookup(bucket, "arn", "none")',
    'lookup(block, "id", "none")',
    'contains([a], "k")',
    'format("%5s", a)',
    'tonumber(a)',
    'timestamp()',
    'plantimestamp()',
    'bcrypt("k")',
    'pathexpand("~/k")',
    'upper(a)',
  ])('%s', async (text) => expect(printValue(await preview(text))).toBe(text));
});

test('a term that is masked in a plan is masked in a preview', async () => {
  for (const text of ['upper(sensitive(a))', 'slice(sensitive(a), 0, 1)', 'join("", [a, sensitive("k")])']) {
    expect(printValue(await preview(text))).toBe('(sensitive value)');
  }
  expect(printValue(await preview('concat(a, [sensitive("k")])'))).toBe('concat(a, [(sensitive value)])');
});

test('the core:: form gives the same term', async () => {
  expect(fingerprint(await preview('core::upper(a)'))).toBe(fingerprint(await preview('upper(a)')));
});

test('reading a path that is a term changes with the files that it could name, and with no others', async () => {
  const files = { 'env/prod.json': '1', 'env/notes.txt': '1', 'env/main.tf.json': '1' };
  const read = async (edit: Record<string, string>) =>
    fingerprint(await preview('file("env/${a}.json")', { files: filesIn(scratchDir({ ...files, ...edit })) }));
  expect(await read({ 'env/notes.txt': '2', 'env/main.tf.json': '2' })).toBe(await read({}));
  expect(await read({ 'env/prod.json': '2' })).not.toBe(await read({}));
});

describe('what only OpenTofu allows is no error', () => {
  test.for([
    ['templatefile("files/tpl/countdown.tftpl", { n = 2 })', '"2,1,0"'],
    ['templatestring("$${x}!", { x = 1 })', '"1!"'],
    ['yamldecode("<<: [{x: 1}, {x: 2, z: 3}]")', '{ x = 1, z = 3 }'],
  ])('%s', async ([text, printed]) => expect(printValue(await preview(text))).toBe(printed));
});
