import { describe, expect, it } from 'vitest';
import { preview } from './support';

const BUCKET = 'resource "aws_s3_bucket" "logs" {\n  bucket = "logs"\n}\n';
const ZONES = 'data "aws_availability_zones" "all" {\n  state = "available"\n}\n';
const thing = (body: string, name = 'a') => `resource "cloud_thing" "${name}" {\n${body}\n}\n`;

describe('terms', () => {
  it('print as source text, also inside strings and encoded JSON', async () => {
    const body =
      'arn = "${aws_s3_bucket.logs.arn}/*"\npolicy = jsonencode({ Resource = [aws_s3_bucket.logs.arn] })\nname = aws_s3_bucket.logs.bucket';
    const { changeOf } = await preview(BUCKET, BUCKET + thing(body));
    expect(changeOf('cloud_thing.a').after).toEqual({
      arn: '${aws_s3_bucket.logs.arn}/*',
      policy: '{"Resource":["${aws_s3_bucket.logs.arn}"]}',
      name: 'logs',
    });
  });

  it('follow a move, so that dependents do not change', async () => {
    const base = BUCKET + thing('arn = "${aws_s3_bucket.logs.arn}/*"');
    const head = `${base.replaceAll('"logs" {', '"audit" {').replace('.logs.', '.audit.')}moved {\nfrom = aws_s3_bucket.logs\nto = aws_s3_bucket.audit\n}\n`;
    expect((await preview(base, head)).changes).toEqual(['no-op aws_s3_bucket.logs -> aws_s3_bucket.audit']);
  });

  it('change when their resource is replaced, and not when it is updated', async () => {
    const config = (version: number, size: number) =>
      `resource "terraform_data" "v" {\ninput = ${version}\n}\n` +
      thing(`size = ${size}\nlifecycle {\nreplace_triggered_by = [terraform_data.v]\n}`) +
      thing('parent = cloud_thing.a.id', 'b');
    expect((await preview(config(1, 1), config(1, 2))).changes).toEqual(['update cloud_thing.a']);
    const replaced = await preview(config(1, 1), config(2, 1));
    expect(replaced.changes).toEqual([
      'delete+create cloud_thing.a',
      'update cloud_thing.b',
      'update terraform_data.v',
    ]);
    expect(replaced.changeOf('cloud_thing.b').after_unknown).toEqual({ parent: true });
  });

  it("change with a data source's arguments, and not with its name", async () => {
    const base = ZONES + thing('zone = data.aws_availability_zones.all.names[0]');
    expect((await preview(base, base.replace('"available"', '"impaired"'))).changes).toEqual([
      'update cloud_thing.a',
      'read data.aws_availability_zones.all',
    ]);
    expect((await preview(base, base.replace(/\ball\b/g, 'any'))).outcome).toBe('no-changes');
  });

  it('change with the files that a data source packs', async () => {
    const main =
      'data "archive_file" "code" {\nsource_dir = "${path.module}/src"\n}\n' +
      thing('hash = data.archive_file.code.output_sha');
    const { changes } = await preview({ 'main.tf': main, 'src/a.js': '1' }, { 'main.tf': main, 'src/a.js': '2' });
    expect(changes).toEqual(['update cloud_thing.a']);
  });

  it('keep known structure', async () => {
    const head = ZONES + thing('count = length(slice(data.aws_availability_zones.all.names, 0, 2))');
    expect((await preview(ZONES, head)).changes).toEqual(['create cloud_thing.a[0]', 'create cloud_thing.a[1]']);
  });

  it('keep try symbolic where it hangs on one, and decide it where one only passes through', async () => {
    const body =
      'a = try(aws_s3_bucket.logs.website, "none")\nb = try(local.ids.bucket, "none")\nc = try(local.ids.other, "none")';
    const { changeOf } = await preview(
      BUCKET,
      `${BUCKET}locals {\nids = { bucket = aws_s3_bucket.logs.id }\n}\n${thing(body)}`,
    );
    expect(changeOf('cloud_thing.a').after).toEqual({
      a: '${try(aws_s3_bucket.logs.website, "none")}',
      b: '${aws_s3_bucket.logs.id}',
      c: 'none',
    });
  });

  it('stand for what a provider adds to blocks and object arguments', async () => {
    const cluster = thing('network {\nsubnet = "s"\n}\nmeta = { name = "m" }\nzone = null');
    const body =
      'v = [cloud_thing.a.network[0].subnet, cloud_thing.a.network.subnet, cloud_thing.a.network[0].id, cloud_thing.a.meta.uid, cloud_thing.a.zone]';
    expect((await preview(cluster, cluster + thing(body, 'b'))).changeOf('cloud_thing.b').after.v).toEqual([
      's',
      's',
      '${cloud_thing.a.network[0].id}',
      '${cloud_thing.a.meta.uid}',
      '${cloud_thing.a.zone}',
    ]);
  });

  it('change with the default of an optional attribute of an unset variable', async () => {
    const config = (size: number) =>
      `variable "o" {\ntype = object({ size = optional(number, ${size}) })\n}\n${thing('size = var.o.size')}`;
    expect((await preview(config(1), config(2))).changes).toEqual(['update cloud_thing.a']);
  });

  it('never spell out a sensitive operand', async () => {
    const head = `${BUCKET}variable "s" {\ndefault = "hunter2-hunter2"\nsensitive = true\n}\n${thing('v = aws_s3_bucket.logs.on ? [var.s] : []\nw = "${aws_s3_bucket.logs.id}:${var.s}"')}`;
    const { stdout, changes } = await preview(BUCKET, head);
    expect(changes).toEqual(['create cloud_thing.a']);
    expect(stdout).not.toContain('hunter2');
  });

  it('give way to assumed values', async () => {
    const settings =
      'projects:\n  - dir: .\n    assume: { data.aws_availability_zones.all.names: [a, b], var.size: 3, var.typo: 1 }\n';
    const base = `${ZONES}variable "size" {}\n`;
    const head = base + thing('for_each = toset(data.aws_availability_zones.all.names)\nsize = var.size');
    const { changes, changeOf, titles } = await preview(base, head, { '.github/planwright.yml': settings });
    expect(changes).toEqual(['create cloud_thing.a["a"]', 'create cloud_thing.a["b"]']);
    expect(changeOf('cloud_thing.a["a"]').after).toEqual({ size: 3 });
    expect(titles).toEqual(['warning: Unused assumption']);
  });
});

