import { describe, expect, test } from 'vitest';
import { describeLocation } from '../../../src/language/source';
import { evaluateText, filesIn } from '../../support/expressions';
import { scratchDir } from '../../support/files';

describe('a call that would explode names the limit', () => {
  const aliases = Array.from({ length: 40 }, (_, level) => `a${level + 1}: &a${level + 1} [*a${level}, *a${level}]`);
  const long = 'format("%100000s", "")';
  test.for([
    ['setproduct(range(1000), range(1000), range(1000))', 'value size'],
    ['format("%9999999999s", "")', 'value size'],
    ['format("%.9999999999f", 1)', 'value size'],
    [`formatlist("%s%s", ${long}, range(1000))`, 'value size'],
    ['indent(1e12, "a\\nb")', 'value size'],
    [`replace(${long}, " ", ${long})`, 'value size'],
    [`replace(${long}, "/ /", ${long})`, 'value size'],
    [`join(${long}, range(1000))`, 'value size'],
    [`yamldecode("a0: &a0 x\\n${aliases.join('\\n')}")`, 'value size'],
    [`fileset("files", replace(format("%40s", ""), " ", "{a,b}"))`, 'value size'],
    [`yamldecode(replace(${long}, " ", "["))`, 'nesting'],
    [`jsondecode("\${replace(${long}, " ", "[")}\${replace(${long}, " ", "]")}")`, 'nesting'],
  ])('case %#', async ([text, limit]) => {
    const { diagnostics } = await evaluateText(`try(${text}, "hidden")`, { mode: 'preview' });
    expect(diagnostics.map(({ title }) => title)).toEqual([`Limit exceeded: ${limit}`]);
  });
});

describe('a fault in a template', () => {
  const faultsOf = async (template: string, call: string) => {
    const { diagnostics } = await evaluateText(call, { files: filesIn(scratchDir({ 'boot.tftpl': template })) });
    return diagnostics.map(({ title, detail, range, values }) => ({
      at: describeLocation(range!),
      title,
      detail,
      values,
    }));
  };

  test("is at the template's own line, and then at the call", async () => {
    expect(await faultsOf('one\n${prot}\n', 'templatefile("boot.tftpl", { port = 1 })')).toMatchObject([
      {
        at: 'boot.tftpl:2',
        title: 'Unknown template variable',
        detail: 'The template was given no variable named "prot". Did you mean "port"?',
      },
      { at: 'expression.tf:1', title: 'Error in function call' },
    ]);
  });

  test('that renders itself for ever is reported once', async () => {
    const { diagnostics } = await evaluateText('templatefile("files/tpl/loop.tftpl", {})', { mode: 'preview' });
    expect(diagnostics.length).toBeLessThan(4);
    expect(diagnostics[0].detail).toContain('templates may render each other at most 128 deep');
  });

  test('shows no sensitive variable', async () => {
    for (const variables of ['{ x = sensitive("hunter2") }', 'sensitive({ x = "hunter2" })']) {
      const faults = await faultsOf('${cidrhost(x, 1)}', `templatefile("boot.tftpl", ${variables})`);
      expect(faults[0]).toMatchObject({ at: 'boot.tftpl:1', title: 'Invalid function argument' });
      expect(JSON.stringify(faults)).not.toContain('hunter2');
    }
  });

  test('shows no sensitive path', async () => {
    const faults = await faultsOf('${absent}', 'templatefile(sensitive("boot.tftpl"), {})');
    expect(faults).toMatchObject([{ at: 'expression.tf:1', title: 'Error in function call' }]);
  });
});
