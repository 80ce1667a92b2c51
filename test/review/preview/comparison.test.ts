import { describe, expect, it } from 'vitest';
import { preview } from './support';

const thing = (body: string, name = 'a') => `resource "aws_thing" "${name}" {\n${body}\n}\n`;

describe('comparing arguments', () => {
  it('sees no change where a schema would convert both sides alike', async () => {
    const base = thing('port = 80\nzones = ["a"]\ntags = { a = "b" }');
    const head = thing('port = "80"\nzones = tolist(["a"])\ntags = tomap({ a = "b" })\nextra = null');
    expect((await preview(base, head)).outcome).toBe('no-changes');
  });

  it('sees no change between a block and the dynamic block that gives it', async () => {
    const head = thing('dynamic "rule" {\nfor_each = [80]\ncontent {\nport = rule.value\n}\n}');
    expect((await preview(thing('rule {\nport = 80\n}'), head)).outcome).toBe('no-changes');
  });

  it('honours ignore_changes', async () => {
    const config = (n: number, size: number) =>
      thing(`size = ${size}\ntags = { n = ${n} }\nlifecycle {\nignore_changes = [tags["n"]]\n}`);
    expect((await preview(config(1, 1), config(2, 1))).outcome).toBe('no-changes');
    expect((await preview(config(1, 1), config(2, 2))).changeOf('aws_thing.a').after).toEqual({
      size: 2,
      tags: { n: 1 },
    });
  });

  it('shows an import as a change of state only', async () => {
    const { outcome, changeOf } = await preview('', `${thing('size = 1')}import {\nto = aws_thing.a\nid = "i-1"\n}\n`);
    expect([outcome, changeOf('aws_thing.a').importing]).toEqual(['state-only', { id: 'i-1' }]);
  });
});

describe('provider configurations', () => {
  const providers = (region: string) =>
    `provider "aws" {\nregion = "${region}"\n}\nprovider "aws" {\nalias = "us"\nregion = "us-east-1"\n}\n`;

  it('show an edit to one that is in use', async () => {
    const { changes, changeOf } = await preview(
      providers('eu-west-1') + thing(''),
      providers('eu-north-1') + thing(''),
    );
    expect(changes).toEqual(['update provider.aws']);
    expect(changeOf('provider.aws')).toMatchObject({
      before: { region: 'eu-west-1' },
      after: { region: 'eu-north-1' },
    });
  });

  it('change a resource that passes to one with other settings', async () => {
    const switched = (region: string) =>
      preview(providers(region) + thing(''), providers(region) + thing('provider = aws.us'));
    expect((await switched('eu-west-1')).changeOf('aws_thing.a')).toMatchObject({
      actions: ['update'],
      after: { provider: 'provider.aws.us' },
    });
    expect((await switched('us-east-1')).outcome).toBe('no-changes');
  });
});

describe('a module that cannot be had', () => {
  const call = (version: string, name = 'vpc') =>
    `module "${name}" {\nsource = "acme/vpc/aws"\nversion = "${version}"\ncidr = "10.0.0.0/16"\n}\n${thing(`vpc = module.${name}.id`)}`;

  it('is compared by its source and inputs', async () => {
    expect((await preview(call('1.0.0'), call('1.0.0'))).outcome).toBe('no-changes');
    const { changes, changeOf } = await preview(call('1.0.0'), call('2.0.0'));
    expect(changes).toEqual(['update module.vpc']);
    expect(changeOf('module.vpc').after).toEqual({ cidr: '10.0.0.0/16', source: 'acme/vpc/aws', version: '2.0.0' });
  });

  it('is destroyed when its call goes, unless it is moved or forgotten', async () => {
    const [base, renamed] = [call('1.0.0'), call('1.0.0', 'net')];
    expect((await preview(base, renamed)).changes).toEqual([
      'update aws_thing.a',
      'create module.net',
      'delete module.vpc',
    ]);
    expect((await preview(base, `${renamed}moved {\nfrom = module.vpc\nto = module.net\n}\n`)).changes).toEqual([
      'no-op module.vpc -> module.net',
    ]);
    expect((await preview(base, 'removed {\nfrom = module.vpc\nlifecycle {\ndestroy = false\n}\n}\n')).changes).toEqual(
      ['delete aws_thing.a', 'forget module.vpc'],
    );
  });
});

