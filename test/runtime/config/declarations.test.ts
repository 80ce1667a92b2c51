import { describe, expect, it } from 'vitest';
import { sourceText, type SourceRange } from '../../../src/language/source';
import { readSchemaless } from '../../../src/language/syntax/body';
import type { AnyBody } from '../../../src/language/syntax/body-schema';
import { printValue } from '../../../src/language/values/print';
import { formatAddress } from '../../../src/runtime/addresses/parse-address';
import { providerSourceOf } from '../../../src/runtime/config/provider-names';
import { lines, load } from './support';

const text = (range: SourceRange | undefined) => range && sourceText(range);

function outline(body: AnyBody) {
  const { attributes, blocks } = readSchemaless(body, []);
  return [...attributes.values(), ...blocks].map(text);
}

async function loadValid(files: Record<string, string>) {
  const module = await load(files);
  expect(lines(module.diagnostics)).toEqual([]);
  return module;
}

describe('declarations', () => {
  it('converts a default to its type, filling in optional attributes', async () => {
    const { variables } = await loadValid({
      'main.tf': `
        variable "disk" {
          type       = object({ size = number, kind = optional(string, "ssd") })
          default    = { size = "10" }
          sensitive  = true
          nullable   = false
          deprecated = "Use disks."
        }
        variable "release" { const = true }`,
    });
    expect(printValue(variables.get('disk')!.default!)).toBe('{ kind = "ssd", size = 10 }');
    expect(variables.get('disk')).toMatchObject({ sensitive: true, nullable: false, deprecated: 'Use disks.' });
    expect(variables.get('release')).toMatchObject({ const: true, nullable: true, default: undefined });
  });

  it("takes the meta-arguments out of a resource's body, and puts escaped arguments in", async () => {
    const { resources } = await loadValid({
      'main.tf': `
        resource "aws_instance" "web" {
          count      = 2
          ami        = "a"
          depends_on = [module.net]
          _ { count = 3 }
          lifecycle {
            prevent_destroy      = "true"
            ignore_changes       = [tags["Name"]]
            replace_triggered_by = [aws_ami.a[count.index].id]
          }
          provisioner "local-exec" {
            when    = destroy
            command = self.id
          }
        }`,
    });
    const web = resources.get('aws_instance.web')!;
    expect(outline(web.body)).toEqual(['ami        = "a"', 'count = 3']);
    expect([web.count, ...web.dependsOn, ...web.lifecycle.replaceTriggeredBy].map(text)).toEqual([
      '2',
      'module.net',
      'aws_ami.a[count.index].id',
    ]);
    expect(web).toMatchObject({
      provider: { name: 'aws', alias: undefined },
      lifecycle: { preventDestroy: { value: { value: true } }, ignoreChanges: [{ root: 'tags' }] },
      provisioners: [{ type: 'local-exec', when: 'destroy', onFailure: 'fail' }],
    });
  });

  it('resolves local provider names', async () => {
    const module = await loadValid({
      'main.tf': `
        terraform {
          required_providers {
            dns = { source = "Example/Dns", version = "~> 1.0", configuration_aliases = [dns.inside] }
            aws = ">= 5"
          }
        }`,
    });
    expect(['dns', 'aws', 'terraform'].map((name) => providerSourceOf(module, name))).toEqual([
      'registry.terraform.io/example/dns',
      'registry.terraform.io/hashicorp/aws',
      'terraform.io/builtin/terraform',
    ]);
    expect(module.requiredProviders.get('dns')).toMatchObject({ version: { text: '~> 1.0' }, aliases: ['inside'] });
  });

  it('reads the addresses of moved, removed and import blocks', async () => {
    const { moved, removed, imports } = await loadValid({
      'main.tf.json': JSON.stringify({
        moved: { from: 'a_b.c[0]', to: 'module.m["x"].a_b.c' },
        removed: [{ from: 'module.old', lifecycle: { destroy: false } }, { from: 'a_b.old' }],
        import: { for_each: '${var.ids}', to: 'module.m[each.key].a_b.d[0]', identity: { id: '${each.value}' } },
      }),
    });
    expect([moved[0]!.from, moved[0]!.to].map(formatAddress)).toEqual(['a_b.c[0]', 'module.m["x"].a_b.c']);
    expect(removed.map(({ from, destroy }) => [formatAddress(from), destroy])).toEqual([
      ['module.old', false],
      ['a_b.old', true],
    ]);
    const { to, identity } = imports[0]!;
    expect([to.module[0]!.key, identity].map(text)).toEqual(['each.key', '{"id":"${each.value}"}']);
    expect(to).toMatchObject({ resource: { type: 'a_b', name: 'd' }, key: { kind: 'literal' } });
  });

  it("accepts Terraform's actions, typed outputs and variable sources", async () => {
    const module = await loadValid({
      'main.tf': `
        action "aws_lambda_invoke" "warm" {
          count = 1
          config { function_name = "f" }
        }
        resource "aws_instance" "web" {
          lifecycle {
            action_trigger {
              events  = [after_create, before_update]
              actions = [action.aws_lambda_invoke.warm[0]]
            }
          }
        }
        module "app" {
          source                     = "./\${var.flavour}"
          ignore_nested_deprecations = true
        }
        output "ids" {
          type  = list(string)
          value = []
        }`,
    });
    expect(outline(module.actions.get('action.aws_lambda_invoke.warm')!.config!)).toEqual(['function_name = "f"']);
    expect(module.resources.get('aws_instance.web')!.lifecycle.actionTriggers).toMatchObject([
      { events: ['after_create', 'before_update'], actions: [{ root: 'action' }] },
    ]);
    expect(module.moduleCalls.get('app')).toMatchObject({ source: { kind: 'template' }, inputs: new Map() });
    expect(module.outputs.get('ids')!.type).toEqual({ kind: 'list', element: { kind: 'string' } });
  });

  it("accepts OpenTofu's additions", async () => {
    const module = await loadValid({
      'main.tofu': `
        language {
          compatible_with { opentofu = ">= 1.12" }
        }
        provider "aws" {
          alias    = "by_region"
          for_each = var.regions
        }
        resource "aws_vpc" "main" {
          provider = aws.by_region[var.home]
          lifecycle {
            enabled         = var.wanted
            prevent_destroy = var.precious
            destroy         = false
          }
        }
        module "app" {
          source    = "./app"
          providers = { aws = aws.by_region["eu"] }
          lifecycle { enabled = false }
        }`,
    });
    const { provider, enabled, lifecycle } = module.resources.get('aws_vpc.main')!;
    const app = module.moduleCalls.get('app')!;
    const { forEach } = module.providers.get('aws.by_region')!;
    expect([forEach, provider.key, enabled, lifecycle.preventDestroy, app.enabled].map(text)).toEqual([
      'var.regions',
      'var.home',
      'var.wanted',
      'var.precious',
      'false',
    ]);
    expect(lifecycle.destroy).toBe(false);
    expect(app.providers).toMatchObject([{ inParent: { alias: 'by_region', key: { value: { value: 'eu' } } } }]);
  });
});

