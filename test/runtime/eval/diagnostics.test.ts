import { describe, expect, it } from 'vitest';
import { brief, plan, validate } from './harness';

const output = (expression: string) => `output "o" { value = ${expression} }\n`;
const DECLARATIONS = `
resource "a_b" "one" {}
resource "a_b" "many" { count = 2 }
data "a_b" "read" {}
variable "region" { default = 1 }
`;

describe('references', () => {
  it.each([
    ['var.regoin', 'Reference to undeclared input variable', 'Did you mean "region"?'],
    ['true ? 1 : local.x', 'Reference to undeclared local value', 'no local value named "x"'],
    ['try(module.x.y, 1)', 'Reference to undeclared module', 'no module named "x"'],
    ['a_b.read.id', 'Reference to undeclared resource', 'Did you mean "data.a_b.read"?'],
    ['a_b.many.id', 'Missing resource instance key', 'a_b.many[0].id'],
    ['a_b.one[0].id', 'Unexpected resource instance key', 'takes no key'],
    ['false ? count.index : 1', 'Reference to "count" in non-counted context', 'sets "count"'],
    ['each.key', 'Reference to "each" in context without for_each', 'sets "for_each"'],
    ['self.id', 'Invalid "self" reference', 'postcondition'],
    ['path.modul', 'Invalid "path" attribute', 'Did you mean "module"?'],
    ['terraform.env', 'Invalid "terraform" attribute', 'terraform.workspace'],
    ['var["region"]', 'Invalid reference', 'A dot and a name'],
    ['data.a_b', 'Invalid reference', 'a type and a name'],
    ['prod', 'Invalid reference', 'needs quotes'],
    ['template.x', 'Reserved symbol name', 'resource.template.NAME'],
  ])('%s', async (expression, title, detail) => {
    const found = await validate(output(expression) + DECLARATIONS);
    expect(brief(found)).toEqual([`main.tf:1 error: ${title}`]);
    expect(found[0]!.detail).toContain(detail);
  });

  it('has no workspace in a component', async () => {
    expect(brief(await validate(output('terraform.workspace'), { workspace: undefined }))).toEqual([
      'main.tf:1 error: Invalid reference to terraform.workspace',
    ]);
  });

  it("lets try catch a missing output, and keeps a check's data source to itself", async () => {
    const main = `module "m" { source = "./m" }
      output "caught" { value = try(module.m.nope, 1) }
      output "scoped" { value = data.a_b.inner.x }
      check "c" {
        data "a_b" "inner" {}
        assert {
          condition     = data.a_b.inner.x
          error_message = "No."
        }
      }`;
    expect(brief(await validate({ 'main.tf': main, 'm/main.tf': '' }))).toEqual([
      'main.tf:3 error: Reference to scoped resource',
    ]);
  });
});

describe('one run', () => {
  it('finds every independent fault, and none that only follows from another', async () => {
    const found = await validate(`locals {
        bad   = 1 + "x"
        after = upper(local.bad.anything)
        typo  = var.nope
      }
      resource "a_b" "c" { count = local.bad }
      resource "a_b" "c" {}
      output "o" { value = !"x" }`);
    expect(brief(found).sort()).toEqual([
      'main.tf:2 error: Invalid operand',
      'main.tf:4 error: Reference to undeclared input variable',
      'main.tf:7 error: Duplicate resource "a_b" configuration',
      'main.tf:8 error: Invalid operand',
    ]);
  });

  it('plans what does not hang on a failure, and does not blame a count for it', async () => {
    const { faults, configs } = await plan(`variable "n" { default = "x" }
      locals { n = var.n + 1 }
      resource "a_b" "counted" { count = local.n }
      resource "a_b" "reader" { x = local.n }
      resource "a_b" "free" {}`);
    expect(faults).toEqual(['main.tf:2 error: Invalid operand']);
    expect(Object.keys(configs)).toEqual(['a_b.free']);
  });

  it('reports a fault in a module once, though each instance meets it with another value', async () => {
    const { diagnostics, faults } = await plan({
      'main.tf': 'module "m" {\nsource = "./m"\ncount = 50\nkey = "k${count.index}"\n}',
      'm/main.tf': 'variable "key" {}\nresource "a_b" "c" { x = { a = 1 }[var.key] }',
    });
    expect(faults).toEqual(['m/main.tf:2 error: Invalid index']);
    expect(diagnostics[0]).toMatchObject({
      address: 'module.m[0].a_b.c',
      detail: expect.stringContaining('also arises in 49 other instances'),
      values: [{ expression: 'var.key', statement: 'is "k0"' }],
    });
  });

  it('calls nothing undeclared in a module that did not parse, and still checks its caller', async () => {
    const found = await validate({
      'main.tf': 'module "m" {\nsource = "./m"\nx = var.nope\n}\n' + output('module.m.y'),
      'm/main.tf': 'variable "x" {',
    });
    expect(brief(found)).toEqual([
      'm/main.tf:1 error: Unclosed configuration block',
      'main.tf:3 error: Reference to undeclared input variable',
    ]);
  });
});

