import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toJsonDiagnostic } from '../../../src/language/diagnostics-json';
import { paletteFor, PLAIN } from '../../../src/review/report/colors';
import { diagnosticsText } from '../../../src/review/report/diagnostics-text';
import { planText } from '../../../src/review/report/plan-text';
import { created, kept, planOf, resourceChange } from '../../support/plans';

async function diffOf(before, after, change = {}) {
  const text = await planText(planOf([resourceChange('a.b', before, after, { change })]), PLAIN);
  return text
    .split('\n')
    .filter((line) => line.startsWith('      '))
    .map((line) => line.slice(6));
}

test('shows nested values, and leaves out what stays', async () => {
  const rule = (name: string, port: number) => ({ name, port, protocol: 'tcp' });
  const before = { id: 'x', rules: [rule('ssh', 22), rule('web', 80)], tags: { a: '1', b: '2' } };
  const after = { id: 'x', rules: [rule('ssh', 22), rule('web', 443)], tags: { a: '1', 'c d': '3' } };
  expect(await diffOf(before, after, { actions: ['delete', 'create'], replace_paths: [['rules', 1, 'port']] })).toEqual(
    [
      '  rules = [ # forces replacement',
      '#   (1 unchanged element)',
      '    {',
      '      name = "web"',
      '~     port = 80 -> 443',
      '#     (1 unchanged attribute)',
      '    }',
      '  ]',
      '  tags = {',
      '-   b = "2"',
      '+   "c d" = "3"',
      '#   (1 unchanged attribute)',
      '  }',
      '# (1 unchanged attribute)',
    ],
  );
});

test('shows JSON and YAML by structure', async () => {
  expect(
    await diffOf(
      { json: '{"a":1,"b":2}', yaml: 'app:\n  size: 1\n' },
      { json: '{"b":2, "a":3}', yaml: 'app:\n    size: 2\n' },
    ),
  ).toEqual([
    '  json = jsonencode({',
    '~   a = 1 -> 3',
    '#   (1 unchanged attribute)',
    '  })',
    '  yaml = yamlencode({',
    '    app = {',
    '~     size = 1 -> 2',
    '    }',
    '  })',
  ]);
});

test("shows text by line, where a list's dash is no deletion", async () => {
  const script = (last: string) => `#cloud-config ${last}\nrun:\n- a\n- b\n- c\n- d\n- e\n`;
  expect(await diffOf({ text: script('1') }, { text: script('2') })).toEqual([
    '  text = <<-EOT',
    '-   #cloud-config 1',
    '+   #cloud-config 2',
    '    run:',
    '    - a',
    '#   (4 unchanged lines)',
    '  EOT',
  ]);
});

test('shows terms, unknowns and changed secrets', async () => {
  const before = { arn: 'x', owner: '${a.c["k"].id}', password: 'old' };
  const after = { owner: '${a.c["k"].id}', password: 'new' };
  const secret = { password: true };
  expect(
    await diffOf(before, after, {
      before_sensitive: secret,
      after_sensitive: secret,
      after_unknown: { arn: true, owner: true },
    }),
  ).toEqual([
    '~ arn = "x" -> (known after apply)',
    '~ owner = "${a.c["k"].id}" # known after apply',
    '~ password = (sensitive value) # changed',
  ]);
});

test('marks a line for any two values that differ', async () => {
  const key = fc.constantFrom('a', 'name', 'password', '__proto__', 'constructor');
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(null, 0, 1, '1', true, '', 'a\nb', 'a\nb\n', '{"a":1}', '{ "a":1}', 'a: 1\n', 'a:  1\n'),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(key, tie('value'), { maxKeys: 3 }),
    ),
  }));
  const sorted = (item) =>
    JSON.stringify(item, (_, v) =>
      v && !Array.isArray(v) && typeof v === 'object'
        ? ['{}', ...Object.entries(v).sort(([a], [b]) => (a < b ? -1 : 1))]
        : v,
    );
  const property = fc.asyncProperty(value, value, async (before, after) => {
    const isMarked = (await diffOf({ x: before }, { x: after })).some((line) => /^[-+~]/.test(line));
    expect(isMarked).toBe(sorted(before) !== sorted(after));
  });
  await fc.assert(property, { seed: 5, numRuns: 1000 });
});

test('prints the same change to many instances once, and the totals as Terraform does', async () => {
  const plan = planOf([0, 1].map((index) => created(`a.b[${index}]`, { size: 1 })));
  expect(await planText(plan, PLAIN)).toBe(
    '  + create a.b[0]\n  + create a.b[1]\n      + size = 1\n\nPlan: 2 to add, 0 to change, 0 to destroy.\n',
  );
  expect(await planText(planOf([kept('a.b')]), PLAIN)).toMatch(/^No changes\./);
});

test('points at a fault, and lets no text act on a terminal or a runner', () => {
  const file = { name: 'main.tf', text: '\n\té = var.sise\n' };
  const values = [{ expression: 'var.size', statement: 'is 2' }];
  const diagnostic = {
    severity: 'error',
    title: 'Bad',
    detail: '\x1b[2J\n::stop',
    range: { file, start: 6, end: 14 },
    values,
  };
  expect(diagnosticsText([toJsonDiagnostic(diagnostic)], PLAIN).split('\n')).toEqual([
    ...['Error: Bad', '', '  on main.tf line 2:', '  2:   é = var.sise', '           ^^^^^^^^', '  │ var.size is 2'],
    ...['', '\\u001b[2J', ':\u200b:stop', '', ''],
  ]);
});

test.each([
  [true, {}, false, true],
  [false, {}, false, false],
  [true, { NO_COLOR: '1' }, false, false],
  [true, { TERM: 'dumb' }, false, false],
  [true, {}, true, false],
  [false, { FORCE_COLOR: '1' }, false, true],
])('colours with terminal %s, environment %o and -no-color %s: %s', (isTTY, env, flag, expected) => {
  expect(paletteFor({ isTTY }, env, flag).red('x') !== 'x').toBe(expected);
});
