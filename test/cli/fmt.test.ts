import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatSource } from '../../src/language/format/format';
import { parseFile } from '../../src/language/syntax/parse';
import { runInProcess } from '../support/cli';
import { scratchDir } from '../support/files';
import { describeWith, runProgram } from '../support/programs';

const format = (text: string) => formatSource({ name: 'main.tf', text }).text;

/** Each as Terraform 1.11.4 writes it. */
const LAYOUTS = [
  ['a=1 # x\nbbb=22 // y\n# z\nc=[ # w\n1,\n]\n', 'a   = 1  # x\nbbb = 22 // y\n# z\nc = [ # w\n  1,\n]\n'],
  ['a=[{\nb=1\n},{\nc=2\n}]\n', 'a = [{\n  b = 1\n  }, {\n  c = 2\n}]\n'],
  [
    'a=1 - -2\nb=[for x in[1]:-x if!x]\nc=f(x ...) [0]\n',
    'a = 1 - -2\nb = [for x in [1] : -x if !x]\nc = f(x...)[0]\n',
  ],
  ['a="%{ if x }a${ {a=1}.a }%{ endif } $${ x }"\n', 'a = "%{if x}a${ { a = 1 }.a}%{endif} $${ x }"\n'],
  ['a=<<-E\n    ${ x }  y\n  E\nbbb=2\n', 'a   = <<-E\n    ${x}  y\n  E\nbbb = 2\n'],
  ['a="${x}"\nb="${f(\n1\n)}"\nc=["${x}"]\n', 'a = x\nb = (f(\n  1\n))\nc = ["${x}"]\n'],
  [
    'variable x {\ntype="list"\n}\nvariable y {\ntype=map\n}\n',
    'variable "x" {\n  type = list(string)\n}\nvariable "y" {\n  type = map(any)\n}\n',
  ],
  ['a={\r\n"日本語"=1\r\n"👍🏽"=2  # c\r\n}\t', 'a = {\r\n  "日本語" = 1\r\n  "👍🏽"   = 2 # c\r\n} '],
];

describe('the standard layout', () => {
  it.each(LAYOUTS)('of %j', (written, wanted) => expect(format(written)).toBe(wanted));

  it.each([
    ['r /* c */ a {\n}\n', 'r /* c */ "a" {\n}\n'],
    ['a="${(a)\n+(b)}"\n', 'a = ((a)\n+ (b))\n'],
    ['a="${\n# c\nx}"\n', 'a = ( # c\nx)\n'],
    ['a="${"${x}"}"\n', 'a = x\n'],
  ])('keeps %j whole, valid and settled, which Terraform does not', (written, wanted) =>
    expect(format(written)).toBe(wanted),
  );
});

/** Valid files, with arbitrary blanks between their tokens. */
function sloppyFiles() {
  const gap = fc.constantFrom('', ' ', '   ', '\t', ' /* note */ ');
  const lineBreak = fc.oneof(gap, fc.constantFrom('\n', '\n\t', ' # note\n', ' // note \n\n'));
  const joined = (between: fc.Arbitrary<string>, ...parts: (string | fc.Arbitrary<string>)[]) =>
    fc
      .tuple(
        ...parts.flatMap((part, at) => [
          at > 0 ? between : fc.constant(''),
          typeof part === 'string' ? fc.constant(part) : part,
        ]),
      )
      .map((texts) => texts.join(''));
  const touching = (...parts: (string | fc.Arbitrary<string>)[]) => joined(fc.constant(''), ...parts);
  const { body } = fc.letrec<Record<string, string>>((tie) => {
    const [value, operand] = [tie('value'), tie('operand')];
    return {
      operand: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom('1', '2.5e3', 'var.x', 'a[0].b', 'a[*].b', 'null', '"a  = # b"', '"$${ x } \\" é"'),
        joined(lineBreak, '(', value, ')'),
        joined(lineBreak, '[', value, ',', value, ']'),
        joined(lineBreak, 'f(', value, '...', ')'),
        joined(lineBreak, '[', 'for k', ',', 'v in ', value, ':', value, ' if ', value, ']'),
        touching(
          '{',
          lineBreak,
          joined(gap, 'k', '=', value, ','),
          lineBreak,
          joined(gap, '"long key"', '=', value),
          lineBreak,
          '}',
        ),
        touching('"a ', joined(gap, '${', value, '}'), ' ', joined(gap, '%{', 'if ', value, '~}'), ' b%{ endif }"'),
        touching('(<<-EOT\n   a = ', joined(gap, '${', value, '}'), '\n  EOT\n)'),
      ),
      value: fc.oneof(
        { maxDepth: 3 },
        operand,
        joined(gap, fc.constantFrom('-', '!'), operand),
        joined(gap, operand, fc.constantFrom(' - ', '+', '==', '&&', '<=', ' * '), operand),
        joined(gap, operand, '?', operand, ' : ', operand),
      ),
      body: fc
        .array(
          fc.oneof(
            { maxDepth: 2 },
            joined(gap, '=', value),
            joined(gap, '=', touching('"${', value, '}"')),
            touching(' label "b"', gap, '{\n', tie('body'), gap, '}'),
          ),
          { maxLength: 4 },
        )
        .chain((items) =>
          touching(
            ...items.flatMap((item, at) => [
              gap,
              `n${'x'.repeat(at * 2)}`,
              item,
              fc.constantFrom('\n', ' # note\n', '\n\n'),
            ]),
          ),
        ),
    };
  });
  return body;
}

