import { describe, expect, it } from 'vitest';
import { error } from '../../../src/language/diagnostics';
import { printValue } from '../../../src/language/values/print';
import { formatInstance } from '../../../src/runtime/addresses/addresses';
import { formatProviderConfig } from '../../../src/runtime/addresses/provider-address';
import { stateDependencies } from '../../../src/runtime/eval/dependencies';
import type { ProviderConfig } from '../../../src/runtime/eval/glue';
import { brief, instance, load, plan, target, validate } from './harness';

const CHILD = `variable "in" { default = 1 }
variable "unused" { default = 1 }
resource "a_b" "x" { v = var.in }
resource "a_b" "hidden" {}
output "x" { value = a_b.x.v }`;

describe('variables', () => {
  it('takes the environment, then the automatic files, then the options in their order', async () => {
    const names = ['a', 'b', 'c', 'd', 'e'];
    const { printed } = await plan(
      {
        'main.tf':
          names.map((name) => `variable "${name}" {}\n`).join('') +
          'output "o" { value = [var.a, var.b, var.c, var.d, var.e] }',
        'terraform.tfvars': 'b = "tfvars"\nc = "tfvars"',
        'x.auto.tfvars': 'c = "auto"\nd = "auto"',
        'named.tfvars': 'd = "file"\ne = "file"',
      },
      {
        env: { TF_VAR_a: 'env', TF_VAR_b: 'env', TF_VAR_other: 'ignored' },
        options: [
          ['var', 'd=flag'],
          ['var-file', 'named.tfvars'],
          ['var', 'e=x=y'],
        ],
      },
    );
    expect(printed.o).toBe('["env", "tfvars", "auto", "file", "x=y"]');
  });

  it('reports each rule that a value breaks, and nothing about what reads it', async () => {
    const rule = (condition: string, message: string) =>
      `validation {\ncondition = ${condition}\nerror_message = "${message}"\n}\n`;
    const { diagnostics, checks } = await plan(
      `variable "v" {\ndefault = "X"\n${rule('var.v == "a"', 'First.')}${rule('var.v == "b"', 'Second.')}}\noutput "o" { value = var.v + 1 }`,
    );
    expect(diagnostics.map(({ detail }) => detail.split('\n')[0])).toEqual(['First.', 'Second.']);
    expect(checks).toEqual([
      { kind: 'var', declaration: 'var.v', address: 'var.v', status: 'fail', failures: ['First.', 'Second.'] },
    ]);
  });

  it('lets an ephemeral value cross only what is declared ephemeral', async () => {
    const found = await validate({
      'main.tf':
        'ephemeral "a_b" "c" {}\nmodule "m" {\nsource = "./m"\nplain = ephemeral.a_b.c.x\nfleeting = ephemeral.a_b.c.x\n}',
      'm/main.tf': `variable "plain" {}
        variable "fleeting" { ephemeral = true }
        output "plain" { value = var.fleeting }
        output "fleeting" {
          value     = var.fleeting
          ephemeral = true
        }`,
    });
    expect(brief(found)).toEqual([
      'm/main.tf:3 error: Ephemeral value not allowed',
      'main.tf:4 error: Ephemeral value not allowed',
    ]);
  });
});