describe('placeholders', () => {
  const repeated = (size: number, over = 'names') =>
    ZONES + thing(`for_each = toset(data.aws_availability_zones.all.${over})\nsize = ${size}`);

  it('are listed only if they differ', async () => {
    expect(await preview(repeated(1), repeated(1))).toMatchObject({ outcome: 'no-changes', deferred: [] });
    expect((await preview(repeated(1), repeated(2))).deferred).toEqual(['update cloud_thing.a[*]']);
    expect((await preview(repeated(1), repeated(1, 'zone_ids'))).deferred).toEqual(['update cloud_thing.a[*]']);
    expect((await preview(repeated(1), ZONES)).changes).toEqual(['delete cloud_thing.a[*]']);
  });

  it('warn where they hang on an object that the change creates', async () => {
    const head = BUCKET + thing('for_each = toset(aws_s3_bucket.logs.grant)');
    expect((await preview('', head)).titles).toEqual([expect.stringMatching(/^warning: /)]);
    expect((await preview(BUCKET, head)).titles).toEqual([]);
  });

  it('take a conditional with a term in its other branch for a set', async () => {
    const head = ZONES + thing('for_each = false ? data.aws_availability_zones.all.names : ["a"]');
    expect((await preview(ZONES, head)).changes).toEqual(['create cloud_thing.a["a"]']);
  });
});
