import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toJsonDiagnostic } from '../../src/language/diagnostics-json';
import { sourceText } from '../../src/language/source';
import { decodeSource } from '../../src/language/syntax/encoding';
import { parseFile, parseTemplate } from '../../src/language/syntax/parse';

const SAMPLE = `# A comment
resource "aws_instance" "web" {
  count = var.enabled && length(var.zones) > 0 ? 2 : 0 // trailing
  tags  = merge(local.tags, { Name = "web-\${count.index}", "a b" : -1.5e3 })
  ids   = [for k, v in var.nets[*].subnets : v.id if k != "x"]
  byKey = { for s in aws_subnet.a.*.id : s => upper(s)... }

  /* block comment */
  dynamic "disk" {
    for_each = provider::aws::parse(var.disks...)
    content { size = disk.value["size"].0 }
  }
  script = <<-EOT
    %{ for port in var.ports ~}
    open \${port} $\${HOME} %{ if port == 80 }http%{ else }é😀%{ endif }
    %{ endfor ~}
  EOT
}
`;

const parse = (text: string) => parseFile({ name: 'main.tf', text });

/** Each fault as `line:column title`. */
const faults = (text: string) =>
  parse(text)
    .diagnostics.map(toJsonDiagnostic)
    .map(({ range, summary }) => `${range.start.line}:${range.start.column} ${summary}`);