describe('modules', () => {
  it('converts a typed output, and warns of what is deprecated', async () => {
    const { printed, faults } = await plan({
      'main.tf': 'module "m" {\nsource = "./m"\nold = 1\n}\noutput "o" { value = module.m.old }',
      'm/main.tf':
        'variable "old" { deprecated = "Gone." }\noutput "old" {\ntype = list(string)\nvalue = [var.old]\ndeprecated = "Gone."\n}',
    });
    expect(printed.o).toBe('["1"]');
    expect(faults.sort()).toEqual([
      'main.tf:3 warning: Deprecated variable got a value',
      'main.tf:5 warning: Deprecated value used',
    ]);
  });

  it('finds a source from variables and locals, also those of a caller', async () => {
    const files = {
      'main.tf':
        'variable "kind" {}\nlocals { dir = "./${var.kind}" }\nmodule "m" {\nsource = local.dir\nnext = upper(var.kind)\n}',
      'a/main.tf': 'variable "next" {}\nmodule "n" { source = "./${lower(var.next)}" }',
      'a/a/main.tf': 'resource "a_b" "c" { at = path.module }',
    };
    expect((await plan(files, { env: { TF_VAR_kind: 'a' } })).configs).toEqual({
      'module.m.module.n.a_b.c': '{ at = "a/a" }',
    });
    expect(brief((await load(files)).diagnostics)).toEqual(['main.tf:4 error: Invalid module source']);
  });

  it('gives null for what is not enabled', async () => {
    const off = 'lifecycle { enabled = false }';
    const { printed, configs } = await plan({
      'main.tf': `resource "a_b" "c" {\n${off}\n}\nmodule "m" {\nsource = "./m"\n${off}\n}\noutput "o" { value = [a_b.c, module.m, try(module.m.x, "none")] }`,
      'm/main.tf': CHILD,
    });
    expect(configs).toEqual({});
    expect(printed.o).toBe('[null, null, "none"]');
  });

  it('records the dependencies that Terraform 1.11.4 records', async () => {
    const { evaluator } = await load({
      'main.tf': `resource "a_b" "r0" {}
        resource "a_b" "r1" { v = a_b.r0.id }
        resource "a_b" "u" {}
        resource "a_b" "n" {}
        module "s" {
          source = "./m"
          in     = a_b.r1.id
          unused = a_b.u.id
        }
        module "c" {
          source = "./m"
          count  = a_b.n.v
        }
        resource "a_b" "one_output" { v = module.s.x }
        resource "a_b" "whole" { depends_on = [module.s] }
        resource "a_b" "keyed_output" { v = module.c[0].x }
        resource "a_b" "splat" { v = module.c[*].x }`,
      'm/main.tf': CHILD,
    });
    const of = (name: string) =>
      stateDependencies(evaluator.resources.get(`a_b.${name}`)!.node)
        .join(' ')
        .replaceAll('a_b.', '');
    expect(of('one_output')).toBe('r0 r1 module.s.x');
    expect(of('whole')).toBe('r0 r1 u module.s.hidden module.s.x');
    expect(of('keyed_output')).toBe('n module.c.x');
    expect(of('splat')).toBe('n module.c.hidden module.c.x');
  });

  it('makes a data source wait only for what it names, unless it has conditions', async () => {
    const { evaluator } = await load(`resource "a_b" "direct" {}
      resource "a_b" "indirect" {}
      resource "a_b" "explicit" {}
      locals { x = a_b.indirect.id }
      data "a_b" "d" {
        v          = [a_b.direct.id, local.x]
        depends_on = [a_b.explicit]
      }
      data "a_b" "guarded" {
        v = local.x
        lifecycle {
          postcondition {
            condition     = self.v != ""
            error_message = "No."
          }
        }
      }`);
    const of = (name: string) =>
      evaluator.resources
        .get(`data.a_b.${name}`)!
        .awaited()
        .map(({ node }) => node.address);
    expect(of('d')).toEqual(['a_b.direct', 'a_b.explicit']);
    expect(of('guarded')).toEqual(['a_b.indirect']);
  });
});

