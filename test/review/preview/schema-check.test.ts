import { describe, expect, it } from 'vitest';
import { previewChange } from '../../support/review';
import { preview } from './support';

const LOCK = '.terraform.lock.hcl';
const lock = (version: string) => `provider "registry.terraform.io/hashicorp/aws" {\nversion = "${version}"\n}\n`;
const require = (version: string) =>
  `terraform {\nrequired_providers {\naws = { source = "hashicorp/aws", version = "${version}" }\n}\n}\n`;
const queue = (body = '') => `resource "aws_sqs_queue" "a" {\n${body}\n}\n`;
const output = (value: string) => `output "o" {\nvalue = ${value}\n}\n`;

async function findings(head: string, shared: Record<string, string> = { [LOCK]: lock('6.10.0') }, base = '') {
  const { diagnostics, plan } = await preview(base, head, shared);
  expect(plan).not.toBeNull();
  return diagnostics.map(({ severity, summary, detail }) => `${severity}: ${summary}: ${detail.split('\n')[0]}`);
}

describe('under a locked version that the table covers', () => {
  it.each([
    [
      'resource "aws_sqs_queu" "a" {}',
      'Invalid resource type: The provider has no resource type "aws_sqs_queu". Did you mean "aws_sqs_queue"?',
    ],
    [
      'data "aws_regoin" "a" {}',
      'Invalid data source: The provider has no data source "aws_regoin". Did you mean "aws_region"?',
    ],
    [queue('nmae = "a"'), 'Unsupported argument: aws_sqs_queue has no argument "nmae". Did you mean "name"?'],
    [queue('tags {\n}'), 'Unsupported block type: "tags" is an argument of aws_sqs_queue. Set it with an equals sign.'],
    [
      'resource "aws_instance" "a" {\ndynamic "root_block_device" {\nfor_each = []\ncontent {\nencrypt = true\n}\n}\n}',
      'Unsupported argument: aws_instance.root_block_device has no argument "encrypt". Did you mean "encrypted"?',
    ],
    ['resource "aws_iam_user" "a" {}', 'Missing required argument: aws_iam_user needs "name".'],
    [
      queue('delay_seconds = "soon"'),
      'Incorrect attribute value type: This does not suit "delay_seconds": a number is required, and this string does not hold one.',
    ],
    [
      queue('tags = { a = [] }'),
      'Incorrect attribute value type: This does not suit "tags": for each element, a string is required, but this is a tuple.',
    ],
    [
      queue('count = 1') + output('aws_sqs_queue.a[*].arm'),
      'Unsupported attribute: aws_sqs_queue.a has no attribute "arm". Did you mean "arn"?',
    ],
  ])('`%s` is an error, and the plan is kept', async (head, expected) => {
    expect(await findings(head)).toEqual([`error: ${expected}`]);
  });

  it.each([
    queue('count = 1') + output('try(aws_sqs_queue.a[*].later, [])'),
    queue('for_each = toset(["arm"])') + output('aws_sqs_queue.a["arm"].arn'),
    queue('delay_seconds = "5"\ntags = { a = 1 }'),
    'resource "acme_thing" "a" {\nanything = 1\n}',
  ])('`%s` is fine', async (head) => {
    expect(await findings(head)).toEqual([]);
  });

  it('a fault that the base has too is not raised, unless a new version makes it one', async () => {
    expect(await findings(queue('gone = 1\nname = "b"'), undefined, queue('gone = 1'))).toEqual([]);
    const { titles } = await preview(
      { [LOCK]: lock('5.100.0') },
      { [LOCK]: lock('6.10.0') },
      { 'main.tf': queue('gone = 1') },
    );
    expect(titles).toEqual(['error: Unsupported argument']);
  });
});

describe('under any other version', () => {
  it.each([
    ['no lock file', {}, 'warning', 'warning'],
    ['a later release', { [LOCK]: lock('6.999.0') }, 'warning', 'warning'],
    ['another major version', { [LOCK]: lock('4.67.0') }, 'warning', undefined],
    ['a constraint to another', { 'versions.tf': require('~> 4.0') }, 'warning', undefined],
    ['an exact constraint', { 'versions.tf': require('6.10.0') }, 'error', 'error'],
  ])('with %s, a near miss and a strange name give what the table can vouch for', async (_, shared, near, strange) => {
    const severityOf = async (name: string) => (await findings(queue(`${name} = 1`), shared))[0]?.split(':')[0];
    expect([await severityOf('delay_secnds'), await severityOf('quantum_mode')]).toEqual([near, strange]);
  });
});

it('with no lock, a name that an older major version has is no fault while the constraints allow that', async () => {
  const head =
    'data "azurerm_key_vault" "a" {\nname = "a"\nresource_group_name = "a"\n}\n' +
    output('data.azurerm_key_vault.a.enable_rbac_authorization');
  expect(await findings(head, {})).toEqual([]);
  expect(await findings(head, { 'versions.tf': require('~> 5.0').replaceAll('aws', 'azurerm') })).toHaveLength(1);
});

it("a user's schema file wins", async () => {
  const block = {
    attributes: { name: { type: 'string', optional: true }, quantum_mode: { type: 'number', optional: true } },
  };
  const schemas = {
    'registry.terraform.io/hashicorp/aws': {
      provider: { block: {} },
      resource_schemas: { aws_sqs_queue: { version: 0, block } },
    },
  };
  const shared = {
    [LOCK]: lock('6.10.0'),
    'schema.json': JSON.stringify({ format_version: '1.0', provider_schemas: schemas }),
    '.github/planwright.yml': 'projects:\n  - dir: .\n    provider_schema: schema.json\n',
  };
  const { titles, changes } = await preview(queue('name = "a"'), queue('name = "b"\nquantum_mode = 1'), shared);
  expect([titles, changes]).toEqual([[], ['delete+create aws_sqs_queue.a']]);
});

describe("a provider's version", () => {
  it.each([
    [{ [LOCK]: lock('6.9.0') }, { [LOCK]: lock('6.10.0') }, [['6.9.0', '6.10.0', false]]],
    [{ [LOCK]: lock('5.100.0') }, { [LOCK]: lock('6.10.0') }, [['5.100.0', '6.10.0', true]]],
    [{ 'versions.tf': require('~> 5.0') }, { 'versions.tf': require('~> 6.0') }, [['~> 5.0', '~> 6.0', true]]],
    [{ 'versions.tf': require('< 6.0') }, { 'versions.tf': require('>= 5.0') }, [['< 6.0', '>= 5.0', true]]],
    [{ 'versions.tf': require('>= 5.0') }, { 'versions.tf': require('>= 5.5') }, []],
    [{ 'versions.tf': require('~> 6.0') }, { [LOCK]: lock('6.10.0') }, []],
  ])('is named when it changes (%#)', async (base, edits, expected) => {
    const { review } = await previewChange({ 'main.tf': queue(), ...base }, edits);
    const { versionChanges } = review.projects[0].providerNotes!;
    expect(versionChanges.map(({ before, after, major }) => [before, after, major])).toEqual(expected);
  });
});
