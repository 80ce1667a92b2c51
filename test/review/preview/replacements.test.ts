import { describe, expect, it } from 'vitest';
import { findDataLoss } from '../../../src/review/findings/data-loss';
import { previewChange } from '../../support/review';
import { preview } from './support';

const VARIABLE = 'variable "v" {}\n';
const resource = (type: string, body: string) => `${VARIABLE}resource "${type}" "a" {\n${body}\n}\n`;
const block = (name: string, body: string) => `${name} {\n${body}\n}\n`;
const dynamic = (name: string, body: string) =>
  block(`dynamic "${name}"`, `for_each = var.v\n${block('content', body)}`);

/** `replace PATHS`, `doubt`, `update` or `none`. */
async function fate(type: string, before: string, after: string, shared = {}) {
  const { changeOf, doubted } = await preview(resource(type, before), resource(type, after), shared);
  const { actions, replace_paths: paths } = changeOf(`${type}.a`);
  if (paths) return `replace ${paths.map((path) => path.join('.'))}`;
  return doubted.length > 0 ? 'doubt' : actions[0].replace('no-op', 'none');
}

describe('an edited argument', () => {
  it.each([
    ['aws_sqs_queue', 'name = "a"', 'name = "b"', 'replace name'],
    ['aws_sqs_queue', 'name = "${var.v}-a"', 'name = "${var.v}-b"', 'replace name'],
    ['aws_sqs_queue', '', 'fifo_queue = true', 'replace fifo_queue'],
    ['aws_sqs_queue', '', 'fifo_queue = false', 'none'],
    ['aws_sqs_queue', '', 'name = "written-out"', 'doubt'],
    ['aws_sqs_queue', 'name = "a"', 'name = "a"\nquantum_mode = true', 'update'],
    ['aws_sqs_queue', block('later', 'a = 1'), block('later', 'a = 2'), 'update'],
    ['aws_sqs_queue', 'policy = "{ \\"a\\": 1 }"', 'policy = jsonencode({ a = 1 })', 'none'],
    ['aws_instance', 'instance_type = "t3.small"', 'instance_type = "t3.large"', 'update'],
    [
      'aws_instance',
      block('root_block_device', 'volume_size = 8'),
      block('root_block_device', 'volume_size = 9'),
      'update',
    ],
    [
      'aws_instance',
      block('root_block_device', 'encrypted = false'),
      block('root_block_device', 'encrypted = true'),
      'replace root_block_device.0.encrypted',
    ],
    ['aws_instance', '', block('root_block_device', 'encrypted = true'), 'doubt'],
    [
      'aws_instance',
      dynamic('root_block_device', 'encrypted = true\nvolume_size = 8'),
      dynamic('root_block_device', 'encrypted = true\nvolume_size = 9'),
      'update',
    ],
    [
      'aws_instance',
      dynamic('root_block_device', 'encrypted = false'),
      dynamic('root_block_device', 'encrypted = true'),
      'doubt',
    ],
    [
      'aws_security_group',
      block('ingress', 'to_port = 1') + block('ingress', 'to_port = 2'),
      block('ingress', 'to_port = 2') + block('ingress', 'to_port = "1"'),
      'none',
    ],
    ['aws_security_group', block('ingress', 'to_port = 1'), 'ingress = [{ to_port = 1, description = null }]', 'none'],
    ['azurerm_resource_group', 'location = "westeurope"', 'location = "northeurope"', 'replace location'],
    ['azurerm_resource_group', 'location = "westeurope"', 'location = "West Europe"', 'none'],
    ['aws_instance', 'user_data = "a"', 'user_data = var.v', 'update'],
    [
      'aws_instance',
      'user_data = "a"\nuser_data_replace_on_change = true',
      'user_data = "b"\nuser_data_replace_on_change = true',
      'replace user_data',
    ],
    ['aws_lb_target_group', '', 'target_type = "instance"', 'none'],
    ['aws_lb_target_group', '', 'target_type = "ip"', 'replace target_type'],
    [
      'aws_wafv2_web_acl',
      ...['a', 'b'].map((name) => block('rule', block('statement', block('and_statement', `name = "${name}"`)))),
      'update',
    ],
    ['google_compute_disk', 'size = 10', 'size = 20', 'update'],
  ])('of %s, from `%s` to `%s`: %s', async (type, before, after, expected) => {
    expect(await fate(type, before, after)).toBe(expected);
  });

  it("that writes out its provider's region replaces only if it names another", async () => {
    const shared = { 'provider.tf': block('provider "aws"', 'region = "eu-west-1"') };
    expect(await fate('aws_sqs_queue', '', 'region = "eu-west-1"', shared)).toBe('update');
    expect(await fate('aws_sqs_queue', '', 'region = "us-east-1"', shared)).toBe('replace region');
  });

  it('is replaced in the order that create_before_destroy asks for', async () => {
    const queue = (name: string) =>
      resource('aws_sqs_queue', `name = "${name}"\n${block('lifecycle', 'create_before_destroy = true')}`);
    expect((await preview(queue('a'), queue('b'))).changes).toEqual(['create+delete aws_sqs_queue.a']);
  });

  it('that is only respelt changes nothing that reads it', async () => {
    const config = (subnets: string) =>
      `${resource('aws_lb', `subnets = ${subnets}`)}output "o" {\nvalue = aws_lb.a.subnets\n}\n`;
    expect((await preview(config('["a", "b"]'), config('["b", "a"]'))).outcome).toBe('no-changes');
  });
});