describe('the native parser', () => {
  it('gives each node its exact range', () => {
    const { body, diagnostics } = parse(SAMPLE);
    const [block] = body.blocks;
    expect(diagnostics).toEqual([]);
    expect(sourceText(block.header)).toBe('resource "aws_instance" "web"');
    expect(block.body.attributes.slice(0, 3).map(({ expression }) => sourceText(expression))).toEqual([
      'var.enabled && length(var.zones) > 0 ? 2 : 0',
      'merge(local.tags, { Name = "web-${count.index}", "a b" : -1.5e3 })',
      '[for k, v in var.nets[*].subnets : v.id if k != "x"]',
    ]);
  });

  it('counts columns in graphemes and offsets in bytes', () => {
    const [diagnostic] = parse('a = "👍🏽" ;\n').diagnostics.map(toJsonDiagnostic);
    expect(diagnostic.range.start).toEqual({ line: 1, column: 9, byte: 15 });
  });

  it.each([
    ['a = \n', '1:5 Invalid expression'],
    ['a = 1, b = 2\n', '1:6 Unexpected comma after argument'],
    ['a = 1 b = 2\n', '1:7 Missing newline after argument'],
    ['a = 1\na = 2\n', '2:1 Attribute redefined'],
    ['a = "\\d"\n', '1:6 Invalid escape sequence'],
    ['a = "x\n', '1:5 Invalid multi-line string'],
    ['a = <<EOT\nx\n', '1:5 Unterminated template string'],
    ['a = [1 2]\n', '1:8 Missing item separator'],
    ['a = [1,\n', '1:5 Unterminated tuple constructor expression'],
    ['a = { b = 1 c = 2 }\n', '1:13 Missing attribute separator'],
    ['a = f(1 2)\n', '1:9 Missing argument separator'],
    ['a = (1\nb = 2\n', '2:1 Unbalanced parentheses'],
    ['a = b ? c\n', '1:10 Missing false expression in conditional'],
    ['a = 1.2.3\n', '1:5 Invalid number literal'],
    ['a = [for x in y x]\n', "1:17 Invalid 'for' expression"],
    ['a = "%{ if b }"\n', '1:6 Unexpected end of template'],
    ['a = "%{ endif }"\n', '1:6 Unexpected endif directive'],
    ['a = "${b:-c}"\n', '1:9 Extra characters after interpolation expression'],
    ['a "${b}" {}\n', '1:3 Invalid string literal'],
    ['a {\n  b = 1\n', '1:3 Unclosed configuration block'],
    ['a { b {} }\n', '1:7 Argument definition required'],
    ['a {}\n}\n', '2:1 Argument or block definition required'],
    ['"a" = 1\n', '1:1 Invalid argument name'],
    ['a = 1 /* b\n', '1:7 Unterminated comment'],
  ])('locates the fault in %j', (text, expected) => {
    expect(faults(text)).toEqual([expected]);
  });

  it('reports independent faults, and nothing that only follows from them', () => {
    const text = 'a {\n  x = [1 2]\n  y = 1\n  z = {\n    k 1\n  }\n}\nb {\n  x = ?\n}\nc {}\n';
    expect(faults(text)).toEqual([
      '2:10 Missing item separator',
      '5:7 Missing key/value separator',
      '9:7 Invalid expression',
    ]);
    expect(parse(text).body.blocks.map((block) => block.type)).toEqual(['a', 'b', 'c']);
  });

  it.each([
    ['a = “x”\n', /curly quote/],
    ['a = "x”\n', /curly quote/],
    ['a\u00a0= 1\n', /no-break space/],
    ['<<<<<<< HEAD\na = 1\n=======\na = 2\n>>>>>>> topic\n', /merge-conflict markers/],
  ])('names the cause in %j', (text, cause) => {
    expect(parse(text).diagnostics.map(({ detail }) => detail)).toEqual([expect.stringMatching(cause)]);
  });

  it.each(['[', '(', '{a=', '"${', '-', 'f(', 'a?b:', 'a[*]['])(
    'stops at the nesting limit for 100,000 of %s',
    (opening) => {
      expect(parse(`a = ${opening.repeat(100_000)}`).diagnostics.map(({ title }) => title)).toEqual([
        'Limit exceeded: nesting',
      ]);
    },
  );

  it('gives a tree or located diagnostics for any mutation of a valid file', () => {
    const insertion = fc.constantFrom(
      '',
      ...'{}[]()"\\\n\r\t$%~#*.,:?=<-é\ud83d\0',
      '${',
      '%{',
      '<<EOT\n',
      '/*',
      '1e99999',
      'for ',
    );
    const edits = fc.array(fc.tuple(fc.nat(SAMPLE.length), fc.nat(12), insertion), { minLength: 1, maxLength: 5 });
    fc.assert(
      fc.property(edits, (changes) => {
        const text = changes.reduce((all, [at, cut, added]) => all.slice(0, at) + added + all.slice(at + cut), SAMPLE);
        const file = { name: 'main.tf', text };
        for (const diagnostic of [...parseFile(file).diagnostics, ...parseTemplate(file).diagnostics]) {
          const { start, end } = diagnostic.range;
          expect(0 <= start && start <= end && end <= text.length).toBe(true);
          expect(toJsonDiagnostic(diagnostic).range.start.line).toBeGreaterThan(0);
        }
      }),
      { seed: 1, numRuns: 4000 },
    );
  });
});

describe('files as people save them', () => {
  const decode = (bytes: Buffer) => decodeSource('main.tf', bytes);

  it('reads a byte-order mark, CRLF and a missing final newline', () => {
    const { file, diagnostics } = decode(Buffer.from(`\ufeff${SAMPLE.trimEnd().replaceAll('\n', '\r\n')}`));
    expect([...diagnostics, ...parseFile(file).diagnostics]).toEqual([]);
  });

  it.each([
    [Buffer.from('\ufeffa = 1\n', 'utf16le'), 'error', /UTF-16/],
    [Buffer.from('a = 1\n', 'utf16le').swap16(), 'error', /UTF-16/],
    [Buffer.from('a = "caf\xe9 # x"\n', 'latin1'), 'error', /legacy code page/],
    [Buffer.from('a = "x" # caf\xe9\n', 'latin1'), 'warning', /legacy code page/],
  ])('names another encoding (%#)', (bytes, severity, cause) => {
    expect(decode(bytes).diagnostics).toMatchObject([{ severity, detail: expect.stringMatching(cause) }]);
  });
});