describe('providers', () => {
  const REGIONS = 'provider "a" {\nalias = "by"\nfor_each = toset(["eu", "us"])\nregion = each.key\n}\n';

  it('chooses an instance for each resource and each module instance', async () => {
    const { desired, oracle, faults } = await plan({
      'main.tf': `${REGIONS}resource "a_b" "c" { provider = a.by["us"] }
        module "m" {
          source    = "./m"
          for_each  = toset(["eu"])
          providers = { a = a.by[each.key] }
        }`,
      'm/main.tf':
        'terraform {\nrequired_providers {\na = { source = "hashicorp/a" }\n}\n}\nmodule "n" { source = "./n" }',
      'm/n/main.tf': 'resource "a_b" "c" {}',
    });
    expect(faults).toEqual([]);
    const { provider } = desired.get('module.m["eu"].module.n.a_b.c')!;
    expect(formatProviderConfig(provider)).toBe('provider["registry.terraform.io/hashicorp/a"].by["eu"]');
    expect(desired.get('a_b.c')!.provider.key).toBe('us');
    expect(printValue(((await oracle.providerConfig(provider)) as ProviderConfig).config)).toBe('{ region = "eu" }');
    expect(await oracle.providerConfig({ ...provider, key: 'gone' })).toBeUndefined();
  });

  it.each([
    ['a.by["asia"]', 'Invalid provider instance key'],
    ['a.by', 'Missing provider instance key'],
    ['a.other', 'Provider configuration not present'],
  ])('refuses %s', async (provider, title) => {
    expect((await plan(`resource "a_b" "c" { provider = ${provider} }\n${REGIONS}`)).faults).toEqual([
      `main.tf:1 error: ${title}`,
    ]);
  });

  it.each([
    [
      '',
      'terraform {\nrequired_providers {\na = { configuration_aliases = [a.x] }\n}\n}',
      'main.tf:1 error: Missing required provider configuration',
    ],
    [
      'count = 1',
      'provider "a" { x = 1 }',
      'main.tf:3 error: Module is incompatible with count, for_each, and depends_on',
    ],
    ['providers = { a = a }', 'provider "a" { x = 1 }', 'main.tf:3 error: Cannot override provider configuration'],
    ['', 'terraform {\nbackend "local" {}\n}', 'm/main.tf:2 warning: Backend configuration ignored'],
    ['providers = { a = b }', '', 'main.tf:3 error: Provider type mismatch'],
    ['providers = { a = a }', '', 'main.tf:3 warning: Reference to undefined provider'],
  ])('checks a call with "%s" against its module', async (argument, child, fault) => {
    expect(
      brief(
        await validate({
          'main.tf': `module "m" {\nsource = "./m"\n${argument}\n}\nprovider "a" { x = 1 }\nprovider "b" { x = 1 }`,
          'm/main.tf': child,
        }),
      ),
    ).toEqual([fault]);
  });

  it.each(['', 'provider "a" {}'])('warns of passing a provider that the caller does not define: %s', async (block) => {
    const child = 'terraform {\nrequired_providers {\na = {}\n}\n}';
    const main = `module "m" {\nsource = "./m"\nproviders = { a = a }\n}\n${block}`;
    expect(brief(await validate({ 'main.tf': main, 'm/main.tf': child }))).toEqual([
      'main.tf:3 warning: Reference to undefined provider',
    ]);
  });

  it('lists the providers that are needed, with their constraints', async () => {
    const { configuration } = await load(
      'terraform {\nrequired_providers {\nx = { source = "acme/x", version = "~> 1.0" }\n}\n}\ndata "a_b" "c" {}',
    );
    expect([...configuration.providers]).toEqual([
      ['registry.terraform.io/acme/x', ['~> 1.0']],
      ['registry.terraform.io/hashicorp/a', []],
    ]);
  });
});