describe('override files', () => {
  it('replace arguments and block types, but merge lifecycle', async () => {
    const { resources } = await loadValid({
      'main.tf': `
        resource "a_b" "c" {
          kept = 1
          size = 1
          rule { n = 1 }
          dynamic "rule" { for_each = [] }
          other {}
          lifecycle { create_before_destroy = true }
        }`,
      'a_override.tf': 'resource "a_b" "c" {\n size = 2\n rule { n = 2 }\n lifecycle { ignore_changes = all }\n}',
      'override.tf.json': '{"resource": {"a_b": {"c": {"size": 3, "lifecycle": {"destroy": false}}}}}',
    });
    const { body, lifecycle, range } = resources.get('a_b.c')!;
    expect(outline(body)).toEqual(['kept = 1', '"size": 3', 'other {}', 'rule { n = 2 }']);
    expect(lifecycle).toMatchObject({ createBeforeDestroy: true, ignoreChanges: 'all', destroy: false });
    expect(range.file.name).toBe('main.tf');
  });

  it.each([
    ['ignore_changes = [a]', 'ignore_changes = [b]', { ignoreChanges: [{ root: 'b' }] }],
    ['ignore_changes = [a]', 'ignore_changes = []', { ignoreChanges: [{ root: 'a' }] }],
    ['ignore_changes = all', 'ignore_changes = [b]', { ignoreChanges: 'all' }],
    ['replace_triggered_by = [a.b]', 'replace_triggered_by = []', { replaceTriggeredBy: [{ root: 'a' }] }],
    ['', 'replace_triggered_by = [a.b]', { replaceTriggeredBy: [] }],
  ])('change "%s" by "%s" as Terraform does', async (base, override, expected) => {
    const resource = (setting: string) => `resource "a_b" "c" {\n lifecycle { ${setting} }\n}`;
    const { resources } = await load({ 'main.tf': resource(base), 'override.tf': resource(override) });
    expect(resources.get('a_b.c')!.lifecycle).toMatchObject(expected);
  });

  it('replace the backend, the version constraints and single provider requirements', async () => {
    const module = await loadValid({
      'main.tf': `
        terraform {
          required_version = ">= 1"
          cloud {}
          required_providers {
            a = "1"
            b = "1"
          }
        }`,
      'override.tf': 'terraform {\n required_version = ">= 2"\n backend "local" {}\n required_providers { b = "2" }\n}',
    });
    expect(module).toMatchObject({ requiredVersions: [{ text: '>= 2' }], backend: { kind: 'backend', type: 'local' } });
    expect([...module.requiredProviders.values()].map(({ version }) => version?.text)).toEqual(['1', '2']);
  });
});