it('names the updated types of which it cannot tell whether they are replaced', async () => {
  const config = (n: number) =>
    block('resource "acme_thing" "a"', `size = ${n}`) +
    block('resource "aws_sqs_queue" "a"', `delay_seconds = ${n}`) +
    block('resource "aws_sns_topic" "a"', `quantum_mode = ${n}`);
  const { review } = await previewChange({ 'main.tf': config(1) }, { 'main.tf': config(2) });
  expect(review.projects[0].providerNotes!.unknownTypes).toEqual(['acme_thing', 'aws_sns_topic']);
});

it("a provider's new region leaves global types, and those with a region of their own, out of doubt", async () => {
  const config = (region: string) =>
    block('provider "aws"', `region = "${region}"`) +
    block('resource "aws_iam_user" "a"', 'name = "a"') +
    block('resource "aws_sqs_queue" "pinned"', 'region = "eu-west-1"') +
    block('resource "aws_sqs_queue" "a"', '');
  expect((await preview(config('eu-west-1'), config('us-east-1'))).doubted).toEqual(['aws_sqs_queue.a']);
});

it.each([
  ['aws_ssm_parameter', 'name = "a"\ntype = "String"\nvalue = "SECRET"'],
  ['aws_ssm_parameter', 'name = "a"\ntype = "String"\nvalue_wo = "SECRET"'],
  ['aws_mq_broker', block('user', 'username = "a"\npassword = "SECRET"')],
  ['aws_mq_broker', dynamic('user', 'username = user.key\npassword = "SECRET"')],
])('what the provider of %s calls sensitive is masked (%#)', async (type, body) => {
  const { stdout, changes } = await preview('', resource(type, body.replace('SECRET', 'plain words')));
  expect(changes).toEqual([`create ${type}.a`]);
  expect(stdout).not.toContain('plain words');
});

describe('data loss', () => {
  const lossOf = async (before: string, after: string) =>
    findDataLoss((await previewChange({ 'main.tf': before }, { 'main.tf': after })).review.projects[0]);
  const bucket = (name: string) => resource('aws_s3_bucket', `bucket = ${name}`);

  it('is a delete, a replacement or a possible destroy of a type that holds data', async () => {
    const address = 'aws_s3_bucket.a';
    expect(await lossOf(bucket('"a"'), VARIABLE)).toEqual([{ address, action: 'delete', forcedBy: [] }]);
    expect(await lossOf(bucket('"a"'), bucket('"b"'))).toEqual([{ address, action: 'replace', forcedBy: ['bucket'] }]);
    expect(await lossOf(bucket('"a"'), bucket('var.v'))).toEqual([{ address, action: 'possible', forcedBy: [] }]);
    expect(await lossOf(resource('aws_iam_user', 'name = "a"'), VARIABLE)).toEqual([]);
  });

  it("is found in another engine's plan", () => {
    const change = { actions: ['create', 'delete'], replace_paths: [['settings', 0, 'disk_type']] };
    const address = 'module.db.google_sql_database_instance.a';
    const entry = { address, mode: 'managed', type: 'google_sql_database_instance', name: 'a', change };
    const plan = {
      format_version: '1.2',
      resource_changes: [{ ...entry, provider_name: 'registry.opentofu.org/hashicorp/google-beta' }],
    };
    expect(findDataLoss({ plan })).toEqual([{ address, action: 'replace', forcedBy: ['settings.disk_type'] }]);
  });
});