describe('what is declared', () => {
  const FILES = {
    'main.tf': `resource "a_b" "seed" {}
      resource "a_b" "two" { count = 2 }
      resource "a_b" "later" { for_each = a_b.seed.id }
      module "m" {
        source   = "./m"
        for_each = toset(["a"])
      }
      module "later" {
        source = "./m"
        count  = a_b.seed.id
      }
      module "remote" { source = "acme/remote/aws" }`,
    'm/main.tf': CHILD,
  };

  it.each([
    ['a_b.two[1]', 'declared'],
    ['a_b.two[2]', 'no-instance'],
    ['a_b.gone', 'no-resource'],
    ['module.m["b"].a_b.x', 'no-module-instance'],
    ['module.gone.a_b.x', 'no-module-call'],
    ['a_b.later["k"]', 'deferred'],
    ['module.later[0].a_b.x', 'deferred'],
    ['module.later[0].a_b.gone', 'no-resource'],
    ['module.remote.module.deep.a_b.x', 'deferred'],
  ])('%s is %s', async (address, kind) => {
    expect((await plan(FILES, { allowDeferral: true })).standingOf(instance(address)).kind).toBe(kind);
  });

  it('makes no orphan of what an unknown repetition might match, when that is an error', async () => {
    const { standingOf, faults } = await plan(FILES);
    expect(faults).toEqual(['main.tf:3 error: Invalid for_each argument', 'main.tf:10 error: Invalid count argument']);
    expect(standingOf(instance('a_b.later["k"]')).kind).toBe('unevaluated');
    expect(standingOf(instance('module.later[0].a_b.x')).kind).toBe('unevaluated');
  });

  it('plans only the targets, what they need and the outputs that hang on nothing else', async () => {
    const { configs, printed, faults } = await plan(
      `resource "a_b" "base" { v = 1 }
      resource "a_b" "node" {
        count = 2
        v     = a_b.base.v
      }
      resource "a_b" "other" { v = 1 + [] }
      output "base" { value = a_b.base.v }
      output "mixed" { value = [a_b.base.v, a_b.other.v] }`,
      { targets: [target('a_b.node[1]')] },
    );
    expect(faults).toEqual([]);
    expect(Object.keys(configs)).toEqual(['a_b.base', 'a_b.node[1]']);
    expect(printed).toEqual({ base: '1' });
  });
});

describe('desired instances', () => {
  it('carry their imports, and an import into nothing is an error', async () => {
    const { desired, faults } = await plan(`import {
        for_each = ["x", "y"]
        to       = a_b.c[each.key]
        id       = each.value
      }
      resource "a_b" "c" { count = 1 }`);
    expect(printValue(desired.get('a_b.c[0]')!.importing!.id!)).toBe('"x"');
    expect(faults).toEqual(['main.tf:1 error: Configuration for import target does not exist']);
  });

  it('carry their replacement triggers', async () => {
    const { desired } = await plan(`resource "a_b" "x" { count = 2 }
      resource "a_b" "y" {
        count = 2
        lifecycle { replace_triggered_by = [a_b.x, a_b.x[count.index].tags["k"]] }
      }`);
    const triggers = desired
      .get('a_b.y[1]')!
      .replaceTriggers.map(({ address, path }) => [formatInstance(address), path]);
    expect(triggers).toEqual([
      ['a_b.x', []],
      ['a_b.x[1]', ['tags', 'k']],
    ]);
  });

  it("give the planner's diagnostics a place and an address", async () => {
    const planInstance = () => ({ value: undefined, diagnostics: [error('Refused', 'No.')] });
    const { diagnostics, faults } = await plan('\nresource "a_b" "c" {}', { glue: { planInstance } });
    expect(faults).toEqual(['main.tf:2 error: Refused']);
    expect(diagnostics[0]!.address).toBe('a_b.c');
  });

  it.each([
    ['normal', ['main.tf:4 error: Resource precondition failed', 'main.tf:11 warning: Check block assertion failed']],
    [
      'refresh-only',
      ['main.tf:4 warning: Resource precondition failed', 'main.tf:11 warning: Check block assertion failed'],
    ],
    ['destroy', []],
  ] as const)('meet their conditions as a %s plan demands', async (mode, expected) => {
    const rule = '{\ncondition = local.no\nerror_message = "No."\n}';
    const main = `resource "a_b" "c" {\nlifecycle {\nprecondition ${rule}\n}\n}\ncheck "k" {\nassert ${rule}\n}\nlocals { no = false }`;
    expect((await plan(main, { mode })).faults).toEqual(expected);
  });

  it('say that their actions are not checked', async () => {
    const found = await validate(`action "a_b" "go" {}
      resource "a_b" "c" {
        lifecycle {
          action_trigger {
            events  = [after_create]
            actions = [action.a_b.go, action.a_b.og]
          }
        }
      }`);
    expect(brief(found)).toEqual([
      'main.tf:6 error: Reference to undeclared action',
      'main.tf:4 warning: Actions are not checked',
    ]);
  });
});
