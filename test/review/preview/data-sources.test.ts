import { describe, expect, it } from 'vitest';
import { preview } from './support';

const reader = (value: string) => `resource "terraform_data" "reader" {\ninput = ${value}\n}\n`;
const policy = (body: string, name = 'p') => `data "aws_iam_policy_document" "${name}" {\n${body}\n}\n`;
const statement = (body: string) => `statement {\n${body}\n}\n`;
const READ = reader('data.aws_iam_policy_document.p.json');

async function documentOf(config: string) {
  const { changeOf } = await preview('', `variable "v" {}\n${config}${READ}`);
  return JSON.parse(changeOf('terraform_data.reader').after.input);
}

describe('aws_iam_policy_document', () => {
  it('is formatted as the provider does', async () => {
    const body = statement(`
      sid = "Read"
      actions = ["s3:GetObject", "s3:ListBucket"]
      resources = ["arn:aws:s3:::home/&{aws:username}"]
      principals {
        type = "AWS"
        identifiers = ["1"]
      }
      principals {
        type = "AWS"
        identifiers = ["2"]
      }
      condition {
        test = "Bool"
        variable = "aws:SecureTransport"
        values = [true]
      }`);
    const anyone = statement(
      'effect = "Deny"\nnot_actions = ["a:B"]\nprincipals {\ntype = "*"\nidentifiers = ["*"]\n}',
    );
    expect(await documentOf(policy(body + anyone))).toEqual({
      Version: '2012-10-17',
      Statement: [
        {
          Sid: 'Read',
          Effect: 'Allow',
          Action: ['s3:ListBucket', 's3:GetObject'],
          Resource: 'arn:aws:s3:::home/${aws:username}',
          Principal: { AWS: ['2', '1'] },
          Condition: { Bool: { 'aws:SecureTransport': 'true' } },
        },
        { Effect: 'Deny', NotAction: 'a:B', Principal: '*' },
      ],
    });
  });

  it('holds terms, and merges other documents by Sid', async () => {
    const config =
      policy(statement('sid = "A"\nactions = ["a:Old"]') + statement('resources = ["${var.v}/*"]'), 'source') +
      policy(statement('sid = "A"\nactions = ["a:New"]'), 'override') +
      policy(
        'source_policy_documents = [data.aws_iam_policy_document.source.json]\noverride_policy_documents = [data.aws_iam_policy_document.override.json]',
      );
    expect((await documentOf(config)).Statement).toEqual([
      { Sid: 'A', Effect: 'Allow', Action: 'a:New' },
      { Effect: 'Allow', Resource: '${var.v}/*' },
    ]);
  });

  it.each([
    (action: string) => `dynamic "statement" {\nfor_each = var.v\ncontent {\nactions = ["${action}"]\n}\n}`,
    (action: string) => statement(`actions = concat(var.v, ["${action}"])`),
    (action: string) => statement(`an_argument_of_a_later_version = "${action}"`),
    (action: string) => `override_policy_documents = [var.v]\n${statement(`actions = ["${action}"]`)}`,
  ])('shows an edit of what it cannot format (%#)', async (body) => {
    const config = (action: string) => `variable "v" {}\n${policy(body(action))}${READ}`;
    const { changes, stdout } = await preview(config('a:Narrow'), config('a:Wide'));
    expect(changes).toContain('update terraform_data.reader');
    expect(stdout).toMatch(/a:Narrow.*a:Wide/s);
  });

  it('does not change with the order of actions, and keeps a secret', async () => {
    const config = (actions: string) => policy(statement(`actions = ${actions}`)) + READ;
    expect((await preview(config('["a:A", "a:B"]'), config('["a:B", "a:A"]'))).outcome).toBe('no-changes');
    const { changes, stdout } = await preview(
      config('["a:A"]'),
      `${config('[sensitive("a:Hidden")]')}output "o" {\nvalue = data.aws_iam_policy_document.p.json\n}\n`,
    );
    expect([changes, stdout.includes('Hidden')]).toEqual([['update terraform_data.reader'], false]);
  });
});

describe('any other data source', () => {
  const lookup = (name: string) => `data "acme_image" "base" {\nname = "${name}"\n}\n`;

  it('is shown with its changed arguments beside what reads it', async () => {
    const { changeOf } = await preview(
      ...(['a', 'b'].map((name) => lookup(name) + reader('data.acme_image.base.id')) as [string, string]),
    );
    expect(changeOf('data.acme_image.base')).toMatchObject({
      actions: ['read'],
      before: { name: 'a' },
      after: { name: 'b' },
    });
  });

  it('is no change by itself', async () => {
    expect(await preview(lookup('a'), lookup('b'))).toMatchObject({ outcome: 'no-changes', changes: [] });
  });

  it('that reads a state changes with the state that it names, and not with how it signs in', async () => {
    const state = (config: string) =>
      `data "terraform_remote_state" "net" {\nbackend = "s3"\nconfig = { bucket = "b", ${config} }\n}\n${reader('data.terraform_remote_state.net.outputs.id')}`;
    expect((await preview(state('key = "a", profile = "x"'), state('key = "a", encrypt = true'))).outcome).toBe(
      'no-changes',
    );
    expect((await preview(state('key = "a"'), state('key = "b"'))).outcome).toBe('changes');
  });
});