/** The syntax tree without its places, and without the parentheses and lone interpolations that change no value. */
function meaning(text: string) {
  const { body, diagnostics } = parseFile({ name: 'main.tf', text });
  expect(diagnostics).toEqual([]);
  return JSON.stringify(body, (key, node) => {
    while (node?.kind === 'group') node = node.inner;
    return ['file', 'start', 'end'].includes(key) ? undefined : typeof node === 'bigint' ? String(node) : node;
  });
}

it('is idempotent, and keeps meaning and comments', () => {
  const comments = (text: string) => text.match(/\/\* note \*\/|# note|\/\/ note /g);
  const holds = (written: string) => {
    const formatted = format(written)!;
    expect(meaning(formatted)).toBe(meaning(written));
    expect(comments(formatted)).toEqual(comments(written));
    expect(format(formatted)).toBe(formatted);
  };
  fc.assert(fc.property(sloppyFiles(), holds), { seed: 20, numRuns: 200 });
});

describeWith('terraform', 'beside terraform fmt', () => {
  it('gives the same bytes', async () => {
    // Terraform treats some values that are one interpolation worse, as shown above.
    const generated = fc.sample(
      sloppyFiles().filter((text) => !text.includes('"${')),
      { seed: 21, numRuns: 150 },
    );
    const texts = [...LAYOUTS.map(([written]) => written), ...generated];
    const cwd = scratchDir(Object.fromEntries(texts.map((text, at) => [`${at}.tf`, text])));
    expect(await runProgram('terraform', ['fmt'], { cwd })).toMatchObject({ code: 0 });
    texts.forEach((text, at) => expect(format(text)).toBe(readFileSync(join(cwd, `${at}.tf`), 'utf8')));
  });
});

describe('the command', () => {
  function project(more = {}) {
    const files = {
      'a.tf': 'a=1\n',
      'b.tfvars': 'b=1\n',
      'good.tf': 'c = 1\n',
      'notes.txt': 'd=1\n',
      'sub/c.tf': 'e=1\n',
      '.hidden/d.tf': 'f=1\n',
    };
    const cwd = scratchDir({ ...files, ...more });
    return {
      run: (line: string, input?: string) => runInProcess(line.split(' '), { cwd, input }),
      read: (name: string) => readFileSync(join(cwd, name), 'latin1'),
    };
  }

  it('rewrites and lists the files of one directory, or of all', async () => {
    const { run, read } = project();
    expect(await run('fmt')).toEqual({ code: 0, stdout: 'a.tf\nb.tfvars\n', stderr: '' });
    expect([read('a.tf'), read('sub/c.tf'), read('notes.txt')]).toEqual(['a = 1\n', 'e=1\n', 'd=1\n']);
    expect((await run('fmt -recursive')).stdout).toBe(`${join('sub', 'c.tf')}\n`);
    expect(await run('fmt -check -recursive')).toMatchObject({ code: 0, stdout: '' });
  });

  it('checks, shows a diff and filters without writing', async () => {
    const { run, read } = project();
    const diff = '--- old/a.tf\n+++ new/a.tf\n@@ -1 +1 @@\n-a=1\n+a = 1\n';
    expect(await run('fmt -check -diff a.tf')).toMatchObject({ code: 3, stdout: `a.tf\n${diff}` });
    expect(await run('fmt -check -list=false')).toMatchObject({ code: 3, stdout: '' });
    expect(await run('fmt -write=false -list=false a.tf')).toMatchObject({ code: 0, stdout: 'a = 1\n' });
    expect(await run('fmt -', 'x=1\n')).toMatchObject({ code: 0, stdout: 'x = 1\n' });
    expect((await run('fmt -check -', 'x=1\n')).code).toBe(3);
    expect(read('a.tf')).toBe('a=1\n');
  });

  it('leaves a faulty file alone, quotes no variable file, and goes on', async () => {
    const { run, read } = project({ '0.tfvars': 'secret = "hunter2\n', '1.tf': Buffer.from('a=1 # \xe9\n', 'latin1') });
    const { code, stderr } = await run('fmt');
    expect([code, read('1.tf'), read('a.tf')]).toEqual([2, 'a=1 # \xe9\n', 'a = 1\n']);
    expect(stderr).toMatch(/0\.tfvars[^]*Invalid character encoding/);
    expect(stderr).not.toContain('hunter2');
    expect(await run('fmt notes.txt')).toMatchObject({ code: 2, stderr: expect.stringContaining('Only .tf') });
    expect(await run('fmt absent')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('No file or directory at absent'),
    });
  });
});
