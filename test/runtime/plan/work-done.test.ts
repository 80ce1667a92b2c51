/** Counts the work that a plan does, which a clock could not do reliably. */
import { createHook } from 'node:async_hooks';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { SHAPES } from '../../../bench/workload.js';
import { evaluateAsync } from '../../../src/language/expressions/evaluate';
import { parseExpression } from '../../../src/language/syntax/parse';
import { valueToJson } from '../../../src/language/values/json';
import { NUMBER } from '../../../src/language/values/types';
import { numberValue, tupleValue } from '../../../src/language/values/value';
import { BuiltinProvider } from '../../../src/runtime/providers/builtin/builtin';
import { providerFunctions } from '../../../src/runtime/providers/functions';
import { runInProcess } from '../../support/cli';
import { scratchDir } from '../../support/files';
import { runWithEvents } from '../../support/scenario';

afterEach(() => vi.restoreAllMocks());

it('makes no promise for an instance that waits for nothing, and has its provider check it once', async () => {
  const promisesFor = async (size: number) => {
    let promises = 0;
    const cwd = scratchDir(SHAPES.flat(size));
    const hook = createHook({ init: (_id, type) => void (type === 'PROMISE' && promises++) }).enable();
    const { code } = await runInProcess(['plan'], { cwd }).finally(() => hook.disable());
    expect(code).toBe(0);
    return promises;
  };
  await promisesFor(1); // Loads the command.
  const small = await promisesFor(10);
  const validated = vi.spyOn(BuiltinProvider.prototype, 'validateResource');
  expect((await promisesFor(210)) - small).toBeLessThan(200);
  expect(validated).toHaveBeenCalledTimes(210);
});

describe('a plan reports what validate does, and saves nothing', () => {
  const resource = (name: string, body: string) => `resource "terraform_data" "${name}" {\n${body}\n}\n`;
  const NULL_OBJECT = 'variable "o" {\ntype = object({ list = list(string) })\ndefault = null\n}\n';

  it.each([
    [
      'faults that it meets itself, one behind another',
      resource('a', 'input = 1 + "x"') + resource('b', 'input = upper([])\ndepends_on = [terraform_data.a]'),
    ],
    ['a block with no instance', resource('a', 'count = 0\ninput = 1 + "x"') + resource('b', 'input = upper([])')],
    ['a branch that these values hide', NULL_OBJECT + resource('a', 'input = var.o == null ? "none" : var.o.list')],
    ['the same in a local', `${NULL_OBJECT}locals {\na = var.o == null ? "none" : var.o.list\n}`],
    ['a provisioner', resource('a', 'provisioner "local-exec" {\ncommand = upper([])\n}')],
  ])('%s', async (_, main) => {
    const cwd = scratchDir({ 'main.tf': main });
    const { diagnostics } = JSON.parse((await runInProcess(['validate', '-json'], { cwd })).stdout);
    expect(diagnostics).not.toEqual([]);
    expect(await runWithEvents(['plan', '-out=p'], { cwd })).toMatchObject({ code: 1, diagnostics });
    expect((await runInProcess(['show', 'p'], { cwd })).stderr).toContain('ENOENT');
  });
});

it("evaluates a loop again once for each round of a provider's answers, not once for each answer", async () => {
  const provider = { callFunction: (_name, [{ value }]) => Promise.resolve({ value: numberValue(value.toInt() + 1) }) };
  const schema = { functions: new Map([['next', { parameters: [{ name: 'n', type: NUMBER }], returns: NUMBER }]]) };
  const functions = providerFunctions({ provider, schema, diagnostics: [] } as never);
  const numbers = Array.from({ length: 20 }, (_, at) => at * 100);
  const resolve = vi.fn(() => ({ value: tupleValue(numbers.map((number) => numberValue(number))), stepsUsed: 0 }));
  const { expression } = parseExpression({
    name: 'a',
    text: '[for a in all : [for b in [0, 10] : next(next(a + b))]]',
  });
  const scope = { resolve, functions: { get: (name: string) => functions.get(name), names: () => [] } };
  expect(valueToJson(await evaluateAsync(expression, scope, []))).toEqual(numbers.map((a) => [a + 2, a + 12]));
  expect(resolve).toHaveBeenCalledTimes(3);
});