describe('cycles', () => {
  it('names the members, and leaves out what only hangs on them', async () => {
    const found = await validate(
      'locals {\na = local.b\nb = a_b.c.x\nd = local.a\n}\nresource "a_b" "c" { x = local.a }',
    );
    expect(brief(found)).toEqual(['main.tf:2 error: Cycle: local.a, local.b, a_b.c']);
  });

  it('tells of a local that reads itself', async () => {
    expect(brief(await validate('locals { a = [local.a] }'))).toEqual([
      'main.tf:1 error: Self-referencing local value',
    ]);
  });

  it.each([
    ['v = module.m', 'Cycle: module.m.var.v, module.m (whole)'],
    ['depends_on = [a_b.c]', 'Cycle: a_b.c, module.m.output.x, module.m'],
  ])('finds the one in a call with %s', async (argument, title) => {
    const found = await validate({
      'main.tf': `module "m" {\nsource = "./m"\n${argument}\n}\nresource "a_b" "c" { v = module.m.x }`,
      'm/main.tf': 'variable "v" { default = 1 }\noutput "x" { value = 1 }',
    });
    expect(found.map((diagnostic) => diagnostic.title)).toEqual([title]);
  });

  it('goes through validations, as in Terraform', async () => {
    const rule = 'validation {\ncondition = var.v == local.x\nerror_message = "No."\n}';
    const found = await validate(`variable "v" {\n${rule}\n}\nlocals { x = var.v }`);
    expect(brief(found)).toEqual(['main.tf:1 error: Cycle: var.v, local.x']);
  });

  it('goes through provider configurations', async () => {
    const found = await validate('provider "a" { token = a_b.c.id }\nresource "a_b" "c" {}');
    expect(brief(found)).toEqual(['main.tf:1 error: Cycle: provider.a, a_b.c']);
  });

  it('follows a chain of any length', async () => {
    const steps = Array.from({ length: 12_000 }, (_, n) => `v${n} = local.v${n + 1} + 1\n`).join('');
    const { printed } = await plan(`locals {\n${steps}v12000 = 0\n}\n${output('local.v0')}`);
    expect(printed).toEqual({ o: '12000' });
  });
});

describe('limits', () => {
  it('refuses a huge count at once', async () => {
    expect((await plan('resource "a_b" "c" { count = 1e9 }')).faults).toEqual([
      'main.tf:1 error: Limit exceeded: instances',
    ]);
  });

  it('adds up the instances of nested modules', async () => {
    const { faults, desired } = await plan({
      'main.tf': 'module "m" {\nsource = "./m"\ncount = 3\n}',
      'm/main.tf': 'resource "a_b" "c" { count = 100000 }',
    });
    expect(faults).toEqual(['m/main.tf:1 error: Limit exceeded: instances']);
    expect(desired.size).toBe(0);
  });

  it('refuses a module that calls itself', async () => {
    const found = await validate('module "a" { source = "./" }\nmodule "b" { source = "./" }');
    expect(brief(found)).toEqual([
      'main.tf:1 error: Limit exceeded: module depth',
      'main.tf:2 error: Limit exceeded: module depth',
    ]);
  });

  it('refuses a tree of modules that keeps doubling', async () => {
    const calls = (to: string) =>
      Array.from({ length: 200 }, (_, n) => `module "m${n}" { source = "${to}" }\n`).join('');
    const found = await validate({
      'main.tf': calls('./a'),
      'a/main.tf': calls('../b'),
      'b/main.tf': calls('../c'),
      'c/main.tf': '',
    });
    expect(found.map(({ title }) => title)).toEqual(['Limit exceeded: module calls']);
  });

  it('stops at a string that keeps doubling', async () => {
    const steps = Array.from({ length: 60 }, (_, n) => `v${n + 1} = "\${local.v${n}}\${local.v${n}}"\n`).join('');
    const { diagnostics } = await plan(`locals {\nv0 = "ab"\n${steps}}`);
    expect(diagnostics.map(({ title }) => title)).toEqual(['Limit exceeded: value size']);
  });

  it('counts the time spent evaluating, but not the time that the planner takes', async () => {
    const main = 'resource "a_b" "c" { count = 100 }\nresource "a_b" "d" { x = a_b.c[0].id }';
    let clock = 0;
    const slowPlanner = await plan(main, {
      now: () => clock,
      glue: { planInstance: ({ config }) => ((clock += 5000), { value: config }) },
    });
    expect(slowPlanner.diagnostics.map(({ title }) => title)).not.toContain('Limit exceeded: evaluation time');
    const slowEvaluation = await plan(main, { now: () => (clock += 5000) });
    expect(slowEvaluation.faults).toEqual(['main.tf:1 error: Limit exceeded: evaluation time']);
  });
});

describe('secrets', () => {
  const SECRET = 'variable "s" {\ndefault = "hunter2"\nsensitive = true\n}\n';

  it.each([
    ['resource "a_b" "c" { for_each = toset([var.s]) }', 'Invalid for_each argument'],
    ['resource "a_b" "c" { count = var.s }', 'Invalid count argument'],
    [output('var.s'), 'Output refers to sensitive values'],
    ['output "o" {\ntype = map(number)\nsensitive = true\nvalue = { (var.s) = "x" }\n}', 'Invalid output value'],
    ['import {\nto = a_b.c\nid = var.s\n}\nresource "a_b" "c" {}', 'Invalid import id argument'],
    ['module "m" { source = "./${var.s}" }', 'Invalid module source'],
    [
      'output "o" {\nvalue = 1\nprecondition {\ncondition = var.s == ""\nerror_message = "It is ${var.s}."\n}\n}',
      'Module output value precondition failed',
    ],
  ])('stay out of the diagnostic for %s', async (code, title) => {
    const { diagnostics } = await plan(SECRET + code);
    expect(diagnostics.map((diagnostic) => diagnostic.title)).toContain(title);
    expect(JSON.stringify(diagnostics.map(({ detail, values, address }) => [detail, values, address]))).not.toContain(
      'hunter2',
    );
  });
});
