import { describe, expect, it } from 'vitest';
import { printValue } from '../../../src/language/values/print';
import { fingerprint } from '../../../src/language/values/term';
import { NULL, SENSITIVE, objectValue, stringValue } from '../../../src/language/values/value';
import type { OpaqueModule } from '../../../src/runtime/eval/glue';
import { brief, load, plan, type Files, type Setting } from './harness';

const preview = (files: Files, setting: Setting = {}) => plan(files, { symbolic: true, ...setting });

/** A plain unknown's fingerprint is "?", and would read as a change in every preview. */
async function outputPrint(files: Files) {
  const { outputs, diagnostics } = await preview(files);
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  const print = fingerprint(outputs.get('o')!.value);
  expect(print).not.toMatch(/(^|[[(,:])\?($|[\]),}])/);
  return print;
}

describe('a symbolic evaluation', () => {
  it('makes a term of an unset variable, and skips its validations', async () => {
    const { configs, faults } = await preview(`variable "env" {
        validation {
          condition     = var.env == "prod"
          error_message = "No."
        }
      }
      resource "a_b" "c" { name = "app-\${var.env}" }`);
    expect(faults).toEqual([]);
    expect(configs).toEqual({ 'a_b.c': '{ name = "app-${var.env}" }' });
  });

  it('gives placeholders that carry their repetitions', async () => {
    const { desired, configs, faults } = await preview({
      'main.tf': 'variable "n" {}\nmodule "m" {\nsource = "./m"\ncount = var.n\ni = count.index\n}',
      'm/main.tf':
        'variable "i" {}\nresource "a_b" "c" {\nfor_each = toset(["a", "x${var.i}"])\nv = [each.key, each.value, var.i]\n}',
    });
    expect(faults).toEqual([]);
    expect(configs).toEqual({ 'module.m[*].a_b.c[*]': '{ v = [each.key, each.value, count.index] }' });
    expect(desired.get('module.m[*].a_b.c[*]')!.repetitions.map((value) => printValue(value))).toEqual([
      'var.n',
      expect.stringContaining('"x${count.index}"'),
    ]);
  });

  const resource = (count: string, v: string) =>
    `variable "n" {}\nresource "a_b" "c" {\ncount = ${count}\nv = ${v}\n}\noutput "o" { value = a_b.c[0].v }`;
  const module = (count: string, v: string) => ({
    'main.tf': `variable "n" {}\nmodule "m" {\nsource = "./m"\ncount = ${count}\n}\noutput "o" { value = module.m[0].v }`,
    'm/main.tf': `output "v" { value = ${v} }`,
  });
  const blocks = (collection: string, v: string) =>
    `variable "n" {}\nresource "a_b" "c" {\nrule {}\ndynamic "rule" {\nfor_each = ${collection}\ncontent { v = [rule.value, ${v}] }\n}\n}\noutput "o" { value = a_b.c.rule }`;

  it.each([
    ['resource', resource],
    ['module', module],
    ['dynamic block', blocks],
  ])("changes an undecided %s's value with its repetition and its content, and only then", async (_, files) => {
    const original = await outputPrint(files('var.n', '1'));
    expect(await outputPrint(files('var.n', '1'))).toBe(original);
    expect(await outputPrint(files('var.n.other', '1'))).not.toBe(original);
    expect(await outputPrint(files('var.n', '2'))).not.toBe(original);
  });

  it.each(['a_b.c[0].name', 'a_b.c[*].name', 'a_b.c.*.name', 'a_b.c[var.n].name', 'module.m[var.n].name'])(
    'changes %s with that attribute of the placeholder, and with no other',
    async (expression) => {
      const files = (name: string, tag: string) => ({
        'main.tf': `variable "n" {}\nresource "a_b" "c" {\ncount = var.n\nname = ${name}\ntag = ${tag}\n}
          module "m" {\nsource = "./m"\ncount = var.n\n}\noutput "o" { value = ${expression} }`,
        'm/main.tf': `output "name" { value = ${name} }\noutput "tag" { value = ${tag} }`,
      });
      const original = await outputPrint(files('1', '1'));
      expect(await outputPrint(files('1', '2'))).toBe(original);
      expect(await outputPrint(files('2', '1'))).not.toBe(original);
    },
  );

  it("keeps a placeholder's sensitive argument from marking its other attributes", async () => {
    const { outputs } = await preview(
      'variable "n" {}\nresource "a_b" "c" {\ncount = var.n\nkey = sensitive("k")\n}\noutput "id" { value = a_b.c[*].id }\noutput "key" { value = a_b.c[*].key }',
    );
    expect([outputs.get('id')!.value.marks, outputs.get('key')!.value.marks]).toEqual([0, SENSITIVE]);
  });

  it('only warns of a fault in a placeholder, which may have no instance', async () => {
    const faulty = (v: string) => resource('var.n ? 1 : 0', `[local.none.x, ${v}]`) + '\nlocals { none = null }';
    expect((await preview(faulty('1'))).faults).toEqual([
      'main.tf:4 warning: Attempt to get attribute from null value',
    ]);
    expect(await outputPrint(faulty('1'))).not.toBe(await outputPrint(faulty('2')));
  });

  it('warns when a repetition hangs on something that is yet to be created', async () => {
    const { diagnostics } = await preview('resource "a_b" "new" {}\nresource "a_b" "c" { count = length(a_b.new.id) }');
    expect(brief(diagnostics)).toEqual(['main.tf:2 warning: count may be unknown when planning']);
    expect(diagnostics[0]!.detail).toContain('a_b.new.id');
  });

  it('takes an empty tuple beside a term for a set', async () => {
    const { faults, configs } = await preview('variable "s" {}\nresource "a_b" "c" { for_each = false ? var.s : [] }');
    expect([faults, configs]).toEqual([[], {}]);
  });

  it('hands an opaque module to the planner, and uses its answer', async () => {
    const seen: OpaqueModule[] = [];
    const planOpaqueModule = (opaque: OpaqueModule) => (seen.push(opaque), objectValue([['x', stringValue('answer')]]));
    const main =
      'module "m" {\nsource = "acme/m/aws"\nversion = "1.0.0"\nsize = 1 + 1\n}\noutput "o" { value = module.m.x }';
    expect((await preview(main, { glue: { planOpaqueModule } })).printed).toEqual({ o: '"answer"' });
    expect(seen.map(({ source, version, inputs }) => [source, version, printValue(inputs)])).toEqual([
      ['acme/m/aws', '1.0.0', '{ size = 2 }'],
    ]);
  });

  it("lets opaque modules feed each other, but not decide each other's count", async () => {
    const call = (name: string, argument: string) => `module "${name}" {\nsource = "acme/m/aws"\n${argument}\n}\n`;
    const seen: string[] = [];
    const planOpaqueModule = ({ inputs }: OpaqueModule) => (seen.push(printValue(inputs)), NULL);
    const feeding = await preview(call('a', 'v = module.b.x') + call('b', 'v = module.a.x'), {
      glue: { planOpaqueModule },
    });
    expect([feeding.faults, seen]).toEqual([[], ['{ v = module.b.x }', '{ v = module.a.x }']]);
    const counting = await preview(call('a', 'count = module.b[0].x') + call('b', 'count = module.a[0].x'));
    expect(counting.faults).toEqual(['main.tf:1 error: Cycle: module.a, module.b']);
  });

  it('takes a module whose source is not set for opaque', async () => {
    const { configuration, diagnostics } = await load('variable "v" {}\nmodule "m" { source = "./${var.v}" }', {
      symbolic: true,
    });
    expect(diagnostics).toEqual([]);
    expect(configuration.modules[1]!.opaque?.source).toBe('./${var.v}');
  });

  it('refuses only the version constraints that no version meets', async () => {
    const files = (child: string) => ({
      'main.tf': 'terraform { required_version = "~> 0.14.0" }\nmodule "m" { source = "./m" }',
      'm/main.tf': `terraform { required_version = "${child}" }`,
    });
    expect((await preview(files('>= 0.13'))).faults).toEqual([]);
    expect((await preview(files('>= 1.0'))).faults).toEqual(['m/main.tf:1 error: Unsupported Terraform Core version']);
    expect((await plan(files('>= 1.0'))).faults).toEqual(['main.tf:1 error: Unsupported Terraform Core version']);
  });
});