describe('a base that has errors', () => {
  const queue = (body: string, name = 'a') => `resource "aws_sqs_queue" "${name}" {\n${body}\n}\n`;

  it.each([
    ['a syntax error', 'size = = 1'],
    ['an undeclared variable', 'size = var.gone'],
  ])('loses no destroy to %s', async (_, fault) => {
    const { titles, changes } = await preview(queue(fault) + queue(fault, 'dropped'), queue('delay_seconds = 1'));
    expect(titles).toEqual([]);
    expect(changes).toContain('delete aws_sqs_queue.dropped');
    expect(changes).not.toContain('create aws_sqs_queue.a');
  });
});

describe('with a schema file', () => {
  const attributes = {
    id: { type: 'string', computed: true },
    size: { type: 'number', required: true },
    note: { type: 'string', optional: true },
    seed: { type: 'string', optional: true, sensitive: true },
  };
  const rule = {
    nesting_mode: 'set',
    block: { attributes: { port: { type: 'number', required: true }, id: attributes.id } },
  };
  const schemas = {
    'registry.terraform.io/hashicorp/aws': {
      resource_schemas: { aws_thing: { version: 0, block: { attributes, block_types: { rule } } } },
    },
  };
  const shared = {
    '.github/planwright.yml': 'projects:\n  - dir: .\n    provider_schema: schema.json\n',
    'schema.json': JSON.stringify({ format_version: '1.0', provider_schemas: schemas }),
  };

  it.each([
    ['size = 1\nnot = "x"', 'error: Unsupported argument'],
    ['', 'error: Missing required argument'],
    ['size = "large"', 'error: Incorrect attribute value type'],
  ])('reports the fault in %j', async (body, title) => {
    expect((await preview('', thing(body), shared)).titles).toEqual([title]);
  });

  it('masks what the provider calls sensitive', async () => {
    const { stdout, changes } = await preview(
      thing('size = 1\nseed = "old-planted"'),
      thing('size = 1\nseed = "new-planted"'),
      shared,
    );
    expect(changes).toEqual(['update aws_thing.a']);
    expect(stdout).not.toContain('planted');
  });

  it('knows that a set has no order, and which unset attributes are computed', async () => {
    const rules = (...ports: number[]) =>
      thing(`size = 1\n${ports.map((port) => `rule {\nport = ${port}\n}`).join('\n')}`);
    const head =
      rules(443, 80) + thing('size = length(aws_thing.a.rule)\nnote = coalesce(aws_thing.a.note, aws_thing.a.id)', 'b');
    const { changes, changeOf } = await preview(rules(80, 443), head, shared);
    expect(changes).toEqual(['create aws_thing.b']);
    expect(changeOf('aws_thing.b').after).toEqual({ size: 2, note: expect.stringContaining('aws_thing.a.id') });
  });
});

describe('an error that the base has too', () => {
  const module = { 'm/main.tf': `variable "zones" {}\n${thing('zone = var.zones[0]')}` };
  const root = (size: number) =>
    `module "m" {\nsource = "./m"\nzones = compact(var.zones)\n}\nvariable "zones" {\ndefault = [""]\n}\n${thing(`size = ${size}`)}`;

  it('fails nothing, and hides no edit', async () => {
    expect(await preview(root(1), root(2), module)).toMatchObject({ titles: [], changes: ['update aws_thing.a'] });
    expect(await preview(root(1), root(1), module)).toMatchObject({ titles: [], outcome: 'no-changes' });
  });

  it('is still the same error when its block moves to another file', async () => {
    const faulty = thing('size = [][0]', 'b');
    const head = { 'main.tf': thing('size = 1'), 'other.tf': `\n\n${faulty}` };
    expect(await preview(thing('size = 1') + faulty, head)).toMatchObject({ titles: [], outcome: 'no-changes' });
  });

  it('hides no edit beside it in the same expression', async () => {
    const config = (size: number) =>
      `locals {\nall = { size = ${size}, zone = [][0] }\n}\n${thing('size = local.all.size')}`;
    expect((await preview(config(1), config(2))).changeOf('aws_thing.a')).toMatchObject({
      before: { size: 1 },
      after: { size: 2 },
    });
  });
});

it('fails when the change takes away the only value of a required variable', async () => {
  const main = `variable "size" {}\n${thing('size = var.size')}`;
  const { titles } = await preview({ 'main.tf': main, 'terraform.tfvars': 'size = 1\n' }, main);
  expect(titles).toEqual(['error: No value for required variable']);
});
