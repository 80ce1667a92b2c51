import { describe, expect, test } from 'vitest';
import { runInProcess } from '../support/cli';
import { scratchDir } from '../support/files';

type Tree = string | Record<string, string>;

async function review(base: Tree, head: Tree, format: string) {
  const under = (side: string, tree: Tree) =>
    Object.entries(typeof tree === 'string' ? { 'main.tf': tree } : tree).map(([path, text]) => [
      `${side}/${path}`,
      text,
    ]);
  const cwd = scratchDir(Object.fromEntries([...under('base', base), ...under('head', head)]));
  return (await runInProcess(['review', '--base=base', '--head=head', '--offline', `--format=${format}`], { cwd }))
    .stdout;
}

async function moves(base: Tree, head: Tree) {
  const [project] = JSON.parse(await review(base, head, 'json')).projects;
  expect(project.diagnostics).toEqual([]);
  return project.suggested_moves.map(({ from, to }) => `${from} > ${to}`);
}

const block = (header: string, ...lines: string[]) => `${header} {\n${lines.join('\n')}\n}\n`;
const resource = (address: string, ...lines: string[]) => block(`resource "${address.replace('.', '" "')}"`, ...lines);
const moved = (from: string, to: string) => block('moved', `from = ${from}`, `to = ${to}`);
const bucket = (name: string) =>
  resource(`aws_s3_bucket.${name}`, 'bucket = "logs"') +
  resource(
    `aws_s3_bucket_versioning.${name}`,
    `bucket = aws_s3_bucket.${name}.id`,
    block('versioning_configuration', 'status = "Enabled"'),
  );

describe('suggested moves', () => {
  test('a rename, with what refers to it', async () => {
    expect(await moves(bucket('a'), bucket('b'))).toEqual([
      'aws_s3_bucket_versioning.a > aws_s3_bucket_versioning.b',
      'aws_s3_bucket.a > aws_s3_bucket.b',
    ]);
    expect(await review(bucket('a'), bucket('b'), 'text')).toContain(
      'high confidence (same arguments); checked by planning',
    );
  });

  test('a rename with an edit', async () => {
    const server = (name: string, size: string) =>
      resource(`aws_instance.${name}`, 'ami = "ami-1"', 'subnet_id = "subnet-1"', `instance_type = "${size}"`);
    expect(await moves(server('web', 'small'), server('app', 'large'))).toEqual([
      'aws_instance.web > aws_instance.app',
    ]);
  });

  test('extraction into a module with more arguments', async () => {
    const head = {
      'main.tf': block('module "logs"', 'source = "./modules/bucket"', 'name = "logs"'),
      'modules/bucket/main.tf':
        block('variable "name"') +
        resource('aws_s3_bucket.this', 'bucket = var.name', 'tags = { a = "b" }', 'force_destroy = true'),
    };
    expect(await moves(resource('aws_s3_bucket.logs', 'bucket = "logs"'), head)).toEqual([
      'aws_s3_bucket.logs > module.logs.aws_s3_bucket.this',
    ]);
  });

  test('a module rename, as one block', async () => {
    const calling = (name: string) => ({
      'main.tf': block(`module "${name}"`, 'source = "./m"'),
      'm/main.tf': bucket('this'),
    });
    expect(await moves(calling('a'), calling('b'))).toEqual(['module.a > module.b']);
  });

  test('a rename of a module that could not be had', async () => {
    const call = (name: string, source: string) =>
      block(`module "${name}"`, `source = "example/${source}/aws"`, 'name = "main"');
    const suggested = async (source: string) =>
      JSON.parse(await review(call('a', 'vpc'), call('b', source), 'json')).projects[0].suggested_moves;
    expect(await suggested('vpc')).toEqual([{ from: 'module.a', to: 'module.b' }]);
    expect(await suggested('cluster')).toEqual([]);
  });

  test('count to for_each', async () => {
    const base = resource('aws_iam_user.team', 'count = 2', 'name = ["writer", "reader"][count.index]');
    const head = resource('aws_iam_user.team', 'for_each = toset(["writer", "reader"])', 'name = each.key');
    expect(await moves(base, head)).toEqual([
      'aws_iam_user.team[0] > aws_iam_user.team["writer"]',
      'aws_iam_user.team[1] > aws_iam_user.team["reader"]',
    ]);
  });

  test('a rename where the number of instances is unknown', async () => {
    const users = (name: string) =>
      block('variable "names"') + resource(`aws_iam_user.${name}`, 'for_each = var.names', 'name = each.key');
    expect(await moves(users('a'), users('b'))).toEqual(['aws_iam_user.a > aws_iam_user.b']);
  });

  const addresses = (...names: string[]) => names.map((name) => resource(`aws_eip.${name}`, 'domain = "vpc"')).join('');

  test('look-alikes that only their dependents tell apart, whatever their names suggest', async () => {
    const gateways = (east: string, west: string) =>
      addresses(east, west) +
      resource('aws_nat_gateway.east', `allocation_id = aws_eip.${east}.id`) +
      resource('aws_nat_gateway.west', `allocation_id = aws_eip.${west}.id`);
    expect(await moves(gateways('a', 'b'), gateways('nat_b', 'nat_a'))).toEqual([
      'aws_eip.a > aws_eip.nat_b',
      'aws_eip.b > aws_eip.nat_a',
    ]);
  });

  test('look-alikes that nothing tells apart are called ambiguous', async () => {
    expect(await moves(addresses('a', 'b'), addresses('x', 'y'))).toEqual([]);
    expect(await review(addresses('a', 'b'), addresses('x', 'y'), 'text')).toContain(
      '2 resources may have been renamed, but the match is ambiguous',
    );
  });
});

