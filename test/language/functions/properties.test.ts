import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Suspension } from '../../../src/language/expressions/scope';
import { callFunction } from '../../../src/language/functions/call';
import { FunctionError } from '../../../src/language/functions/function';
import { LimitExceeded } from '../../../src/language/limits';
import { equal } from '../../../src/language/values/equality';
import { valueFromJson, valueToJson } from '../../../src/language/values/json';
import { stringifyJson, type Json } from '../../../src/language/values/json-text';
import { mapMembers, membersOf } from '../../../src/language/values/paths';
import { printValue } from '../../../src/language/values/print';
import { fingerprint, symbolic } from '../../../src/language/values/term';
import { DYNAMIC, NUMBER, STRING, listType, mapType, setType } from '../../../src/language/values/types';
import {
  UNKNOWN,
  isSymbolic,
  isWhollyKnown,
  stringValue,
  unknownValue,
  type Value,
} from '../../../src/language/values/value';
import { evaluateText, functionsFor } from '../../support/expressions';

const SEED = 20_261;
const SECRET = 'hunter2';

const text = fc
  .oneof(
    fc.string({ unit: 'binary' }),
    fc.string({
      unit: fc.constantFrom('a', 'word ', ' ', '\n', '\t', '#', ':', '"', "'", '\\', '-', '${', 'é'),
      maxLength: 60,
      size: 'max',
    }),
  )
  .map((content) => content.normalize());

/** YAML reads the key `<<` as a merge, even in quotes. */
const { data } = fc.letrec<{ data: Json }>((tie) => ({
  data: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      text,
      fc.boolean(),
      fc.constant(null),
      fc.integer(),
      fc.integer().map((n) => n / 64),
    ),
    fc.array(tie('data'), { maxLength: 3 }),
    fc.dictionary(
      text.filter((key) => key !== '<<'),
      tie('data'),
      { maxKeys: 3 },
    ),
  ),
}));

test.for([
  ['jsondecode(jsonencode(x))', data],
  ['yamldecode(yamlencode(x))', data],
  ['yamldecode(jsonencode(x))', fc.array(fc.string())],
  ['provider::terraform::decode_tfvars(provider::terraform::encode_tfvars({ v = [x] })).v[0]', text],
  ['base64decode(base64encode(x))', text],
  ['base64gunzip(base64gzip(x))', text],
  ['urldecode(urlencode(x))', text],
  ['textdecodebase64(textencodebase64(x, "UTF-16"), "UTF-16")', text.filter((content) => !content.includes('\ufffd'))],
] as const)('%s is x', async ([expression, input]) => {
  const property = fc.asyncProperty(input as fc.Arbitrary<Json>, async (content) => {
    const x = valueFromJson(content);
    const { value, diagnostics } = await evaluateText(expression, { variables: { x } });
    expect(diagnostics).toEqual([]);
    expect(valueToJson(value!)).toEqual(valueToJson(x));
  });
  await fc.assert(property, { seed: SEED, numRuns: 60 });
});

const functions = functionsFor({ mode: 'preview' });
const names = [...functions.names()];

const KNOWN = [
  ...['null', 'true', '0', '1', '2', '-1', '0.5', '1e30', '1 / 0', '""', '"a"', '"%s"', '"%d%v"', '"(a"', '"/a/"'],
  ...[
    '"10.0.0.0/8"',
    '"2030-01-01T00:00:00Z"',
    '"files/hello.txt"',
    '"YQ=="',
    '"UTF-16"',
    '"a: [1]"',
    '"{"',
    'tolist(null)',
  ],
  ...[
    '[]',
    '["a", "b"]',
    '[1, null]',
    '[[1], {}]',
    'tolist(["a"])',
    'toset([1, 2])',
    '{}',
    '{ a = ["b"] }',
    'tomap({ a = 1 })',
  ],
];
const AROUND_X = [
  'x',
  '[x]',
  '[x, "a"]',
  '[[x], x]',
  '{ a = x }',
  'toset([x, "a"])',
  'tolist([x])',
  'merge(x, { a = 1 })',
];
const TYPES = [DYNAMIC, STRING, NUMBER, listType(STRING), setType(DYNAMIC), mapType(NUMBER)];

async function valuesOf(texts: readonly string[], xs: readonly Value[] = [UNKNOWN]) {
  const results = xs.flatMap((x) => texts.map((source) => evaluateText(source, { mode: 'preview', variables: { x } })));
  return (await Promise.all(results)).flatMap(({ value }) => value ?? []);
}

/** Calls every function with arguments from `pool`. Anything thrown but a fault or a limit fails the test. */
async function forEachCall(
  pool: readonly Value[],
  check: (outcome: Value | FunctionError, args: Value[], name: string) => void,
) {
  for (const name of names) {
    const fn = functions.get(name)!;
    const least = fn.parameters.length;
    const lists = fc.array(fc.constantFrom(...pool), { minLength: least, maxLength: least + (fn.variadic ? 3 : 0) });
    for (const args of fc.sample(lists, { seed: SEED, numRuns: least === 1 && !fn.variadic ? 100 : 400 })) {
      for (let done = false; !done;) {
        try {
          done = true;
          check(callFunction(name, fn, args), args, name);
        } catch (thrown) {
          if (thrown instanceof FunctionError) check(thrown, args, name);
          else if (thrown instanceof Suspension) done = await thrown.ready.then(() => false);
          else if (!(thrown instanceof LimitExceeded)) throw new Error(spell(name, args), { cause: thrown });
        }
      }
    }
  }
}