describe('hazards', () => {
  const backend = (key: string, extra = '') => block('terraform', block('backend "s3"', `key = "${key}"`, extra));
  const users = (names: string) =>
    resource('aws_iam_user.team', `count = length(${names})`, `name = ${names}[count.index]`);

  test('a list edit that shifts indexes, but not one at the end', async () => {
    const base = users('["one", "two", "three"]');
    expect(await review(base, users('["one", "three"]'), 'text')).toContain('[1] takes the values of [2]');
    expect(await review(base, users('["one", "other"]'), 'text')).not.toContain('shifts');
  });

  test('a new moved block that matches nothing, but not an old one', async () => {
    const head = bucket('b') + moved('aws_s3_bucket.typo', 'aws_s3_bucket.b');
    expect(await review(bucket('a'), head, 'text')).toContain('Nothing exists at aws_s3_bucket.typo');
    expect(await review(head, head + resource('a_b.c'), 'text')).not.toContain('matches nothing');
  });

  test('a moved block that leads to a delete', async () => {
    const text = await review(bucket('a'), bucket('b') + moved('aws_s3_bucket.a', 'aws_s3_bucket.typo'), 'text');
    expect(text).toContain('It moves aws_s3_bucket.a to aws_s3_bucket.typo, where nothing is declared');
  });

  test('a deleted project, whose resources are not called destroyed', async () => {
    const text = await review({ 'old/main.tf': backend('old') + bucket('a') }, { 'README.md': '' }, 'markdown');
    expect(text).toContain('Deleting this project leaves 2 resources unmanaged');
    expect(text).not.toContain('### Destroyed');
  });

  test('a changed backend key, but not a change in how it locks', async () => {
    expect(await review(backend('a'), backend('b'), 'text')).toContain('the backend\'s key from "a" to "b"');
    expect(await review(backend('a'), backend('a', 'use_lockfile = true'), 'text')).not.toContain('different place');
  });

  test('a resource that left one project for another', async () => {
    const projects = (one: string, two: string) => ({
      'one/main.tf': backend('1') + one,
      'two/main.tf': backend('2') + two,
    });
    const text = await review(projects(bucket('a'), ''), projects('', bucket('b')), 'markdown');
    expect(text).toContain('2 resources left this project and appeared in two');
    expect(text).toContain('removed {\n  from = aws_s3_bucket.a\n\n  lifecycle {\n    destroy = false');
    expect(text).toContain('import {\n  to = aws_s3_bucket.b\n');
    expect(text).toContain(
      'terraform state mv -state=from.tfstate -state-out=to.tfstate aws_s3_bucket.a aws_s3_bucket.b',
    );
  });

  test('a module that could not be had', async () => {
    const call = (version: string) => block('module "vpc"', 'source = "example/vpc/aws"', `version = "${version}"`);
    expect(await review(call('1.0.0'), call('2.0.0'), 'text')).toContain('Not previewed: the inside of module.vpc');
  });
});