const spell = (name: string, args: Value[]) => `${name}(${args.map(printValue).join(', ')})`;
const term = (type = DYNAMIC as (typeof TYPES)[number], name = 't') =>
  symbolic({ kind: 'origin', origin: { identity: name + type.kind, address: name } }, type);

function hasPlainUnknown(value: Value): boolean {
  return (
    (value.kind === 'unknown' && !value.term) || [...membersOf(value)].some(([, member]) => hasPlainUnknown(member))
  );
}

test('no arguments crash a function, and each fault names an argument that exists', async () => {
  const pool = [
    ...(await valuesOf(KNOWN)),
    ...(await valuesOf(
      AROUND_X,
      TYPES.map((type) => unknownValue(type)),
    )),
  ];
  await forEachCall(pool, (outcome, args) => {
    if (outcome instanceof FunctionError) expect(outcome.argument ?? -1).toBeLessThan(args.length);
  });
});

test('in a preview every unknown result has a term, and the same one each time', async () => {
  const pool = [
    ...(await valuesOf(KNOWN)),
    ...(await valuesOf(
      AROUND_X,
      TYPES.map((type) => term(type)),
    )),
  ];
  await forEachCall(pool, (outcome, args, name) => {
    if (outcome instanceof FunctionError) return;
    if (hasPlainUnknown(outcome)) expect.fail(`${spell(name, args)} has an unknown without a term`);
    if (isSymbolic(outcome) && fingerprint(outcome) !== fingerprint(callFunction(name, functions.get(name)!, args))) {
      expect.fail(`${spell(name, args)} varies`);
    }
  });
});

test('a sensitive string shows in no result and no message, in any encoding', async () => {
  const wrappers = [
    ...AROUND_X.map((around) => around.replaceAll('x', 'sensitive(x)')),
    'sensitive([x])',
    'sensitive({ (x) = 1 })',
    '[t, sensitive(x)]',
  ];
  const secrets = async (secret: string) => {
    const variables = { x: stringValue(secret), t: term() };
    const results = await Promise.all(wrappers.map((source) => evaluateText(source, { variables })));
    return results.flatMap(({ value }) => value ?? []);
  };
  const [first, second] = [await secrets(SECRET), await secrets('letmein')];
  const shown = (name: string, args: Value[]) => {
    try {
      return printValue(callFunction(name, functions.get(name)!, args));
    } catch (thrown) {
      return `fault: ${(thrown as Error).message}`;
    }
  };
  await forEachCall([...(await valuesOf(KNOWN)), term(), ...first, ...first], (_, args, name) => {
    if (name === 'nonsensitive' || !args.some((arg) => first.includes(arg))) return;
    const [one, other] = [
      shown(name, args),
      shown(
        name,
        args.map((arg) => second[first.indexOf(arg)] ?? arg),
      ),
    ];
    // Whether a call fails may hang on the secret, as it does in Terraform.
    const alike = one === other || one.startsWith('fault') !== other.startsWith('fault');
    if (!alike || one.includes(SECRET)) expect.fail(`${spell(name, args)} shows ${one}`);
  });
});

/** Whether all that `foreseen` is certain of holds for `real`. */
function foresees(foreseen: Value, real: Value): boolean {
  if (foreseen.kind === 'unknown') return equal(foreseen, real) !== false;
  if (isWhollyKnown(foreseen)) return stringifyJson(valueToJson(foreseen)) === stringifyJson(valueToJson(real));
  if (foreseen.kind === 'set') return real.kind === 'set';
  const [members, realMembers] = [new Map(membersOf(foreseen)), new Map(membersOf(real))];
  return (
    members.size === realMembers.size &&
    [...members].every(([step, member]) => realMembers.has(step) && foresees(member, realMembers.get(step)!))
  );
}

test('a term in place of a value causes no fault, and what is foreseen is true', async () => {
  const pool = await valuesOf([
    ...KNOWN,
    '[{ a = 1 }, { a = 2 }]',
    '[["a"], ["b"]]',
    '["b", "", "b"]',
    '{ a = "x", b = "" }',
  ]);
  const wrong: string[] = [];
  await forEachCall(pool, (real, args, name) => {
    // As in Terraform's own plans, `coalesce(1, UNKNOWN)` is 1, though a string beside it would make it "1".
    if (real instanceof FunctionError || !isWhollyKnown(real) || name === 'coalesce') return;
    for (const [index, arg] of args.entries()) {
      const steps = arg.kind === 'tuple' || arg.kind === 'object' ? [...new Map(membersOf(arg)).keys()] : [];
      for (const hidden of [
        term(),
        ...steps.map((at) => mapMembers(arg, (member, step) => (step === at ? term() : member))),
      ]) {
        const given = args.with(index, hidden);
        try {
          const foreseen = callFunction(name, functions.get(name)!, given);
          if (!foresees(foreseen, real))
            wrong.push(`${spell(name, given)} is ${printValue(foreseen)}, for ${spell(name, args)}`);
        } catch (thrown) {
          wrong.push(`${spell(name, given)}: ${(thrown as Error).message}, for ${spell(name, args)}`);
        }
      }
    }
  });
  expect(wrong).toEqual([]);
});
